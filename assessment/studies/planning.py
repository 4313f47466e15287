"""A study before it starts: its sessions, what it is judged by, its runs, and whether they can be made."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from statistics import fmean
from typing import Any

import msgspec

from accounts import clock
from assessment.impact import baseline, expecting, starting
from assessment.impact.models import Assessment
from assessment.impact.study_kinds import KINDS, Kind
from assessment.market_data.models import DataSet, StoredSession
from assessment.performance import production
from assessment.performance.headroom import least_headroom_percent
from assessment.performance.policies import thresholds_of
from assessment.studies.sampling import with_slowest
from assessment.usage.policies import MONITORING
from core.errors import RefusedError
from core.wording import in_words
from coupling.auction.clearing import ENGINES
from harness import completing
from harness.expecting import Expected
from harness.rules.baseline import DatedChange, operations_of
from harness.rules.growth import Growing
from harness.rules.history import choose_history, choose_recent
from harness.rules.latency import AnyThresholds
from harness.rules.totals import why_too_large
from harness.rules.verdict import Thresholds


@dataclass(frozen=True)
class Plan:
    study: Assessment  # not saved yet
    sessions: Sequence[StoredSession]

    def expected(self) -> Expected:
        """Of the variants that it begins with."""
        changes = [variant.changes for variant in KINDS[self.study.study].variants(self.study)]
        return expecting.of_changes(self.study, self.sessions, self.study.scenario_names, changes)

    def require_room(self) -> None:
        if obstacle := next(self._too_large(), ""):
            raise RefusedError(obstacle, field="data_set")

    def _too_large(self) -> Iterator[str]:
        study = self.study
        for variant in KINDS[study.study].variants(study):
            after = baseline.setup_with(study.market, study.setup, operations_of(variant.changes))
            for session, scenario in product(self.sessions, study.scenario_names):
                recipe = study.recipe(scenario, session, variant.changes, after)
                usage = completing.completed_usage(session.usage) if recipe.completed else session.usage
                if cause := why_too_large(usage, recipe.baseline, Growing(), recipe.change):
                    day = in_words(session.delivery_day) + f" with {completing.REST}" * recipe.completed
                    yield f"“{variant.label}” cannot run on {study.data_set}: on {day}, {cause}."


def plan_study(
    kind: Kind,
    data_set: DataSet,
    title: str,
    brief: dict[str, Any],
    *,
    whole_year: bool = False,
    thresholds: AnyThresholds | None = None,
    on_top_of: Sequence[DatedChange] = (),
) -> Plan:
    """Without `thresholds`, a variant passes if the algorithm's performance stays adequate.

    Changes that are live go in `on_top_of`. Production's recent times hold them, so a variant would count them twice.
    """
    algorithm, stored = data_set.algorithm, list(data_set.sessions.all())
    starting.require_in_use(data_set)
    study = Assessment(study=kind.key, title=title[:200], data_set=data_set, brief=brief, baseline=list(on_top_of))
    study.setup = baseline.setup_on(algorithm, clock.today())
    days, setting = [session.delivery_day for session in stored], MONITORING.in_force(algorithm).values
    seed = starting.seed_of(data_set)
    if whole_year:
        history = choose_history(days, clock.today(), seed, setting.sessions_a_study)
    else:
        history = choose_recent(days, setting.recent_days, seed, setting.sessions_a_study)
    if thresholds is None:
        thresholds, study.brief["production"] = _adequate(study)
        if study.engine in ENGINES and isinstance(thresholds, Thresholds) and not whole_year:
            known = production.times(algorithm, data_set.made_up)
            recent = choose_recent(days, setting.recent_days, seed).positions
            times = {position: seconds for position in recent if (seconds := known.get(str(stored[position])))}
            history, thresholds = with_slowest(history, times, thresholds)
    return Plan(study, starting.freeze(study, history, stored, thresholds))


def _adequate(study: Assessment) -> tuple[AnyThresholds, dict[str, Any] | None]:
    """The time limits alone, and what is on record of production.

    Continuous trading and outside engines have no projections. There, production's headroom is the rise allowed.
    """
    thresholds = replace(thresholds_of(study.market).values, increase_percent=None)
    days, projected = production.recent_days(study.market, study.data_set.made_up), study.engine in ENGINES
    times = [day.seconds() for day in days if day.seconds() or not projected]
    if not times:
        return thresholds, None
    on_record = {
        "sessions": len(times),
        "from": days[0].day.isoformat(),
        "to": days[-1].day.isoformat(),
        "mean_seconds": fmean(thresholds.longest_seconds if time is None else time for time in times),
    }
    allowed = None if projected else least_headroom_percent(days, thresholds)
    return replace(thresholds, increase_percent=allowed), on_record


def live_in_all(algorithm: str, horizons: Sequence[Sequence[DatedChange]]) -> list[DatedChange]:
    """The accepted changes of today that each of these later days has too. A corrective measure may have ended."""
    later = [set(map(msgspec.json.encode, changes)) for changes in horizons]
    today = baseline.changes_by(algorithm, clock.today())
    return [each for each in today if all(msgspec.json.encode(each) in changes for changes in later)]
