"""An assessment is fresh only while all that it rests on is unchanged."""

from dataclasses import replace
from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from accounts import clock
from assessment import tasks
from assessment.impact import staleness, starting, steering, summary
from assessment.impact.models import Assessment, Measurement
from assessment.performance import policies
from assessment.usage.policies import GROWTH
from core.policies import set_policy
from coupling.auction.clearing import ENGINES
from coupling.release import RELEASE
from harness.rules.growth import Growth
from harness.rules.verdict import Thresholds
from rfc.services import delivery, originators, windows
from tests.sessions import store
from tests.world import BLOCKS, enter_times, fresh, run_measurements, session_bytes
from voting import readiness
from voting.services import ballots

AUTUMN = {"go_live": "2028-09-01"}
TENFOLD = {"operations": [BLOCKS | {"factor": 10}]}
AFTER_THE_VOTING = date(2027, 5, 25)


def why_stale(assessment):
    return staleness.why_stale(fresh(assessment))


def import_day(world, day, seed=0, **more):
    store(world.secretariat, session_bytes(date(2026, 3, day), seed=seed), name="day_ahead", made_up=True, **more)


def upgrade(monkeypatch):
    monkeypatch.setitem(ENGINES, "production", replace(ENGINES["production"], version="production/99"))


def test_a_change_accepted_for_an_earlier_window_makes_it_stale(world):
    later = world.checked(**AUTUMN)
    assessment = world.assessed(later.window)
    earlier = world.decided(**TENFOLD)
    assert why_stale(assessment) == [f"Its baseline lacks {earlier.reference}, which will be in force by the go-live."]
    assert earlier.reference in readiness.window_blockers(later.window)[-1]
    assert why_stale(world.assessed(later.window)) == []


def test_a_change_accepted_for_a_later_window_or_another_market_does_not(world):
    assessment = world.assessed(world.checked().window)
    world.decided(**AUTUMN)
    world.decided(algorithm="intraday")
    assert why_stale(assessment) == []


def test_a_change_that_leaves_the_baseline_makes_it_stale_and_one_that_goes_live_does_not(world):
    live, dropped = world.decided(), world.decided(**TENFOLD)
    assessment = world.assessed(world.checked(**AUTUMN).window)
    delivery.record_go_live(world.secretariat, live, day=clock.today(), note="Ready early.")
    assert why_stale(assessment) == []
    originators.postpone(world.staff, dropped, go_live=date(2029, 2, 1), reason="Late.")
    [reason] = why_stale(assessment)
    assert "by 10 in all zones”, which will not be in force" in reason


def test_a_second_change_just_like_one_in_the_baseline_counts(world):
    world.decided()
    assessment = world.assessed(world.checked(**AUTUMN).window)
    twin = world.decided()
    assert twin.reference in why_stale(assessment)[0]


def test_a_fast_track_change_is_in_its_windows_next_baseline_though_it_goes_live_after_the_window(world):
    first = world.decided(type="II", go_live="2027-08-01")
    second = world.checked(type="II", go_live="2027-06-01")
    assert [change["operations"] for change in world.assessed(second.window).baseline] == [first.operations]


def test_a_corrected_day_makes_it_stale(world):
    assessment = world.assessed(world.checked().window)
    import_day(world, 1, seed=1, reason="Wrong file.", replacing=[assessment.sessions.get().pk])
    assert why_stale(assessment) == ["The market data of 1 March 2026 was corrected or withdrawn."]


def test_newer_days_only_draw_a_notice(world):
    window = world.checked().window
    assessment, client = world.assessed(window), world.client(world.secretariat)
    import_day(world, 2)
    assert readiness.window_blockers(window) == []
    for page in (assessment, window):
        assert "now has days up to 2 March 2026" in client.get(page.get_absolute_url()).text


def test_new_anticipated_growth_makes_it_stale(world):
    assessment = world.assessed(world.checked().window)
    setting = {"policy": GROWTH, "algorithm": "day_ahead", "starts_on": clock.today()}
    set_policy(world.secretariat, values=Growth(blocks_percent=500), **setting)
    assert why_stale(assessment) == ["The anticipated growth changed."]


def test_moving_an_ad_hoc_window_makes_it_stale(world):
    dates = {"starts_on": date(2028, 3, 1), "complete_by": date(2027, 9, 1), "decide_by": date(2027, 12, 1)}
    fields = {"algorithm": "day_ahead", "name": "March", "ends_on": date(2028, 3, 31), **dates}
    window, rfc = windows.save_window(world.secretariat, **fields), world.checked()
    windows.assign_window(world.secretariat, rfc, window=window, go_live=rfc.go_live, reason="Urgent.")
    assessment = world.assessed(window)
    windows.save_window(world.secretariat, window, **fields | {"ends_on": date(2028, 9, 30)})
    assert why_stale(assessment) == ["The window's dates changed."]


