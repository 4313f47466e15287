"""The usage that parties report, beside a measure's limits."""

from collections import defaultdict
from collections.abc import Container, Iterable
from datetime import date, timedelta
from fractions import Fraction

from django.db.models import Max, QuerySet, Sum

from accounts import clock
from accounts.models import Party
from assessment.market_data.models import PartyUsage
from assessment.market_data.reported_usage import FEATURES, functionality_of
from assessment.usage.policies import MONITORING
from corrective.models import Limit, Measure
from corrective.rules import kinds, sharing

Daily = dict[tuple[str, int], dict[date, int]]  # by functionality and party


def _rows(measure: Measure, keys: Iterable[str]) -> QuerySet[PartyUsage]:
    search = measure.search
    return PartyUsage.objects.filter(algorithm=search.algorithm, made_up=search.made_up, functionality__in=keys)


def _daily(rows: QuerySet[PartyUsage]) -> Daily:
    """An import holds a party's day either whole or by zone, so the sum counts nothing twice."""
    found: Daily = defaultdict(dict)
    days = rows.values_list("functionality", "party", "day").annotate(Sum("count"), Max("count")).order_by("day")
    for key, party, day, total, largest in days:
        found[key, party][day] = largest if key in FEATURES else total
    return dict(found)


def shared(measure: Measure) -> list[Limit]:
    """The limit of each party that uses the functionality, on today's figures. They are not saved."""
    operations = measure.request.operations
    most_of, divided = kinds.party_limits(operations), kinds.shared_limits(operations)
    rows = _rows(measure, [*map(functionality_of, most_of)])
    newest = rows.aggregate(day=Max("day"))["day"] or clock.today()
    recent = timedelta(MONITORING.in_force(measure.request.algorithm).values.recent_days)
    daily = _daily(rows.filter(day__gt=newest - recent))
    limits = []
    for key, most in most_of.items():
        usage = {
            party: Fraction(sum(days.values()), len(days))
            for party in Party.objects.all()
            if (days := daily.get((functionality_of(key), party.pk))) and any(days.values())
        }
        shares = sharing.share(most, usage) if key in divided else dict.fromkeys(usage, most)
        limits += [
            Limit(measure=measure, party=party, functionality=key, usage=float(usage[party]), most=share)
            for party, share in shares.items()
        ]
    return limits


def limit_without_usage(measure: Measure, key: str) -> int:
    """The limit of a party that has reported no usage."""
    return kinds.party_limits(measure.request.operations)[key] if key in FEATURES else 0


def while_in_force(measure: Measure) -> Daily:
    if not measure.starts_on:
        return {}
    rows = _rows(measure, kinds.party_limits(measure.request.operations))
    return _daily(rows.filter(day__gte=measure.starts_on, day__lte=measure.last_day or date.max))


def unchecked_days(measure: Measure) -> list[date]:
    """The past days in force on which a limit has no figure: from a party that used the functionality, or at all."""
    if not measure.starts_on:
        return []
    daily, until = while_in_force(measure), min(measure.last_day or date.max, clock.today() - timedelta(1))
    reported: list[Container[date]] = [
        *(daily.get((limit.functionality, limit.party_id), {}) for limit in measure.limits.all() if limit.usage),
        *(
            {day for (each, _), days in daily.items() if each == key for day in days}
            for key in kinds.party_limits(measure.request.operations)
        ),
    ]
    days = (measure.starts_on + timedelta(number) for number in range((until - measure.starts_on).days + 1))
    return [day for day in days if not all(day in each for each in reported)]
