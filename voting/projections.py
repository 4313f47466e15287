"""Each go-live's projection beside production's times, as plain data.

The projection is read from a frozen report, and the times as they are on record now, so a correction shows at once.
"""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from typing import Any, NamedTuple

from django.db.models import QuerySet

from accounts import clock
from accounts.models import Market
from assessment.impact.models import Assessment, Basis, EngineVersion
from assessment.impact.summary import by_market
from assessment.performance import production
from assessment.studies.wording import grounds
from core.memo import remembered
from core.wording import counted, in_words, listed
from harness.rules.projection import of_the_same_auctions
from rfc.choices import State
from rfc.models import Request
from voting.models import Decision, Matter
from voting.rules import projections as rules
from voting.rules.projections import FEWEST_DAYS, Projection, Stage
from voting.snapshot import Snapshot

Data = dict[str, Any]


class GoLive(NamedTuple):
    reference: str
    title: str
    markets: list[str]
    day: date
    ends_on: date | None  # a corrective measure's last day


def go_lives(requests: QuerySet[Request]) -> list[GoLive]:
    """Those that have happened, the latest first."""
    today = clock.today()
    begun = requests.filter(implemented_on__lte=today) | requests.filter(applies_from__lte=today)
    read = ("reference", "title", "algorithm", "markets", "implemented_on", "applies_from", "applies_until")
    found = [
        GoLive(
            rfc.reference, rfc.title, rfc.touched, rfc.implemented_on or rfc.applies_from or today, rfc.applies_until
        )
        for rfc in begun.select_related(None).only(*read)
    ]
    return sorted(found, key=lambda each: (each.day, each.reference), reverse=True)


def acceptances() -> QuerySet[Decision]:
    found = Decision.objects.filter(matter=Matter.GO_LIVE, outcome=State.ACCEPTED)
    return found.exclude(challenge__set_aside=True).order_by("pk")


def projections_in(report: Snapshot) -> list[Projection]:
    """Partial figures are of the largest days first, and so stand for no mean."""
    found = []
    for trial in (report["assessment"] or {}).get("trials", ()):
        for _, market in by_market(trial):
            past, ahead = market["scenarios"][0], market["scenarios"][-1]  # the historical one, and the near future
            if past.get("projected") and past["mean_after_seconds"] and not past["sessions_left"]:
                times = past["mean_before_seconds"], past["mean_after_seconds"]
                slowest = max(each["after"] or 0 for each in past["timings"])
                head = market.get("market", ""), frozenset(trial["requests"])
                marginal, days = past["marginal"] or ahead["marginal"], tuple(each["day"] for each in past["timings"])
                found.append(Projection(*head, *times, slowest, ahead["mean_after_seconds"], marginal, days))
    return found


def of_request(rfc: Request) -> list[Data] | None:
    """For those who are signed in. None before its go-live, and empty if its decision had no projection."""
    if not (own := go_lives(Request.objects.filter(pk=rfc.pk))):
        return None
    decision = acceptances().filter(request=rfc).last()
    if not (decision and (assessment := decision.motion.ballot.assessment)):
        return []
    return list(compared(own[0], projections_in(decision.report), assessment, go_lives(Request.objects.all())))


def compared(
    own: GoLive, projections: Sequence[Projection], assessment: Assessment, known: Sequence[GoLive]
) -> Iterator[Data]:
    """A line for each market. It speaks of no go-live but those that are `known`."""
    for basis in assessment.bases:
        made = [each for each in projections if each.market == basis.market]
        others = [each for each in known if basis.market in each.markets and each != own]
        live = {own.reference, *(each.reference for each in others if each.day <= own.day)}
        assessed = {reference for each in made for reference in each.requests}
        if projection := rules.closest(made, own.reference, live & assessed):
            elsewhere = {each.reference for each in known if basis.market not in each.markets}
            yield _line(own, projection, basis, others, sorted(projection.requests - live - elsewhere))


