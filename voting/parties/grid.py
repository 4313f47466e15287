"""The grid of States by parties, for one algorithm on one day."""

from collections.abc import Sequence
from datetime import date
from fractions import Fraction
from typing import NamedTuple

from accounts.models import Invitation, MemberState, Party, Role
from voting.electorate import all_parties, all_states, dated_shares, parties_with_a_voter, seats_on
from voting.rules.tally import COLLEGES, Seat

INVITED = "Voter invited"


class Column(NamedTuple):
    party: Party
    lack: str  # of a voter, in words
    votes: Fraction


class Row(NamedTuple):
    state: MemberState
    cells: list[tuple[Column, Fraction | None]]
    total: Fraction


class Grid(NamedTuple):
    college: str
    columns: list[Column]
    rows: list[Row]


def lacking_voters() -> dict[int, str]:
    """What to say of each NEMO and TSO that nobody can vote for."""
    said = {
        each.party_id: "Voter's invitation expired" if each.expired else INVITED
        for each in Invitation.objects.filter(role=Role.VOTER).order_by("expires_on")
    }
    voting = parties_with_a_voter()
    return {each.pk: said.get(each.pk, "No voter") for each in all_parties() if each.colleges and each.pk not in voting}


def grids(day: date, algorithm: str, lacks: dict[int, str]) -> list[Grid]:
    seats = seats_on(day, algorithm)
    return [_grid(college, day, [seat for seat in seats if seat.college == college], lacks) for college in COLLEGES]


def _grid(college: str, day: date, seats: Sequence[Seat], lacks: dict[int, str]) -> Grid:
    """Parties stand in the order of their first State, so the shares run down a diagonal."""
    states = all_states()
    shares = {(seat.state, seat.party): Fraction(seat.share) for seat in seats}
    held = {party: [state for state, holder in shares if holder == party] for _, party in shares}
    parties = [party for party in all_parties() if college in party.colleges and party.takes_part_on(day)]
    order = {state.name: place for place, state in enumerate(states)}
    parties.sort(key=lambda party: min(map(order.__getitem__, held.get(party.pk, [])), default=len(states)))
    columns = [
        Column(party, lacks.get(party.pk, ""), _total([shares[state, party.pk] for state in held.get(party.pk, [])]))
        for party in parties
    ]
    rows = []
    for state in states:
        cells = [shares.get((state.name, party.pk)) for party in parties]
        rows.append(Row(state, list(zip(columns, cells, strict=True)), _total(cells)))
    return Grid(COLLEGES[college], columns, rows)


def _total(shares: Sequence[Fraction | None]) -> Fraction:
    return sum(filter(None, shares), Fraction(0))


def days_of_change() -> list[date]:
    days = {start for shares in dated_shares().values() for start in shares}
    days |= {revision.starts_on for state in all_states() for revision in state.revisions.all()}
    days |= {day for party in all_parties() for day in (party.joins_on, party.leaves_on) if day}
    return sorted(days - {date.min})
