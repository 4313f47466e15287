"""The sheet of vote shares. The rows of one State, college and start date split that vote whole."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from fractions import Fraction
from itertools import permutations
from typing import NamedTuple

from accounts.dated import revised, value_on
from accounts.models import Algorithm
from core.imports.cells import Record
from core.wording import counted, in_words, listed
from voting.electorate import NO_SHARE, dated_shares, has_a_past
from voting.parties.workbook.layouts import SHARE_COLUMNS
from voting.parties.workbook.plan import Held, Plan, day_or_empty, first_of, some, start_of
from voting.rules.tally import COLLEGES, Seat, electorate_faults

Shares = dict[Held, dict[date, Fraction]]
Split = dict[str, Fraction]  # by party
ROUNDING = Fraction(2, 100)


class Line(NamedTuple):
    """One row of the sheet. A field is None if its cell is faulty."""

    record: Record
    state: str | None
    college: str | None
    starts_on: date | None
    party: str | None


def examine(plan: Plan, records: Sequence[Record]) -> None:
    names = {party.pk: name for name, party in plan.parties.items()}
    stored = {
        Held(algorithm, college, state.name, names[party.pk]): shares
        for (algorithm, college, state, party), shares in dated_shares().items()
    }
    if records:
        _compare(plan, stored, _given(plan, _lines(plan, records), stored))
    after = stored | plan.shares_to_save
    after = {held: shares for held, shares in after.items() if _holds(plan, shares)}
    plan.voting = {held.party for held in after}
    if after and (plan.shares_to_save or plan.parties_to_save):
        plan.preview.queries += [*_blockers(plan, after), *_doubts(plan, after)]


def _lines(plan: Plan, records: Sequence[Record]) -> list[Line]:
    lines, seen = [], dict[object, Record]()
    for record in records:
        state, party = plan.state_names.in_cell(record, "State"), plan.party_names.in_cell(record, "Party")
        starts_on = None if record.is_faulty("From") else start_of(record)
        line = Line(record, state, _college(plan, record, party), starts_on, party)
        if None in line or first_of(seen, line[1:], record, "Party", f"the share of {party} in {state}"):
            lines.append(line)
    return lines


def _college(plan: Plan, record: Record, name: str | None) -> str | None:
    given: str | None = record["Votes as"] and record["Votes as"].lower()
    if name is None or not (party := plan.parties[name]).kind:
        return given
    if not party.colleges:
        record.fault("Party", f"{name} is a regulator, and regulators do not vote")
    elif given and given not in party.colleges:
        record.fault(
            "Votes as", f"{name} is a {party.get_kind_display()}. If it is both, give it the kind 'NEMO and TSO'"
        )
    elif given or len(party.colleges) == 1:
        return given or party.colleges[0]
    else:
        column = "Votes as" if record.has("Votes as") else "Party"
        record.fault(column, f"{name} is both NEMO and TSO. Say under 'Votes as' which this share is")
    return None


def _given(plan: Plan, lines: list[Line], stored: Shares) -> dict[tuple[str, str, str], dict[date, Split]]:
    """The splits of each algorithm, college and State."""
    groups: dict[tuple[str, str, date], list[Line]] = defaultdict(list)
    astray = []
    for line in lines:
        if line.state and line.college and line.starts_on:
            groups[line.state, line.college, line.starts_on].append(line)
        else:
            astray.append(line)
    given: dict[tuple[str, str, str], dict[date, Split]] = defaultdict(dict)
    listing = plan.listing("Vote shares", "State", "Party", "Votes as", *Algorithm.labels, "From")
    for (state, college, starts_on), group in groups.items():
        may_belong = [each.record for each in astray if each.state in (None, state) and each.college in (None, college)]
        shown = [[state, each.party or "", college.upper()] for each in group]
        for algorithm in Algorithm.values:
            cells = [(each.record, _column(each.record, algorithm)) for each in group]
            shares = _shares(cells) if any(record.has(column) for record, column in cells) else None
            for row, share in zip(shown, shares or [NO_SHARE] * len(group), strict=True):
                row.append(str(share or ""))
            if shares is None:
                continue
            split = {each.party: share for each, share in zip(group, shares, strict=True) if each.party and share}
            given[algorithm, college, state][starts_on] = split
            total = sum(shares, NO_SHARE)
            if total in (0, 1) or any(_fits(record, algorithm, 1 - total) for record in may_belong):
                continue
            # What was half entered on the pages must not keep its own export from being read.
            if split != _split_on(max(starts_on, plan.today), stored, algorithm, college, state):
                _blame_total(cells, f"the {COLLEGES[college]}' shares of {state}", total)
        listing += [[*row, day_or_empty(each.record["From"])] for row, each in zip(shown, group, strict=True)]
    return given


def _column(record: Record, algorithm: str) -> str:
    own = SHARE_COLUMNS[algorithm]
    if record["Share"] and record[own]:
        record.fault("Share", f"is filled beside '{own}'. Use one or the other")
    return "Share" if record["Share"] or record.is_faulty("Share") or not record.has(own) else own


def _shares(cells: list[tuple[Record, str]]) -> list[Fraction] | None:
    """None if one is faulty. Plain numbers that add up to 100 can only be percentages."""
    written = [record[column] for record, column in cells]
    if any(record.is_faulty(column) for record, column in cells):
        return None
    in_percent = sum(each.number for each in written if each) == 100
    shares = [NO_SHARE if not each else each.number / 100 if in_percent else each.share for each in written]
    for (record, column), share in zip(cells, shares, strict=True):
        if share > 1:
            record.fault(column, f"a share is 1 at most, but this is {_figure(share)}. Percentages must add up to 100")
    return shares if max(shares) <= 1 else None


def _fits(record: Record, algorithm: str, gap: Fraction) -> bool:
    """Whether this row's share fits in what a total lacks. If so, its faulty State or party explains the total."""
    written = record[_column(record, algorithm)]
    return bool(written) and written.share <= gap


