"""Studies follow the assessments' rule: the limits apply to projected times."""

from datetime import date, timedelta

import pytest
from celery import current_app

from assessment.impact.models import Assessment, Measurement, WorkCount
from assessment.impact.runs import measuring
from assessment.studies import figures, scalability, usage_range
from assessment.studies.sampling import with_slowest
from assessment.studies.scalability import study_scalability
from assessment.studies.usage_range import study_usage_range
from core.action import general_path
from core.errors import RefusedError
from coupling import limits
from harness.rules.history import choose_recent
from harness.rules.verdict import Thresholds
from rfc.models import Request
from tests.assessment.impact.test_by_work import part_of_europe  # noqa: F401
from tests.assessment.production import report, time_by_blocks
from tests.sessions import store
from tests.world import finished, fresh, run_measurements, session_bytes

DAY = date(2026, 3, 1)


def test_each_day_is_projected_from_its_own_time(world):
    report(world, [600, 1600], last=date(2026, 3, 2), made_up=True)
    study = time_by_blocks(study_scalability(world.secretariat, data_set=world.data_set(days=2, steps=20)))
    ahead = figures.variants(study)[0]
    assert (ahead["production_seconds"], ahead["slowest_seconds"]) == pytest.approx((1320, 1920))
    assert (ahead["within_limit"], ahead["adequate"]) == ("1 of 2", False)
    page = world.client(world.staff).get(study.get_absolute_url()).text
    assert ("Mean projected time" in page, "Change in the count of work" in page) == (True, True)
    assert "projections from those of production. The market data is made up." in study.findings["summary"]


def test_a_change_that_is_live_is_not_counted_twice(world):
    """It doubles the blocks, which the stored day lacks and production's recent times hold."""
    world.data_set(steps=20)
    Request.objects.filter(pk=world.decided().pk).update(state="implemented", implemented_on=date(2027, 1, 1))
    report(world, [300], last=DAY, made_up=True)
    report(world, [700] * 5, made_up=True)
    study = study_scalability(world.secretariat, data_set=world.data_set())
    for row in study.trials.get(key="1").measurements.all():
        assert (len(row.recipe.baseline), {each.factor for each in row.recipe.change}) == (1, {1.1, 1.2})
    study.trials.get(key="1").measurements.update(**finished(200, 240) | {"unchanged_effort": 1_000_000})
    assert figures.variants(time_by_blocks(study))[0]["production_seconds"] == pytest.approx(700 * 1.2)


@pytest.mark.parametrize(("slow", "passes"), [(2, True), (3, False)])
def test_a_sample_is_judged_as_all_of_its_days_would_be(slow, passes):
    times = {day: 2000 if 40 <= day < 40 + slow else 600 for day in range(90)}
    drawn = choose_recent([DAY + timedelta(day) for day in times], 90, seed=1, sample=12)
    sample, thresholds = with_slowest(drawn, times, Thresholds())
    assert len(sample.description) <= Assessment._meta.get_field("history").max_length
    assert thresholds.enough_within([times[day] for day in sample.positions]) is passes
    assert Thresholds().enough_within(list(times.values())) is passes


def test_a_study_takes_the_day_that_was_slowest_in_production(world):
    days = [date(2026, 3, day) for day in range(1, 21)]
    data_set = store(world.secretariat, *(session_bytes(day, 2) for day in days), name="Twenty days")
    missed = min(set(days) - {each.delivery_day for each in scalability.plan(data_set).sessions})
    report(world, [2000 if day == missed else 100 for day in days], last=days[-1])
    assert missed in {each.delivery_day for each in scalability.plan(data_set).sessions}


def test_the_usage_range_leaves_out_the_made_up_rest_of_europe(world, part_of_europe):  # noqa: F811
    report(world, [10], last=DAY)
    study = time_by_blocks(study_usage_range(world.secretariat, data_set=part_of_europe))
    stored, cleared = study.sessions.get().usage.count("blocks"), figures.usage_of(study.trials.last())["blocks"]
    assert study.findings["range"]["blocks"] == int(stored * 1.2 * study.findings["factor"]) < cleared
    assert "and the rest of Europe is made up" in study.findings["summary"]


def test_a_verdicts_runs_are_queued_ahead_of_a_studys(world, broker, django_capture_on_commit_callbacks):
    current_app.control.purge()
    with django_capture_on_commit_callbacks(execute=True):
        study = study_scalability(world.secretariat, data_set=world.data_set())
        assessment = world.start(world.submitted().window)
    with current_app.connection_for_write() as connection:
        messages = iter(lambda: connection.default_channel.basic_get("celery", no_ack=True), None)
        calls = [message.payload[0] for message in messages]
    runs = [Measurement.objects.get(pk=call[1]) for call in calls if call[:1] == ["Measurement"]]
    assert [run.trial.assessment for run in runs] == [assessment, study]


def test_the_form_shows_the_runs_that_are_then_made_and_leaves_out_those_cleared_before(world):
    client, data_set = world.client(world.secretariat), world.data_set()
    assert ": 3 runs, under a minute" in client.get(general_path("study-scalability")).text
    study_scalability(world.secretariat, data_set=data_set)
    for first_draw in list(Measurement.objects.all()):
        measuring.run_measurement(first_draw.pk)
    assert WorkCount.objects.count() == 3
    assert usage_range.plan(data_set).expected().runs == 0
    assert "every run is known" in client.get(general_path("study-usage-range")).text


def test_a_study_shares_the_days_that_an_assessment_has_cleared(world):
    window = world.checked().window
    alone = scalability.plan(world.data_set()).expected().runs
    world.start(window)
    run_measurements()
    assert (alone, scalability.plan(world.data_set()).expected().runs) == (5, 4)


def test_what_is_too_large_is_refused_before_any_run(world):
    data_set = world.data_set()
    totals = data_set.sessions.get().totals
    data_set.sessions.update(totals=totals | {"by_product": {"blocks": {"NORD": int(limits.BLOCKS / 1.5)}}})
    with pytest.raises(RefusedError, match="“Three years ahead: growth and accepted changes” cannot run on"):
        study_scalability(world.secretariat, data_set=data_set)
    assert not Assessment.objects.exists()
    assert "it cannot be run" in world.client(world.secretariat).get(general_path("study-scalability")).text


def test_a_study_of_an_earlier_release_keeps_its_figures_and_its_words(world):
    report(world, [1000], last=DAY, made_up=True)
    study = study_scalability(world.secretariat, data_set=world.data_set(steps=20))
    thresholds = study.threshold_values | {"increase_percent": 80}
    Assessment.objects.update(production_values=None, coverage_values=None, threshold_values=thresholds)
    ahead = figures.variants(time_by_blocks(fresh(study)))[0]
    assert (ahead["mean_seconds"], ahead["production_seconds"]) == pytest.approx((24, 1200))
    page = world.client(world.staff).get(study.get_absolute_url()).text
    assert ("Estimate for production" in page, "by up to +80.0%" in page, "rojected" in page) == (True, True, False)
