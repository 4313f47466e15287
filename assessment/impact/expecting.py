"""Before an assessment or a study starts: how many runs it begins with, and how long they will take."""

from collections.abc import Sequence
from itertools import product

from accounts import clock
from assessment.impact import baseline, fit, starting
from assessment.impact.models import Assessment, Basis, WorkCount
from assessment.market_data.models import DataSet, StoredSession
from core.wording import counted
from coupling.changes.counts import Usage
from coupling.errors import InputError
from harness import counting, expecting
from harness.expecting import Expected
from harness.measuring import SCENARIOS
from harness.recipe import Recipe
from harness.rules.baseline import DatedChange, GoLive, operations_of, undated
from harness.rules.history import choose_history
from rfc.models import Request

Run = tuple[Usage, Recipe]


def expected(
    data_set: DataSet, requests: Sequence[Request], go_live: GoLive, sample: int | None = None, owner: str = ""
) -> Expected:
    """It leaves out what has been cleared before."""
    market, own, stored = data_set.algorithm, [rfc.pk for rfc in requests], list(data_set.sessions.all())
    basis = Assessment(data_set=data_set, baseline=baseline.changes_for(market, go_live, own))
    basis.party_id = int(owner) if owner else None  # a trial run has a recipe of its own
    basis.setup = baseline.setup_for(market, go_live, own, estimate=bool(owner))
    history = choose_history([each.delivery_day for each in stored], clock.today(), starting.seed_of(data_set), sample)
    sessions = starting.freeze(basis, history, stored)
    basis.baseline = fit.lacked_by(sessions, basis.baseline)
    changes = [
        undated(rfc.operations_in(market), measure=rfc.is_corrective) for rfc in requests if market in rfc.touched
    ]
    return of_changes(basis, sessions, list(SCENARIOS), [changes], owner)


def of_changes(
    basis: Basis,
    sessions: Sequence[StoredSession],
    scenarios: Sequence[str],
    trials: Sequence[Sequence[DatedChange]],
    owner: str = "",
) -> Expected:
    """For trials with these changes. A side that several of them count is cleared once."""
    counts: dict[str, Run] = {}
    timed: list[Run] = []
    for changes in trials:
        after, runs = baseline.setup_with(basis.market, basis.setup, operations_of(changes)), dict[str, Run]()
        for session, scenario in product(sessions, scenarios):
            recipe = basis.recipe(scenario, session, changes, after)
            sides = counting.scenarios_of(session.sha256, recipe)
            needed = sides if basis.production else sides[1:]  # the day unchanged serves only to project from
            runs |= {side.key(owner): (session.usage, side.recipe) for side in needed}
        if basis.by_work(after):
            counts |= runs
        else:
            timed += [*runs.values()] * expecting.ROUNDS
    known = WorkCount.objects.in_bulk(counts, field_name="key")
    return expecting.expected([*timed, *(run for key, run in counts.items() if key not in known)])


def in_words(
    data_set: DataSet, requests: Sequence[Request], go_live: GoLive, sample: int | None = None, owner: str = ""
) -> str:
    """Empty for requests that cannot be run, which starting will explain."""
    try:
        return worded(expected(data_set, requests, go_live, sample, owner))
    except InputError:
        return ""


def worded(found: Expected) -> str:
    if not found.runs:
        return "every run is known from earlier assessments and studies"
    return f"{counted(found.runs, 'run')}, {expecting.roughly(found.seconds)} on one processor"