def _times(projection: Projection, made_up: bool) -> list[rules.Time]:
    alike = of_the_same_auctions(production.times(projection.market, made_up), projection.sessions)
    return [(date.fromisoformat(name.partition(" ")[0]), seconds) for name, seconds in alike.items()]


@remembered
def _versions(market: str) -> list[tuple[str, date]]:
    """Those put into production through the register."""
    begun = EngineVersion.objects.filter(algorithm=market, in_production_from__lte=clock.today())
    return [(each.version, each.in_production_from) for each in begun if each.in_production_from]


def _line(own: GoLive, projection: Projection, basis: Basis, others: Sequence[GoLive], not_live: list[str]) -> Data:
    made_up, today = basis.data_set.made_up, clock.today()
    seen = rules.stretch(_times(projection, made_up), own.day, today, own.ends_on)
    # One that was projected with it, and live from the same day, disturbs nothing.
    apart = [each for each in others if each.day != own.day or each.reference not in projection.requests]
    began = [each for each in apart if seen.first <= each.day <= seen.last]
    ended = [each for each in others if each.ends_on and seen.first <= each.ends_on < min(seen.last, today)]
    versions = [
        (day, f"Engine version {version} went live")
        for version, day in _versions(basis.market)
        if seen.first <= day <= seen.last and (day, version) != (own.day, basis.engine_version)
    ]
    changes = sorted(
        [(each.day, f"{each.reference} went live") for each in began]
        + [(each.ends_on + timedelta(1), f"{each.reference} ended") for each in ended if each.ends_on]
        + versions
    )
    line = {
        "reference": own.reference,
        "title": own.title,
        "algorithm": basis.market,
        "market": str(Market(basis.market).label),
        "go_live": own.day,
        "last_day": seen.last,
        "stage": seen.stage.value,
        "days": seen.days,
        "unsolved": seen.unsolved,
        "projected_with": sorted(projection.requests - {own.reference}),
        "not_yet_live": not_live,
        "other_changes": [f"{what} on {in_words(day)}" for day, what in changes],
        "projected_before_seconds": projection.before,
        "projected_seconds": projection.mean,
        "projected_slowest_seconds": projection.slowest,
        "near_future_seconds": projection.near_future,
        "before_seconds": seen.before,
        "production_seconds": seen.mean,
        "slowest_seconds": seen.slowest,
        "error_percent": seen.error_percent(projection.mean),
        "marginal": projection.marginal,
        "assumed": basis.production is not None and basis.production.recent_mean is None,
        "made_up": made_up,
        "grounds": " ".join(grounds(basis)),
    }
    return line | {"finding": _finding(line), "caveats": _caveats(line)}


def _finding(line: Data) -> str:
    days = f"{line['days'] or 'none'} of the days from {in_words(line['go_live'])} to {in_words(line['last_day'])}"
    if (error := line["error_percent"]) is None:
        why = "It is too early to say" if line["stage"] == Stage.TOO_EARLY else "It cannot be judged"
        return f"{why}: production's times are on record for {days}, and {FEWEST_DAYS} are needed."
    off = f"was {abs(error):.0f}% too {'high' if error > 0 else 'low'}" if round(error) else "was right to within 1%"
    opening = "So far, the" if line["stage"] == Stage.SO_FAR else "The"
    return f"{opening} projection {off}, by production's times on {days}."


def _caveats(line: Data) -> list[str]:
    caveats = []
    if line["other_changes"]:
        caveats.append(f"Other changes fall in this stretch: {listed(line['other_changes'])}.")
    if line["not_yet_live"]:
        caveats.append(f"The projection includes {listed(line['not_yet_live'])}, which had not gone live by then.")
    if line["unsolved"]:
        caveats.append(f"Production's mean leaves out {counted(line['unsolved'], 'auction')} with no valid solution.")
    return caveats + ["The verdict was marginal."] * line["marginal"]