def _blame_total(cells: list[tuple[Record, str]], whose: str, total: Fraction) -> None:
    filled = [(record, column) for record, column in cells if record[column]]
    rows = f", in rows {some(str(record.row.line) for record, _ in filled)}," if filled[1:] else ""
    advice = ". Shares are exact, so write a third as 1/3" if abs(total - 1) <= ROUNDING else ""
    filled[0][0].fault(filled[0][1], f"{whose}{rows} add up to {_figure(total)}, not 1{advice}")


def _figure(share: Fraction) -> str:
    return f"{float(share):.10g}" if 10**9 % share.denominator == 0 else str(share)


def _split_on(day: date, shares: Shares, *vote: str) -> Split:
    found = {held.party: value_on(day, dated, NO_SHARE) for held, dated in shares.items() if held[:3] == vote}
    return {party: share for party, share in found.items() if share}


def _compare(plan: Plan, stored: Shares, given: Mapping[tuple[str, str, str], dict[date, Split]]) -> None:
    count, keep_past = plan.count("vote shares"), has_a_past()
    holders: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for held, shares in stored.items():
        if _holds(plan, shares):
            holders[held[:3]].append(held.party)
    rows: dict[tuple[str, str, str], dict[str, tuple[str, str]]] = defaultdict(dict)
    for (algorithm, college, state), splits in given.items():
        named = [party for split in splits.values() for party in split]
        for party in dict.fromkeys([*named, *holders.get((algorithm, college, state), ())]):
            before = stored.get(held := Held(algorithm, college, state, party), {})
            shares = {day: split.get(party, NO_SHARE) for day, split in splits.items()}
            after = revised(before, shares, plan.today, NO_SHARE, keep_past=keep_past)
            was, becomes = (
                plan.in_words(each, NO_SHARE, lambda share: str(share or "none")) for each in (before, after)
            )
            rows[college, state, party][f"{Algorithm(algorithm).label.lower()} share"] = was, becomes
            if was != becomes:
                plan.shares_to_save[held] = after
    shared_before = {vote[1:] for vote in holders}
    for (college, state, party), sides in rows.items():
        if (college, state) in shared_before:
            old, new = ({name: pair[side] for name, pair in sides.items()} for side in (0, 1))
            plan.compare(count, f"{state}: {party}, as {college.upper()}", old, new)
        else:
            count.new += 1
    unlisted = shared_before - {vote[1:] for vote in given}
    plan.note_unlisted("votes", (f"{state} among {COLLEGES[college]}" for college, state in unlisted))


def _holds(plan: Plan, shares: Mapping[date, Fraction]) -> bool:
    """Whether the share is above zero today, or on a later day."""
    return any(value_on(max(day, plan.today), shares, NO_SHARE) for day in shares)


def _blockers(plan: Plan, shares: Shares) -> list[str]:
    """Why no ballot could be opened with these shares, such as a party that leaves while nobody takes them over."""
    days = {day for dated in shares.values() for day in dated}
    days |= {day for party in plan.parties.values() for day in (party.joins_on, party.leaves_on) if day}
    found: dict[str, tuple[date, list[str]]] = {}
    for day in sorted({max(day, plan.today) for day in days}):
        for algorithm in Algorithm:
            seats = [
                Seat(0, party, college, state, 0, str(share))
                for (of, college, state, party), dated in shares.items()
                if of == algorithm
                and plan.parties[party].takes_part_on(day)
                and (share := value_on(day, dated, NO_SHARE))
            ]
            for fault in electorate_faults(seats):
                first, algorithms = found.setdefault(fault, (day, []))
                algorithms += [algorithm.label.lower()] * (first == day)
    return [
        f"No {listed(algorithms, 'or')} ballot could open{f' from {in_words(day)}' * (day > plan.today)}. {fault}"
        for fault, (day, algorithms) in found.items()
    ]


def _doubts(plan: Plan, shares: Shares) -> list[str]:
    found = []
    if idle := [
        party.name
        for party in plan.parties_to_save
        if party.colleges and not party.pk and party.name not in plan.voting
    ]:
        found.append(f"{counted(len(idle), 'new party has', 'new parties have')} no vote share: {some(idle)}.")
    touched, voting = {held.state for held in plan.shares_to_save}, {held.state for held in shares}
    colleges = {
        f"among {name}": {held.state for held in shares if held.college == each} for each, name in COLLEGES.items()
    }
    algorithms = {
        f"on {each.label.lower()}": {held.state for held in shares if held.algorithm == each} for each in Algorithm
    }
    for pair in (colleges, algorithms):
        for where, other in permutations(pair):
            if pair[other] and (lacking := sorted(touched & pair[where] - pair[other])):
                found.append(f"{some(lacking)} would vote {where}, but not {other}.")
    if silent := sorted(plan.states_to_save.keys() - plan.states.keys() - voting):
        found.append(f"No party votes for {some(silent)}. Such a State counts in no ballot, but bears common costs.")
    return found
