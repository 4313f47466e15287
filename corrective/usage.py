"""The usage that parties report, beside a measure's limits."""

from collections import defaultdict
from datetime import date, timedelta
from fractions import Fraction

from django.db.models import Max, QuerySet, Sum

from accounts import clock
from accounts.models import Party
from assessment.models import PartyUsage
from assessment.policies import MONITORING
from corrective.models import Limit, Measure
from corrective.rules import kinds, sharing

Daily = dict[tuple[str, int], dict[date, int]]  # by functionality and party


def _rows(measure: Measure) -> QuerySet[PartyUsage]:
    limited = kinds.overall_limits(measure.request.operations)
    return PartyUsage.objects.filter(
        algorithm=measure.search.algorithm, made_up=measure.search.made_up, functionality__in=limited
    )


def _daily(rows: QuerySet[PartyUsage]) -> Daily:
    """An import holds a party's day either whole or by zone, so the sum counts nothing twice."""
    found: Daily = defaultdict(dict)
    for key, party, day, count in (
        rows.values_list("functionality", "party", "day").annotate(Sum("count")).order_by("day")
    ):
        found[key, party][day] = count
    return dict(found)


def shared(measure: Measure) -> list[Limit]:
    """What the sharing rule gives each party on today's figures. They are not saved."""
    rows = _rows(measure)
    newest = rows.aggregate(day=Max("day"))["day"] or clock.today()
    recent = timedelta(MONITORING.in_force(measure.request.algorithm).values.recent_days)
    daily = _daily(rows.filter(day__gt=newest - recent))
    limits = []
    for key, overall in kinds.overall_limits(measure.request.operations).items():
        usage = {
            party: Fraction(sum(days.values()), len(days))
            for party in Party.objects.all()
            if (days := daily.get((key, party.pk))) and any(days.values())
        }
        limits += [
            Limit(measure=measure, party=party, functionality=key, usage=float(usage[party]), most=most)
            for party, most in sharing.share(overall, usage).items()
        ]
    return limits


def while_in_force(measure: Measure) -> Daily:
    if not measure.starts_on:
        return {}
    return _daily(_rows(measure).filter(day__gte=measure.starts_on, day__lte=measure.last_day or date.max))


def unchecked_days(measure: Measure) -> list[date]:
    """The past days in force on which a party with a share has no usage on record."""
    if not measure.starts_on:
        return []
    daily, until = while_in_force(measure), min(measure.last_day or date.max, clock.today() - timedelta(1))
    reported = [daily.get((limit.functionality, limit.party_id), {}) for limit in measure.limits.all() if limit.most]
    days = (measure.starts_on + timedelta(number) for number in range((until - measure.starts_on).days + 1))
    return [day for day in days if not all(day in each for each in reported)]
