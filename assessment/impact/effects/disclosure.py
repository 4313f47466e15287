"""Who may see which market effects. With a known change, one day's prices and volumes could reveal its orders.

The secretariat and regulators see order books, and so see everything here. These rules hold for everyone else, and for
whatever is published.
"""

from typing import NamedTuple

from assessment.impact.effects.briefs import Evidence
from assessment.impact.effects.variants import Variant
from assessment.impact.models import Basis
from assessment.impact.policies import DISCLOSURE
from assessment.jobs.work import UNFINISHED
from core.wording import counted


class Reason(NamedTuple):
    in_brief: str  # for a table's cell
    sentence: str


RUNNING = Reason("not yet known", "The market effects are still being worked out.")
INCOMPLETE = Reason(
    "not given, as a session could not be cleared",
    "No market effects are given, because a session of the sample could not be cleared.",
)
SUPPLIED = Reason(
    "not given, as with supplied orders it would tell of other parties' orders",
    "No market effects are given, because the market's answer to supplied orders would tell of other parties' orders.",
)


def least_days(basis: Basis) -> int:
    return DISCLOSURE.in_force(basis.market).values.least_days


def why_withheld(evidence: Evidence, variant: Variant) -> Reason | None:
    if variant.supplies_orders:
        return SUPPLIED
    least, brief = least_days(variant.basis), evidence.briefs.get(variant.key)
    days = brief.days if brief else len({row.day for row in evidence.rows(variant)})
    if days < least:
        return Reason(
            f"not given for fewer than {counted(least, 'day')}",
            f"Market effects are given only as means over at least {counted(least, 'day')}, "
            "so that nobody can map another "
            f"party's orders. These would rest on {counted(days, 'day')}.",
        )
    # Two means that differ by one day would reveal that day, so a mean is shown only when it is complete.
    if _is_running(evidence, variant):
        return RUNNING
    if not evidence.is_complete(variant):
        return INCOMPLETE
    # A supplied table can change just one day. The effect of a set that includes it would reveal that day too, once the
    # effects of the other members are subtracted.
    members = [
        each for each in evidence.variants if each.basis is variant.basis and set() < each.ranks <= variant.ranks
    ]
    for each in (variant, *members):
        if any(operation.tables() for operation in each.operations):
            if _is_running(evidence, each):
                return RUNNING
            if (own := evidence.briefs.get(each.key)) and 0 < own.days_moved < least:
                return Reason(
                    f"not given, as a table acts on fewer than {counted(least, 'day')}",
                    f"No market effects are given, because a supplied table moves the market on fewer than {least} "
                    "days. The mean would tell of the orders of those days.",
                )
    return None


def _is_running(evidence: Evidence, variant: Variant) -> bool:
    rows = evidence.rows(variant)
    awaits_brief = variant.key not in evidence.briefs and all(row.has_figures for row in rows)
    return any(row.state in UNFINISHED for row in rows) or (awaits_brief and evidence.is_complete(variant))
