"""The report on a whole window. It is made from its requests' reports, and so can say nothing that they do not."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

from core.wording import counted, in_words, listed
from harness.rules import selection
from voting.models import Outcome, Proposal
from voting.report import market, performance, request, standing, trials, votes
from voting.report.document import Block, Cell, Document, Finding, Section, annexes, clipped, seal, sentences, table

Data = dict[str, Any]

# The assessment's own reasons, in the few words that the first page has room for.
IN_SHORT = {
    selection.ALL_PASS.reason: "All pass together.",
    selection.FITS.reason: "It passes alone, and with those kept ahead of it.",
    selection.CANNOT_WAIT.reason: "A legal requirement that cannot wait.",
    selection.NEEDS_MEASURE.reason: "A legal requirement that cannot wait. It needs a corrective measure.",
    selection.NO_ROOM.reason: "It passes alone, but not with those kept ahead of it.",
    selection.FAILS_ALONE.reason: "It fails even alone.",
    selection.STILL_FAILS.reason: "Nothing can be approved, and it was sent back before.",
}
KEY = {
    "Rise, alone": "A rise is that of the work or the time, in the scenario where it is largest.",
    "Surplus, alone": "Each surplus has its caveats under “The requests”, which also says why any is not given.",
}
_PROPOSED = {
    Proposal.ACCEPTED: "accept {}",
    Proposal.POSTPONED: "postpone {}",
    Proposal.AMENDED: "ask for {} to be amended",
    Proposal.REJECTED: "reject {}",
    Proposal.CRITERIA: "update the criteria for {}",
    Proposal.ESCALATE: "escalate {}",
}


def document(window: str, rounds: Sequence[Sequence[Data]], record_hash: str = "") -> Document:
    """A round is the snapshots that rest on one assessment. Rounds, and their snapshots, come oldest first."""
    leads = [each[-1] for each in rounds]
    latest = leads[-1]
    reports, others = _in_order(rounds, leads)
    proposed = any(not each["decision"] and each["proposal"] for each in reports)
    last = {each["reference"]: standing.of(each).outcome for each in rounds[-1]}
    kept = trials.Kept([reference for reference in last if last[reference] == Proposal.ACCEPTED], not proposed)
    bearing, effects = trials.of_window(latest["assessment"], kept), market.of_window(rounds[-1], kept)
    sections = [
        Section("The requests", [_request(at, each) for at, each in enumerate(reports, 1)]),
        Section("Evidence on performance", performance.evidence(latest, bearing)),
        Section("Effects on the market", market.evidence(effects)),
    ]
    annexed = [
        Section("Priority, and all the trials", [block for lead in leads for block in _trials(lead, len(leads) > 1)]),
        Section("Prices, borders and volumes", market.details(effects)),
        Section("Method", request.method(latest)),
        votes.annex(_votes(reports)),
    ]
    finding = Finding(
        headline=_headline(reports),
        tone="wait" if proposed else "off",
        text=sentences(_why(latest), _earlier(len(rounds)), _left(others)),
        remark=_by(reports),
        blocks=[_overview(reports, proposed), performance.finding(latest, bearing), market.finding(effects)],
    )
    return Document(
        f"Go-live window {window}",
        "Report on the proposals for the window." if proposed else "Report on the decisions for the window.",
        [*(each for each in sections if each.blocks), *annexes(annexed), seal(record_hash)],
        finding=finding,
        warnings=list(dict.fromkeys(warning for each in reports for warning in request.objections(each))),
        mark=request.PROPOSAL_MARK * proposed,
    )


def _in_order(rounds: Sequence[Sequence[Data]], leads: Sequence[Data]) -> tuple[list[Data], list[str]]:
    """Each request's last report, by round and rank; and the references of the last round's requests that have none."""
    last = {each["reference"]: each for reports in rounds for each in reports}
    ranked = [each["reference"] for lead in leads for each in lead["assessment"]["requests"]]
    order = [*dict.fromkeys(reversed(ranked))][::-1]
    undecided = [each["reference"] for each in leads[-1]["assessment"]["requests"] if each["reference"] not in last]
    return [last[reference] for reference in order if reference in last], undecided


def _headline(reports: Sequence[Data]) -> str:
    found = [standing.of(each) for each in reports]
    decided, proposed = (Counter(each.outcome for each in found if each.decided == state) for state in (True, False))
    done = listed(f"{decided[each]} {each.label.lower()}" for each in Outcome if decided[each])
    to_do = listed(words.format(proposed[each]) for each, words in _PROPOSED.items() if proposed[each])
    parts = [f"Proposal: {to_do}"] * bool(to_do) + [f"Decided: {done}"] * bool(done)
    return ". ".join(parts + [f"{proposed['']} undecided"] * bool(proposed[""]))


def _why(report: Data) -> str:
    summary = report["assessment"]
    if trials.combined(summary).trial["verdict"] == "positive":
        return "Together, the window's requests keep to the thresholds (Art. 19(4))."
    return (
        "Together, the window's requests breach the thresholds. So each was assessed alone, and the assessment kept "
        "them in order of priority while the set still passed (Art. 19(6))."
    )


def _earlier(rounds: int) -> str:
    return "This is its latest assessment, which starts from what was accepted earlier." * (rounds > 1)


def _left(references: list[str]) -> str:
    return f"No published decision stands on {listed(references)}." * bool(references)


def _by(reports: Sequence[Data]) -> str:
    return sentences(*(standing.of(each).by for each in reports))


def _overview(reports: Sequence[Data], proposed: bool) -> Block:
    rows: list[list[str | Cell]] = []
    for at, report in enumerate(reports, 1):
        stands, outline = standing.of(report), report["outline"]
        own = trials.alone(report["assessment"], report["reference"])
        why = IN_SHORT.get(selection.reworded(stands.reasons)) or clipped(stands.reasons, 90)
        gaps = " Not all of it is tested." * bool(request.untested(report) and outline["operations"])
        rows.append(
            [
                f"{at}. {clipped(report['title'], 70)}\n{standing.what(outline, 115)}{gaps}",
                f"{in_words(outline['go_live'])}\n{listed(outline['markets'])}",
                performance.rise_alone(own) if own and outline["operations"] else "",
                market.total(market.of_request(report)),
                Cell(f"{stands.words.partition(', to go live')[0]}\n{why}".strip(), stands.tone),
            ]
        )
    columns = ["Request, in order of priority", "Asked for", "Rise, alone", "Surplus, alone"]
    columns.append("Proposal, and why" if proposed else "Decision, and why")
    widths = [3.9, 1.4, 0.9, 1.3, 2.4]
    shown = [at for at in range(len(columns)) if any(row[at] not in ("", market.NO_FIGURE) for row in rows)]
    return table(
        [columns[at] for at in shown],
        [[row[at] for at in shown] for row in rows],
        widths=[widths[at] for at in shown],
        note=sentences(*(KEY[columns[at]] for at in shown if columns[at] in KEY), *_cautions(reports)),
    )


def _cautions(reports: Sequence[Data]) -> list[str]:
    """Each caution once, with the numbers of the requests that it concerns."""
    numbers = defaultdict(list)
    for at, report in enumerate(reports, 1):
        for caution in report.get("cautions", ()):
            numbers[caution].append(at)
    return [f"Caution on {listed(of)}: {caution[0].lower()}{caution[1:]}" for caution, of in numbers.items()]


def _request(number: int, report: Data) -> Block:
    stands, outline = standing.of(report), report["outline"]
    facts = [
        *standing.facts(outline, 800),
        ["Market", market.in_words(market.of_request(report))],
        ["Caution", sentences(*report.get("cautions", ()), request.untested(report))],
        ["Decision" if stands.decided else "Proposal", sentences(f"{stands.words}.", stands.reasons, stands.by)],
    ]
    heading = f"{number}. {report['reference']}: {report['title']}"
    return Block(heading=heading, facts=[each for each in facts if each[1]])


def _trials(report: Data, one_of_several: bool) -> list[Block]:
    summary = report["assessment"]
    heading = (
        f"The assessment of {in_words(summary['finished_on'])}" if one_of_several and summary["finished_on"] else ""
    )
    return [
        request.priority(summary, heading),
        performance.overview(report, summary["trials"], counted(len(summary["trials"]), "trial")),
    ]


def _votes(reports: Sequence[Data]) -> list[Block]:
    voted = {f"No. {at}": each for at, each in enumerate(reports, 1) if each["vote"]}
    if not voted:
        return []
    rows = [
        [
            f"{name}: {clipped(each['title'], 70)}\n{each['reference']}",
            each["vote"]["proposal"],
            "\n".join(
                [each["vote"]["result_label"], *(f"{it['name']}: {it['support']}" for it in each["vote"]["counts"])]
            ),
        ]
        for name, each in voted.items()
    ]
    rule = sentences(*(f"{each['vote']['rule']}." for each in voted.values()))
    return [
        table(["Request", "Motion", "Result"], rows, widths=[2.6, 1.3, 3.6], note=f"Voting rule: {rule}"),
        *votes.matrices({name: each["vote"] for name, each in voted.items()}),
    ]