def test_deciding_some_of_its_requests_leaves_it_fresh_for_the_others(world):
    accepted, postponed, waiting = (world.checked() for _ in range(3))
    assessment = world.assessed(accepted.window)
    steering.assess_set(world.secretariat, assessment, entries=assessment.assessed.filter(rank=1))
    enter_times()
    motions = [
        ballots.Moved(accepted.reference, "accepted", "Reasons."),
        ballots.Moved(postponed.reference, "postponed", "Reasons.", date(2029, 3, 1)),
    ]
    world.decide(
        ballots.open_window_ballot(world.secretariat, waiting.window, motions=motions, closes_on=clock.today())
    )
    assert (fresh(accepted).state, why_stale(assessment)) == ("accepted", [])


def test_a_ballot_stands_if_the_engine_is_upgraded_after_its_voting(world, time_machine, monkeypatch):
    rfc = world.checked()
    world.assessed(rfc.window)
    world.vote(ballot := world.ballot(rfc.window))
    time_machine.move_to(AFTER_THE_VOTING)
    upgrade(monkeypatch)
    tasks.sweep()
    ballots.close_ballot(world.secretariat, ballot)
    assert fresh(rfc).state == "accepted"


def test_a_carried_set_is_assessed_on_the_upgraded_engine(world, time_machine, monkeypatch):
    kept, lost = world.checked(operations=[]), world.checked()
    assessment = world.assessed(kept.window)
    world.vote(ballot := world.ballot(kept.window), against=[lost])
    time_machine.move_to(AFTER_THE_VOTING)
    upgrade(monkeypatch)
    ballots.close_ballot(world.secretariat, ballot)
    recipe = Measurement.objects.filter(state="waiting").first().recipe
    assert (recipe.before.version, recipe.after.version) == ("production/99", "production/99")
    enter_times()
    ballots.close_ballot(world.secretariat, ballot)
    assert fresh(kept).state == "accepted"
    assert "production/99" in str(summary.method(fresh(assessment)))


@pytest.mark.parametrize("cause", ["baseline", "upgrade", "scheduled thresholds"])
def test_a_ballot_that_went_void_during_its_voting_stays_void(world, time_machine, monkeypatch, cause):
    rfc = world.checked(**AUTUMN)
    world.assessed(rfc.window)
    ballot = world.ballot(rfc.window)
    if cause == "baseline":
        world.decided()
    elif cause == "upgrade":
        upgrade(monkeypatch)
        tasks.sweep()
    else:
        setting = {"policy": policies.THRESHOLDS, "algorithm": "day_ahead", "starts_on": date(2027, 5, 15)}
        set_policy(world.secretariat, values=Thresholds(increase_percent=1), **setting)
    time_machine.move_to(AFTER_THE_VOTING)
    assert "is stale" in " ".join(readiness.why_void(fresh(ballot)))


def test_a_trial_run_is_marked_once_its_request_does_something_else(world):
    rfc, client = world.submitted(), world.client(world.staff)
    run = starting.try_request(world.staff, rfc, data_set=world.data_set())
    enter_times()
    world.amend(rfc, performance_impact="As the trial run found.")
    assert "Use these figures" in client.get(run.get_absolute_url()).text
    world.amend(rfc, **TENFOLD)
    page = client.get(run.get_absolute_url()).text
    assert ("Use these figures" in page, "is of an earlier revision" in page) == (False, True)
    assert "Of an earlier revision" in client.get(rfc.get_absolute_url()).text
    assert client.get(f"/api/v1/assessments/{run.pk}/").json()["stale"]


def test_a_trial_run_is_out_of_date_once_its_baseline_is(world):
    run = starting.try_request(world.staff, world.draft(**AUTUMN), data_set=world.data_set())
    enter_times()
    world.decided()
    assert "is out of date" in world.client(world.staff).get(run.get_absolute_url()).text


def test_an_earlier_releases_assessment_is_stale_for_its_method_and_not_for_what_it_did_not_store(world):
    world.decided()
    assessment = world.assessed(world.checked(**AUTUMN).window)
    Assessment.objects.update(newest_day=None, setup_values={}, release="0.1.0")
    import_day(world, 2)
    assert why_stale(assessment) == ["It was made by release 0.1.0, whose method has been corrected since."]
    assert staleness.newer_days(fresh(assessment)) == []
    assert [why_stale(each) for each in Assessment.objects.filter(assessed__outcome="accepted")] == [[]]


def test_lists_make_no_query_for_each_assessment(world):
    client = world.client(world.voters[0])

    def queries_with_more(year):
        world.decided(go_live=f"{year}-03-01")
        world.assessed(world.checked(go_live=f"{year}-09-01").window)
        starting.try_request(world.staff, world.draft(), data_set=world.data_set())
        enter_times()
        with CaptureQueriesContext(connection) as queries:
            for path in ("/api/v1/assessments/", "/api/v1/windows/"):
                assert client.get(path).status_code == 200
        return len(queries)

    assert queries_with_more(2028) >= queries_with_more(2029)


def test_the_assessment_and_each_run_record_their_release(world):
    assessment = world.start(world.submitted(operations=[]).window)
    Measurement.objects.update(release="0.1.0")  # queued before an upgrade
    run_measurements()
    assert set(Measurement.objects.values_list("release", flat=True)) == {RELEASE}
    assert ["Assessed by", f"Changegate {RELEASE}"] in summary.summarise(fresh(assessment))["method"]
