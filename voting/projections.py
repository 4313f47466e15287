"""Each go-live's projection beside production's times, as plain data.

The projection is read from a frozen report, and the times as they are on record now, so a correction shows at once.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache, cached_property
from operator import itemgetter
from typing import Any, NamedTuple

from django.db.models import QuerySet

from accounts import clock
from accounts.models import Market
from assessment.impact.models import Assessment, Basis, EngineVersion
from assessment.impact.summary import by_market
from assessment.performance import production
from assessment.studies.wording import grounds
from core.wording import counted, in_words, listed
from harness.rules.projection import of_the_same_auctions
from rfc.choices import State
from rfc.models import Request, touched_by
from voting.models import Decision, Matter
from voting.rules import projections as rules
from voting.rules.projections import FEWEST_DAYS, Projection, Stage, Stretch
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
        GoLive(reference, title, touched_by({"algorithm": algorithm, "markets": markets}), live or announced, until)
        for reference, title, algorithm, markets, live, announced, until in begun.order_by().values_list(*read)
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
                marginal = past["marginal"] or ahead["marginal"]
                auctions = frozenset(each["day"].partition(" ")[2] for each in past["timings"])
                found.append(Projection(*head, *times, slowest, ahead["mean_after_seconds"], marginal, auctions))
    return found


def of_request(rfc: Request) -> list[Data] | None:
    """For those who are signed in. None before its go-live, and empty if its decision had no projection."""
    if not (own := go_lives(Request.objects.filter(pk=rfc.pk))):
        return None
    decision = acceptances().filter(request=rfc).last()
    if not (decision and (assessment := decision.motion.ballot.assessment)):
        return []
    record = Record(go_lives(Request.objects.all()))
    found = compared(own[0], projections_in(decision.report), assessment, record)
    return [each.line(each.basis) for each in found]


class Record:
    """What has happened in production, with each part read only once. It names only the go-lives that are `known`."""

    def __init__(self, known: Sequence[GoLive]) -> None:
        self.known, self.today = {each.reference: each for each in known}, clock.today()
        self.changes, self.times, self.stretch = cache(self._changes), cache(self._times), cache(self._stretch)

    def _changes(self, market: str) -> list[tuple[date, str]]:
        """Go-lives, ends of measures, and versions put into production through the register, in order."""
        own = [each for each in self.known.values() if market in each.markets]
        ended = [(each.ends_on + timedelta(1), f"{each.reference} ended") for each in own if each.ends_on]
        versions = EngineVersion.objects.filter(algorithm=market, in_production_from__lte=self.today)
        return sorted(
            [(each.day, _went_live(each.reference)) for each in own]
            + [(day, what) for day, what in ended if day <= self.today]
            + [
                (each.in_production_from, _went_live(f"Engine version {each.version}"))
                for each in versions
                if each.in_production_from
            ]
        )

    def _times(self, market: str, made_up: bool, auctions: frozenset[str]) -> list[rules.Time]:
        alike = of_the_same_auctions(production.times(market, made_up), (f"{self.today} {each}" for each in auctions))
        found = [(date.fromisoformat(name.partition(" ")[0]), seconds) for name, seconds in alike.items()]
        return sorted(found, key=itemgetter(0))

    def _stretch(
        self, market: str, made_up: bool, auctions: frozenset[str], day: date, ends_on: date | None
    ) -> Stretch:
        return rules.stretch(self.times(market, made_up, auctions), day, self.today, ends_on)


def _went_live(name: str) -> str:
    return f"{name} went live"


def compared(
    own: GoLive, projections: Sequence[Projection], assessment: Assessment, record: Record
) -> Iterator["Comparison"]:
    """One for each market."""
    for basis in assessment.bases:
        made = [each for each in projections if each.market == basis.market]
        if any(own.reference in each.requests for each in made):
            yield Comparison(own, made, basis, record)


@dataclass
class Comparison:
    """A go-live in one market. Each figure is worked out when it is asked for, as a list shows few of them."""

    own: GoLive
    made: Sequence[Projection]
    basis: Basis
    record: Record

    @cached_property
    def projection(self) -> Projection:
        assessed = {reference for each in self.made for reference in each.requests}
        found = rules.closest(self.made, self.own.reference, set(filter(self._was_live, assessed)))
        assert found
        return found

    def _was_live(self, reference: str) -> bool:
        other = self.record.known.get(reference)
        live = other is not None and self.basis.market in other.markets and other.day <= self.own.day
        return live or reference == self.own.reference

    @cached_property
    def seen(self) -> Stretch:
        of = self.basis.market, self.basis.data_set.made_up, self.projection.auctions
        return self.record.stretch(*of, self.own.day, self.own.ends_on)

    @property
    def error_percent(self) -> float | None:
        return self.seen.error_percent(self.projection.mean)

    @property
    def not_yet_live(self) -> list[str]:
        known, late = self.record.known, (each for each in self.projection.requests if not self._was_live(each))
        return sorted(each for each in late if each not in known or self.basis.market in known[each].markets)

    def other_changes(self) -> Iterator[tuple[date, str]]:
        """Other changes in the period compared, except those projected with this one that went live with it."""
        projected = set(map(_went_live, [*self.projection.requests, f"Engine version {self.basis.engine_version}"]))
        for day, what in rules.between(self.record.changes(self.basis.market), self.seen.first, self.seen.last):
            if day != self.own.day or not (what in projected or what.endswith(" ended")):
                yield day, what

    @property
    def is_disturbed(self) -> bool:
        return any(self.other_changes()) or bool(self.not_yet_live)

    def line(self, basis: Basis) -> Data:
        """`basis` is this comparison's own basis, with its deferred fields loaded."""
        own, projection, seen = self.own, self.projection, self.seen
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
            "not_yet_live": self.not_yet_live,
            "other_changes": [f"{what} on {in_words(day)}" for day, what in self.other_changes()],
            "projected_before_seconds": projection.before,
            "projected_seconds": projection.mean,
            "projected_slowest_seconds": projection.slowest,
            "near_future_seconds": projection.near_future,
            "before_seconds": seen.before,
            "production_seconds": seen.mean,
            "slowest_seconds": seen.slowest,
            "error_percent": self.error_percent,
            "marginal": projection.marginal,
            "assumed": basis.production is not None and basis.production.recent_mean is None,
            "made_up": basis.data_set.made_up,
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
    return f"{opening} projection {off}. This rests on production's times for {days}."


def _caveats(line: Data) -> list[str]:
    caveats = []
    if line["other_changes"]:
        caveats.append(f"Other changes fall in this stretch: {listed(line['other_changes'])}.")
    if line["not_yet_live"]:
        caveats.append(f"The projection includes {listed(line['not_yet_live'])}, which had not gone live by then.")
    if line["unsolved"]:
        caveats.append(f"Production's mean leaves out {counted(line['unsolved'], 'auction')} with no valid solution.")
    return caveats + ["The verdict was marginal."] * line["marginal"]
