"""Escalation. The methodology leaves it to contracts, so this follows Art. 21 to 23 of its 2019 draft."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import holidays

SEATS = {"chair": "Chair", "vice_chair": "Vice-chair", "member": "Member", "alternate": "Alternate"}
EXPERTISE = {
    "optimisation": "Optimisation algorithms",
    "markets": "European electricity market regulation and operation",
    "law": "Law and economics",
}
MAKE_UP = {"chair": 1, "vice_chair": 1, "member": 3, "alternate": 3}
PANEL_SIZE = 5
OPTIMISATION_EXPERTS = 3


@dataclass(frozen=True)
class Member:
    seat: str
    expertise: Collection[str]


def good_faith_until(opened_on: date) -> date:
    """Draft Art. 21(4)."""
    return opened_on + timedelta(days=14)


def earliest_ruling_deadline(documents_received_on: date) -> date:
    """Draft Art. 23(4): fifteen working days. We count Belgium's, as deadlines run on Brussels time."""
    return holidays.country_holidays("BE").get_nth_working_day(documents_received_on, 15)


def roster_faults(roster: Sequence[Member]) -> list[str]:
    """Draft Art. 22(2)."""
    filled = Counter(member.seat for member in roster)
    return [
        f"{SEATS[seat]}: {filled[seat]} appointed, where there must be {needed}."
        for seat, needed in MAKE_UP.items()
        if filled[seat] != needed
    ]


def panel_faults(panel: Sequence[Member]) -> list[str]:
    """Draft Art. 22(2) to (4): alternates may replace members, but the make-up must hold."""
    experts = sum("optimisation" in member.expertise for member in panel)
    rules = (
        (len(panel) == PANEL_SIZE, f"A panel has {PANEL_SIZE} members."),
        (any(member.seat in ("chair", "vice_chair") for member in panel), "The chair or the vice-chair must sit."),
        (experts >= OPTIMISATION_EXPERTS, f"At least {OPTIMISATION_EXPERTS} must be experts in optimisation."),
    )
    return [fault for holds, fault in rules if not holds]
