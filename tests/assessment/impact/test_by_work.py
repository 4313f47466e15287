"""Verdicts by the count of work through the server: projections, completion, reuse and stopping early."""

from dataclasses import replace
from datetime import date

import pytest

from accounts import clock
from assessment import tasks
from assessment.impact import expecting, running, staleness, starting, summary
from assessment.impact.baseline import go_live_of
from assessment.impact.models import Assessment, Measurement, WorkCount
from assessment.impact.progress import progress
from assessment.impact.runs import replaying
from assessment.jobs import confined
from assessment.market_data.models import StoredSession
from assessment.performance.policies import THRESHOLDS
from core.errors import RefusedError
from coupling import limits
from coupling.generator.recipe import EUROPE
from harness import completing, counting, session_cache
from harness.kinds import AUCTIONS
from tests.assessment.impact.tabs import all_tabs
from tests.assessment.production import correct, report
from tests.sessions import store
from tests.world import BLOCKS, enter_times, finished, fresh, run_measurements, session_bytes

SECOND_DAY = date(2026, 3, 2)


@pytest.fixture
def cleared(monkeypatch):
    """The recipes that are cleared, in this process."""
    recipes = []

    def count(scenario, content, name, alike):
        recipes.append(scenario.recipe)
        return counting.count(scenario, lambda: AUCTIONS.parse(content, name), alike)

    monkeypatch.setattr(confined, "count", count)
    return recipes


def test_the_limits_apply_to_times_projected_from_productions(world):
    world.data_set(days=2)
    report(world, [600, 1_400], SECOND_DAY, made_up=True)
    assessment = world.start(world.checked().window)
    for day, work in ((1, (10, 12)), (2, (20, 28))):
        Measurement.objects.filter(session__delivery_day__day=day).update(**finished(*work))
    running.advance(assessment.pk)
    page = all_tabs(world.client(world.staff), assessment)
    for text in ("Combined verdict: fails", "+33.3%", "1 of 2, not met", "12 min", "32.7 min", "projected"):
        assert text in page


def test_a_corrected_time_makes_it_stale_and_a_newer_one_draws_a_notice(world):
    data_set = world.data_set(days=2)
    data_set.made_up = False
    data_set.save()
    report(world, [600, 700], SECOND_DAY)
    assessment = world.assessed(world.checked().window)
    report(world, [1_700], date(2026, 3, 3))
    assert (staleness.why_stale(assessment), "newer times" in staleness.newer_days(assessment)[0]) == ([], True)
    correct(world, SECOND_DAY, 710)
    assert staleness.why_stale(assessment) == ["Production's time of 2026-03-02 was corrected or withdrawn."]
    assert fresh(assessment).combined.scenarios["historical"].mean_after_seconds == 650


def test_the_assumed_time_is_a_dated_setting_that_a_form_may_leave_out(world):
    client, given = world.client(world.secretariat), {"algorithm": "day_ahead", "starts_on": clock.today()}
    given |= {"time_limit_seconds": 1800, "within_limit_percent": 97, "longest_percent": 180, "increase_percent": 50}
    for more in ({"assumed_seconds": 1_700}, {}):
        client.post("/actions/set-thresholds/", given | more)
    assert (THRESHOLDS.in_force("day_ahead").number, THRESHOLDS.in_force("day_ahead").values.assumed_seconds) == (
        2,
        1700,
    )
    rfc = world.checked()
    assert world.assessed(rfc.window, {rfc: 10}).combined.verdict == "negative"


def test_an_assessment_that_timed_the_bundled_engine_supports_no_vote(world):
    assessment = world.assessed(world.checked().window)
    Assessment.objects.update(production_values=None, coverage_values=None)
    assert "method has been corrected" in staleness.why_stale(fresh(assessment))[0]


@pytest.mark.slow
def test_each_scenario_is_cleared_once_and_an_amendment_repeats_only_what_it_touches(world, cleared, monkeypatch):
    world.data_set(days=3)
    light, heavy = world.checked(), world.checked(operations=[BLOCKS | {"product": "curves", "factor": 100}])
    go_live = go_live_of([light.go_live], light.window)
    assert expecting.expected(world.data_set(), [light, heavy], go_live).runs == 12
    assert (
        "12 runs, under a minute" in world.client(world.secretariat).get(f"/windows/{light.window.pk}/do/assess/").text
    )

    def assess():
        cleared.clear()
        assessment = world.start(light.window)
        run_measurements()
        return [trial.results for trial in assessment.trials.all()]

    first = assess()
    assert (len(first), len(cleared)) == (3, WorkCount.objects.count())
    assert expecting.expected(world.data_set(), [light, heavy], go_live).runs == 0
    with monkeypatch.context() as patch:
        patch.delattr(StoredSession, "content")
        assert (assess(), cleared) == (first, [])

    world.amend(heavy, operations=[BLOCKS | {"product": "curves", "factor": 90}])
    assert assess()[1] == first[1]
    assert {recipe.change[-1].factor for recipe in cleared if recipe.change} == {90}


