"""What a trial's finished runs show."""

from collections import defaultdict
from itertools import groupby

from django.db.models import QuerySet

from assessment.impact import adding_runs
from assessment.impact.models import Basis, Measurement, Trial, result_key
from harness.measuring import DayRuns, Method
from harness.rules.next_step import Findings
from harness.rules.work import Sample


def findings(trial: Trial) -> Findings:
    runs: dict[Basis, dict[str, list[DayRuns]]] = defaultdict(dict)
    for basis, scenario, rows in adding_runs.scenarios(trial):
        runs[basis][scenario] = _days(rows)
    results, unrepeatable = {}, []
    for basis, by_scenario in runs.items():
        method = method_of(trial, basis)
        for scenario, result in method.judge(by_scenario).items():
            results[key := result_key(basis, scenario)] = result
            if adding_runs.runs_elsewhere(trial, basis) or not method.is_repeatable(by_scenario[scenario]):
                unrepeatable.append(key)
    return Findings(results, trial.repeats, unrepeatable)


def method_of(trial: Trial, basis: Basis) -> Method:
    days = basis.sessions.count()
    sample = Sample(days, max(basis.drawn_from, days))
    return Method(basis.market_kind, basis.thresholds, sample, basis.production, trial.by_work(basis))


def _days(rows: QuerySet[Measurement]) -> list[DayRuns]:
    ordered = (
        rows.select_related("session").defer("session__totals").order_by("session__delivery_day", "session", "draw")
    )
    by_session = groupby(ordered, lambda row: row.session)
    return [DayRuns(str(day), day.sha256, [row.measured for row in draws]) for day, draws in by_session]
