"""A measure's deadlines (Art. 12(4), (12) and (13)). Every date is the last day that is in time."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from rfc.rules.calendar import corrective_measure_dates, months_after


def announce_by(day: date) -> date:
    """Art. 12(12), for a measure's first day or its last."""
    return corrective_measure_dates(day)[0]


def earliest_after_notice(announced_on: date) -> date:
    return announced_on + (announced_on - announce_by(announced_on))


def report_by(starts_on: date) -> date:
    """Art. 12(13)."""
    return corrective_measure_dates(starts_on)[1]


def update_by(last_day: date) -> date:
    """Art. 12(13) sets no deadline for the update. We give it the four weeks that the report has."""
    return report_by(last_day)


def end_by(starts_on: date) -> date:
    """Art. 12(4)."""
    return corrective_measure_dates(starts_on)[2]


@dataclass(frozen=True)
class Earlier:
    """A measure that was announced before."""

    counts_from: date
    last_day: date
    same_cause: bool
    same_subject: bool


def counts_from(starts_on: date, earlier: Iterable[Earlier]) -> date:
    """Art. 12(5) is the only extension. So a measure that continues an earlier one shares its eight months."""
    continued = [
        each.counts_from
        for each in earlier
        if each.same_cause or (each.same_subject and starts_on <= months_after(each.last_day, 1))
    ]
    return min([starts_on, *continued])