def test_a_trial_run_cannot_tell_what_another_party_has_tried(world, cleared):
    for staff in (world.staff, world.rival_staff):
        cleared.clear()
        starting.try_request(staff, world.draft(staff), data_set=world.data_set())
        run_measurements()
    assert {bool(recipe.change) for recipe in cleared} == {True}


def test_one_task_does_all_of_a_days_runs(world, cleared):
    world.data_set(days=2)
    world.start(world.checked().window)
    tasks.attempt("Measurement", Measurement.objects.first().pk)
    assert list(Measurement.objects.values_list("state", flat=True)) == ["done", "done", "waiting", "waiting"]


@pytest.mark.parametrize(("extra", "days", "verdict"), [(200, 8, "negative"), (20, 18, "positive")])
def test_only_a_trial_that_has_failed_stops_early(world, extra, days, verdict):
    world.data_set(days=18, steps=2)
    rfc = world.checked()
    assessment = world.start(rfc.window)
    assert (Measurement.objects.count(), progress(assessment)["total"]) == (16, 36)
    enter_times({rfc: extra})
    [trial] = summary.summarise(fresh(assessment))["trials"]
    assert (trial["verdict"], trial["partial"], Measurement.objects.count()) == (verdict, days < 18, 2 * days)
    page = all_tabs(world.client(world.staff), assessment)
    assert ("8 of 18 sessions" in page) == trial["partial"]


@pytest.fixture
def part_of_europe(world, monkeypatch):
    """Italy, in a Europe that is quick to clear."""
    small = replace(EUROPE, zones=("NORD", "FR", "BE", "CH"), steps=2, blocks=8, flow_based_rows=0, merit_orders=0)
    monkeypatch.setattr(completing, "EUROPE", replace(small, scalable_orders=0, mic_orders=0, flexible_orders=0))
    monkeypatch.setattr(session_cache, "_sessions", {})
    return store(world.secretariat, session_bytes(date(2026, 3, 1)), name="day_ahead", whole=False)


def test_partial_data_is_completed_and_growth_and_changes_reach_the_made_up_zones(world, part_of_europe, cleared):
    assessment = world.start(world.checked().window)
    run_measurements()
    run = Measurement.objects.filter(scenario="near_future").first()
    stored = run.session.load()
    sides = (AUCTIONS.completed(stored, run.recipe), *AUCTIONS.sides(stored, run.recipe))
    whole, grown, changed = (sum(side.blocks.zone >= len(stored.zones)) for side in sides)
    assert 0 < whole <= grown < changed
    assert AUCTIONS.hash(sides[-1]) == run.after_hash

    found = summary.summarise(fresh(assessment))
    assert (found["coverage"][0]["completed"], found["coverage"][0]["zones"]) == (True, sorted(stored.zones.id))
    assert "The rest of Europe is made up" in dict(found["method"])["What is real"]

    world.client(world.secretariat).post(f"/data-sets/{part_of_europe.pk}/do/declare-whole/")
    assert staleness.why_stale(fresh(assessment)) == ["Its market data has been declared the whole market."]
    world.start(assessment.window)
    assert not Measurement.objects.last().recipe.completed


def test_a_zone_that_a_request_adds_is_not_made_up_first(world, part_of_europe):
    adding = {"op": "add_zone", "new_zone": "CH", "like": "NORD", "neighbour": "NORD", "capacity": 100}
    world.start(world.checked(operations=[adding]).window)
    run = Measurement.objects.first()
    before, after = AUCTIONS.sides(run.session.load(), run.recipe)
    assert ("FR" in before.zones.id, set(after.zones.id) - set(before.zones.id)) == (True, {"CH"})


def test_a_change_that_only_the_whole_market_takes_past_a_limit_is_refused_before_any_run(world):
    store(world.secretariat, session_bytes(date(2026, 3, 1)), name="day_ahead", whole=False)
    window = world.checked(operations=[BLOCKS | {"factor": 2 * limits.BLOCKS // EUROPE.blocks}]).window
    with pytest.raises(RefusedError, match="with the made-up rest of Europe, the change would"):
        world.start(window)


@pytest.mark.slow
def test_a_completed_day_of_european_size_replays_to_the_same_counts(world):
    store(world.secretariat, session_bytes(date(2026, 3, 1)), name="day_ahead", whole=False)
    world.start(world.checked().window)
    tasks.attempt("Measurement", Measurement.objects.first().pk)
    run = Measurement.objects.get(scenario="near_future", draw=0)
    replaying.replay_run(world.regulator, run)
    tasks.attempt("Replay", run.replays.get().pk)
    assert (run.replays.get().same, run.after_usage["curves"] > 100_000) == (True, True)
