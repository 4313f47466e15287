"""Before an assessment starts: how many runs its combined trial needs, and how long they will take."""

from collections.abc import Sequence
from itertools import product

from accounts import clock
from assessment.impact import baseline, starting
from assessment.impact.models import Assessment, WorkCount
from assessment.market_data.models import DataSet
from core.wording import counted
from coupling.changes.counts import Usage
from coupling.errors import InputError
from harness import counting, expecting
from harness.expecting import Expected
from harness.measuring import SCENARIOS
from harness.recipe import Recipe
from harness.rules.baseline import GoLive, operations_of, undated
from harness.rules.history import choose_history
from rfc.models import Request


def expected(
    data_set: DataSet, requests: Sequence[Request], go_live: GoLive, sample: int | None = None, owner: str = ""
) -> Expected:
    """It leaves out what has been cleared before."""
    market, own, stored = data_set.algorithm, [rfc.pk for rfc in requests], list(data_set.sessions.all())
    basis = Assessment(data_set=data_set, baseline=baseline.changes_for(market, go_live, own))
    basis.setup = baseline.setup_for(market, go_live, own, estimate=bool(owner))
    history = choose_history([each.delivery_day for each in stored], clock.today(), starting.seed_of(data_set), sample)
    sessions = starting.freeze(basis, history, stored)
    changes = [undated(rfc.operations_in(market)) for rfc in requests if market in rfc.touched]
    after = baseline.setup_with(market, basis.setup, operations_of(changes))
    runs: dict[str, tuple[Usage, Recipe]] = {}
    rounds = 1 if basis.by_work(after) else expecting.ROUNDS
    for session, scenario in product(sessions, SCENARIOS):
        recipe = basis.recipe(scenario, session.delivery_day, changes, after)
        sides = counting.scenarios_of(session.sha256, recipe)
        needed = sides if basis.production else sides[1:]  # the day unchanged serves only to project from
        runs |= {side.key(owner): (session.usage, side.recipe) for side in needed}
    known = WorkCount.objects.in_bulk(runs if basis.by_work(after) else [], field_name="key")
    return expecting.expected([run for key, run in runs.items() if key not in known] * rounds)


def in_words(
    data_set: DataSet, requests: Sequence[Request], go_live: GoLive, sample: int | None = None, owner: str = ""
) -> str:
    """Empty for requests that cannot be run, which starting will explain."""
    try:
        found = expected(data_set, requests, go_live, sample, owner)
    except InputError:
        return ""
    if not found.runs:
        return "every run is known from earlier assessments"
    return f"{counted(found.runs, 'run')}, {expecting.roughly(found.seconds)} on one processor"
