"""The parties' votes as a matrix, in which those that voted alike share a row."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from accounts.models import Party
from core.wording import listed
from voting.report.document import Block, Cell, Section, sentences, table
from voting.rules.casting import DID_NOT_VOTE
from voting.rules.tally import COLLEGES

Data = dict[str, Any]

MOTIONS_A_TABLE = 8
BOTH_COLLEGES = "bodies that are NEMO and TSO"
NO_SEAT = "No seat"
TONES = {
    "For": "good",
    "For (by silence)": "good",
    "Against": "bad",
    "Abstain": "wait",
    "Did not vote": "off",
    NO_SEAT: "",
}
_PROXY = " (by proxy, "  # see `voting.rules.casting.Cast`


def annex(blocks: list[Block]) -> Section:
    """On one page, or a large electorate's matrix would be separated from the results that it explains."""
    return Section("The votes", blocks, on_one_page=True)


def matrices(votes: Mapping[str, Data]) -> list[Block]:
    """`votes` has a tally for each column, keyed by the column's name."""
    names = list(votes)
    parts = (names[at : at + MOTIONS_A_TABLE] for at in range(0, len(names), MOTIONS_A_TABLE))
    return [_matrix({name: votes[name] for name in part}) for part in parts]


def _matrix(votes: Mapping[str, Data]) -> Block:
    choices: dict[tuple[str, str], dict[str, str]] = defaultdict(dict)
    proxies: dict[str, list[str]] = defaultdict(list)
    for name, vote in votes.items():
        for each in vote["votes"]:
            choice, _, holder = each["vote"].partition(_PROXY)
            choices[each["college"], each["party"]][name] = choice
            if holder:
                proxies[f"{holder.removesuffix(')')} for {each['party']}"].append(name)
    alike: dict[tuple[str, tuple[str, ...]], list[str]] = defaultdict(list)
    for (college, party), own in choices.items():
        alike[college, tuple(own.get(name, NO_SEAT) for name in votes)].append(party)
    rows: list[list[str | Cell]] = [
        [
            _named(college, parties),
            *(Cell(choice, TONES.get(choice, "")) for choice in pattern),
        ]
        for (college, pattern), parties in sorted(alike.items(), key=lambda each: (each[0][0], -len(each[1])))
    ]
    cast = [who + f" (on {listed(names)})" * (len(names) < len(votes)) for who, names in proxies.items()]
    note = sentences(f"By proxy: {'; '.join(cast)}." * bool(cast), _recorded(votes))
    return table(
        ["Parties that voted alike", *votes], rows, widths=[max(11 - len(votes), 4), *[1] * len(votes)], note=note
    )


def _recorded(votes: Mapping[str, Data]) -> str:
    """Whichever list is shorter: the votes that the secretariat recorded, or the others."""
    kinds: dict[bool, dict[str, list[str]]] = {True: defaultdict(list), False: defaultdict(list)}
    for name, vote in votes.items():
        for each in vote["votes"]:
            if each.get("recorded") or each["vote"] != DID_NOT_VOTE:
                kinds[each.get("recorded", False)][each["party"]].append(name)
    recorded, cast = (
        [party + f" (on {listed(names)})" * (len(names) < len(votes)) for party, names in kinds[kind].items()]
        for kind in (True, False)
    )
    if len(recorded) <= len(cast):
        return f"The secretariat recorded the votes of {listed(recorded)} in a meeting." * bool(recorded)
    return "The secretariat recorded the votes in a meeting" + f", except those of {listed(cast)}" * bool(cast) + "."


def _named(college: str, parties: list[str]) -> str:
    if len(parties) == 1:
        return f"{parties[0]} ({Party.Kind(college).label})"
    return f"{len(parties)} {COLLEGES.get(college, BOTH_COLLEGES)}\n{', '.join(parties)}"
