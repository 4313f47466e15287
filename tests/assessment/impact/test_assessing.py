import json
import re
from dataclasses import replace
from datetime import date, timedelta

import pytest
from django.core.files.storage import default_storage

from accounts import clock
from assessment import tasks
from assessment.impact import policies, running, starting, steering
from assessment.impact.models import Measurement
from assessment.impact.runs import measuring
from assessment.impact.staleness import why_stale
from assessment.jobs import work
from assessment.performance.policies import THRESHOLDS
from core.errors import RefusedError
from core.policies import set_policy
from coupling.auction.clearing import ENGINES
from coupling.changes.apply import apply_operations
from coupling.files.session_writer import session_hash
from harness.rules.verdict import Thresholds
from rfc.models import Request
from rfc.services import delivery, originators, review
from tests.sessions import store
from tests.world import BLOCKS, LEGAL, enter_times, finished, fresh, in_days, run_measurements, session_bytes


def use(world, policy, values, starts_on=None):
    set_policy(
        world.secretariat, policy=policy, algorithm="day_ahead", starts_on=starts_on or clock.today(), values=values
    )


def test_a_request_that_changes_nothing_is_positive_on_the_real_engine(world):
    assessment = world.start(world.submitted(operations=[]).window)
    run_measurements()
    assert fresh(assessment).state == "done"
    assert [result.increase_percent for result in assessment.combined.scenarios.values()] == [0, 0]
    historical, future = Measurement.objects.filter(draw=0)
    assert historical.before_hash == historical.after_hash == historical.session.sha256 != future.before_hash


def test_a_measurement_can_be_rebuilt_from_the_stored_seed(world):
    rfc = world.submitted()
    assessment = world.start(rfc.window)
    run_measurements()
    row = Measurement.objects.get(scenario="historical", draw=0)
    assert (
        session_hash(apply_operations(row.session.load(), rfc.change.operations, assessment.seed + 1)) == row.after_hash
    )


def test_an_open_page_is_drawn_again_for_each_new_verdict(world):
    first, _ = world.submitted(), world.submitted()
    assessment, client = world.start(first.window), world.client(world.staff)

    def polled_path():
        return re.search(r'hx-get="(.+?)"', client.get(assessment.get_absolute_url()).text)[1]

    def redraws(path):
        return "HX-Refresh" in client.get(path, headers={"HX-Request": "true"})

    early = polled_path()
    assert not redraws(early)
    Measurement.objects.update(**finished(1, 2))
    running.advance(assessment.pk)
    assert (fresh(assessment).state, redraws(early), redraws(polled_path())) == ("running", True, False)


def test_the_negative_path_assesses_combined_then_alone_then_the_kept_sets(world):
    p, q, r, s = (world.submitted() for _ in range(4))
    assessment = world.assessed(p.window, {p: 30, q: 60, r: 25, s: 15})
    assert [trial.ranks for trial in assessment.trials.all()] == [[1, 2, 3, 4], [1], [2], [3], [4], [1, 3], [1, 4]]
    assert [entry.proposal for entry in assessment.assessed.all()] == [
        "accepted",
        "amended",
        "postponed",
        "accepted",
    ]


@pytest.mark.parametrize(("binding_date", "proposal"), [("2028-06-30", "accepted"), ("2028-07-01", "amended")])
def test_a_legal_requirement_is_kept_only_if_the_next_window_is_too_late(world, binding_date, proposal):
    rfc = world.submitted(**LEGAL | {"binding_date": binding_date})
    assessment = world.assessed(rfc.window, {rfc: 60})
    assert (assessment.assessed.get().proposal, assessment.corrective_measure_needed) == (
        proposal,
        proposal == "accepted",
    )


def test_an_accepted_change_joins_the_baseline_of_the_sessions_that_lack_it(world, time_machine):
    accepted = world.decided()
    later = world.submitted(go_live="2028-09-01", operations=[])

    def baseline_is_as_stored():
        assessment = world.start(later.window)
        run_measurements()
        row = Measurement.objects.get(trial__assessment=assessment, scenario="historical", draw=0)
        return row.before_hash == row.session.sha256

    assert not baseline_is_as_stored()
    delivery.record_go_live(world.secretariat, accepted, day=clock.today(), note="Ready early.")
    assert not baseline_is_as_stored()
    Request.objects.filter(pk=accepted.pk).update(implemented_on=date(2026, 1, 1))
    assert baseline_is_as_stored()


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda world, rfc: world.amend(rfc, operations=[BLOCKS | {"factor": 3}]), "changed what it does"),
        (lambda world, rfc: world.submitted(), "joined the window"),
        (lambda world, rfc: originators.withdraw(world.staff, rfc, reason="No."), "left the window"),
        (lambda world, rfc: world.amend(rfc, go_live="2028-09-01"), "left the window"),
        (lambda world, rfc: use(world, THRESHOLDS, Thresholds(increase_percent=10)), "thresholds changed"),
        (lambda world, rfc: world.amend(rfc, description="Clearer.", go_live="2028-04-01"), None),
        (lambda world, rfc: use(world, THRESHOLDS, Thresholds(increase_percent=10), in_days(1)), None),
        (lambda world, rfc: world.submitted(algorithm="intraday"), None),
    ],
)
def test_what_makes_an_assessment_stale(world, change, reason):
    rfc = world.submitted()
    assessment = world.assessed(rfc.window)
    change(world, rfc)
    assert [reason in each for each in why_stale(assessment)] == ([True] if reason else [])


