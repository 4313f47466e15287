"""What is known of an assessment's simulations. Their figures are large, so lists read a brief of each variant."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import msgspec
from django.db.models import F, Q

from assessment.impact.effects import variants
from assessment.impact.effects.variants import WITHOUT, Variant
from assessment.impact.models import Assessment, Effect, EffectSummary, Simulation, result_key
from assessment.jobs.models import Job
from assessment.jobs.work import UNFINISHED
from core.memo import Related
from coupling.effects import wording
from coupling.effects.comparing import fewest_days, summarise
from coupling.effects.figures import DayFigures, Drawn

SIMULATED: Related[Any] = Related(
    "assessment",
    lambda: Effect.objects.annotate(
        session=F("simulation__session"),
        state=F("simulation__state"),
        outcome=F("simulation__outcome"),
        day=F("simulation__session__delivery_day"),
        has_figures=Q(simulation__figures__isnull=False),
    ).values_list(
        "assessment_id", "variant", "simulation_id", "session", "state", "outcome", "day", "has_figures", named=True
    ),
)
BRIEFS: Related[Any] = Related(
    "assessment", lambda: EffectSummary.objects.values_list("assessment_id", "variant", "values", named=True)
)


@dataclass(frozen=True)
class Brief:
    days: int  # the fewest days on which any one zone appears
    days_moved: int  # on which the change moves a price or a flow
    effect: dict[str, Any]  # an auction's, as in an assessment's summary


class Evidence:
    def __init__(self, assessment: Assessment) -> None:
        self.assessment = assessment
        self._rows = defaultdict(list)
        for row in SIMULATED.of(assessment):
            self._rows[row.variant].append(row)
        self.variants = variants.among(assessment, set(self._rows)) if self._rows else []

    @cached_property
    def briefs(self) -> dict[str, Brief]:
        return {row.variant: Brief(**row.values) for row in BRIEFS.of(self.assessment)}

    def rows(self, variant: Variant) -> list[Any]:
        """The simulations without and with the variant."""
        return [*self._rows[result_key(variant.basis, WITHOUT)], *self._rows[variant.key]]

    def pairs(self, variant: Variant) -> list[tuple[Any, Any]]:
        """For each session whose two simulations are done, the rows without and with the variant. In order of day."""
        done = [row for row in self.rows(variant) if row.state == Job.State.DONE]
        without = {row.session: row for row in done if row.variant != variant.key}
        found = [(without[row.session], row) for row in done if row.variant == variant.key and row.session in without]
        return sorted(found, key=lambda pair: (pair[0].day, pair[0].session))

    def sampled(self, variant: Variant) -> int:
        return len({row.session for row in self.rows(variant)})

    def is_complete(self, variant: Variant) -> bool:
        return len(self.pairs(variant)) == self.sampled(variant)

    def sessions(self, variant: Variant) -> list[Drawn]:
        pairs = [
            (before.simulation_id, after.simulation_id)
            for before, after in self.pairs(variant)
            if before.has_figures and after.has_figures
        ]
        stored = Simulation.objects.filter(pk__in=[pk for pair in pairs for pk in pair]).values_list("pk", "figures")
        figures = {pk: msgspec.convert(each, list[DayFigures]) for pk, each in stored}
        return [(figures[before][0], figures[after]) for before, after in pairs]


def are_awaited(assessment: Assessment) -> bool:
    """Whether any of its market effects are still being worked out."""
    return any(row.state in UNFINISHED for row in SIMULATED.of(assessment))


def keep_briefs(assessment: Assessment) -> None:
    """Store the brief of each variant whose simulations are all done. Safe to call at any time, and twice."""
    evidence = Evidence(assessment)
    for variant in evidence.variants:
        due = variant.key not in evidence.briefs and evidence.is_complete(variant)
        if due and (sessions := evidence.sessions(variant)):
            values = msgspec.to_builtins(_brief(variant, sessions))
            summary = EffectSummary(assessment=assessment, variant=variant.key, values=values)
            EffectSummary.objects.bulk_create([summary], ignore_conflicts=True)


def _brief(variant: Variant, sessions: Sequence[Drawn]) -> Brief:
    moved = {before.day for before, draws in sessions if any(_moves(before, after) for after in draws)}
    effects, effect = summarise(sessions, variant.operations, least_days=1), {}
    if effects.total:
        total, rejected = effects.total.total, (effects.whole.before, effects.whole.after)
        effect = {
            "surplus": total.value,
            "surplus_doubt": effects.gap,
            "surplus_spread": total.spread,
            "prices": {each.zone: each.price.value for each in effects.zones if each.price},
            "rejected_before": rejected[0].paradoxically_rejected,
            "rejected_after": rejected[1].paradoxically_rejected,
        } | ({} if total.found else {"surplus_basis": wording.NONE_FOUND})
    return Brief(fewest_days(sessions), len(moved), effect)


def _moves(before: DayFigures, after: DayFigures) -> bool:
    def series(day: DayFigures) -> list[Any]:
        flows = [(each.start, each.end, each.by_hour) for each in day.borders if any(each.by_hour)]
        return [{zone: each.by_hour for zone, each in day.zones.items()}, flows]

    return series(before) != series(after)