def test_a_new_engine_version_makes_it_stale(world, monkeypatch):
    assessment = world.assessed(world.submitted().window)
    monkeypatch.setitem(ENGINES, "production", replace(ENGINES["production"], version="next"))
    assert why_stale(assessment) == ["The engine version changed."]


def test_a_new_order_of_priority_makes_a_negative_one_stale(world):
    first, second = world.submitted(natures=["coupling", "products"]), world.submitted()
    assessment = world.assessed(first.window, {first: 30, second: 30})
    review.move_rank(world.secretariat, first, position=2, reason="Reviewed.")
    assert why_stale(assessment) == ["The order of priority changed."]


def test_one_window_has_one_running_assessment(world):
    window = world.submitted().window
    world.start(window)
    with pytest.raises(RefusedError, match="already running"):
        world.start(window)


def test_a_task_delivered_twice_measures_once(world):
    world.start(world.submitted().window)
    row = Measurement.objects.first()
    measuring.run_measurement(row.pk)
    first = vars(fresh(row))
    measuring.run_measurement(row.pk)
    assert (fresh(row).attempts, fresh(row).after_seconds) == (1, first["after_seconds"])


def test_the_sweep_takes_back_a_silent_workers_session(world, time_machine):
    world.start(world.submitted().window)
    Measurement.objects.update(state="running", attempts=1)
    tasks.sweep()
    assert not Measurement.objects.filter(state="waiting").exists()
    time_machine.shift(work.SILENCE + timedelta(seconds=1))
    tasks.sweep()
    assert not Measurement.objects.exclude(state="waiting").exists()


def test_a_session_whose_file_is_lost_gives_no_verdict(world):
    assessment = world.start(world.submitted().window)
    default_storage.delete(assessment.sessions.get().file_name)
    run_measurements()
    assert (fresh(assessment).state, assessment.combined.verdict) == ("failed", "")
    assert "is missing from storage" in fresh(assessment).failure


def test_a_change_past_a_limit_that_the_totals_cannot_foresee_names_its_request(world):
    sessions = world.data_set().sessions
    sessions.update(totals=sessions.get().totals | {"by_product": {}})
    rfc = world.submitted(operations=[BLOCKS | {"factor": 1000}] * 2)
    assessment = world.start(rfc.window)
    run_measurements()
    assert f"{rfc.reference} could not be run" in fresh(assessment).failure


def test_a_cancelled_assessment_does_no_more_work(world):
    assessment = world.start(world.submitted().window)
    steering.cancel_assessment(world.secretariat, assessment)
    measuring.run_measurement(Measurement.objects.first().pk)
    assert set(Measurement.objects.values_list("state", "attempts")) == {("dropped", 0)}


def test_a_trial_run_is_private_and_counts_against_the_partys_monthly_quota(world, time_machine):
    use(world, policies.QUOTA, policies.Quota(runs_a_month=1))
    rfc, data_set = world.draft(), world.data_set()
    run = starting.try_request(world.staff, rfc, data_set=data_set)
    enter_times()
    assert "Estimate: passes" in world.client(world.voters[0]).get(run.get_absolute_url()).text
    for user in (world.rival_staff, world.secretariat, world.regulator):
        assert world.client(user).get(run.get_absolute_url()).status_code == 404
    with pytest.raises(RefusedError, match="used its trial runs"):
        starting.try_request(world.voters[0], rfc, data_set=data_set)
    assert starting.runs_left(world.draft(world.rival_staff)) == 1
    time_machine.move_to(date(2027, 6, 1))
    assert starting.runs_left(rfc) == 1


def test_an_operation_that_the_data_gives_nothing_to_act_on_is_flagged_wherever_the_verdict_is_shown(world):
    session = json.loads(session_bytes(date(2026, 3, 1))) | {"complex": []}
    store(world.secretariat, json.dumps(session).encode(), name="day_ahead")
    rfc = world.checked(operations=[BLOCKS, BLOCKS | {"product": "complex"}, {"op": "shorten_mtu", "mtu_minutes": 30}])
    assessment = world.assessed(rfc.window)
    world.ballot(rfc.window)
    for path in (assessment.get_absolute_url(), "/ballots/", f"/requests/{rfc.reference}/report/"):
        page = world.client(world.voters[0]).get(path).text
        assert page.count("is not tested by this data") == page.count("the sessions have no complex orders there") == 1
