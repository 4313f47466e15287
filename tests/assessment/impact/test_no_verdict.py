"""Where the runs showed nothing, there is no verdict, no interval and no figure."""

import pytest

from assessment.impact import running, steering, summary
from assessment.impact.engines import register as engines
from assessment.impact.models import Measurement
from core.errors import RefusedError
from harness.recipe import Setup
from harness.rules.verdict import Thresholds, Timing, judge_scenario
from tests.assessment.impact.tabs import all_tabs
from tests.assessment.impact.test_engines import OUTSIDE, outside, register, send
from tests.world import enter_times, finished, fresh, run_measurements

NEW_VERSION = {"operations": [{"op": "use_engine", "version": "Vendor 12"}]}


def test_an_outside_engine_that_dies_of_an_exception_gives_no_verdict(world, settings):
    settings.OUTSIDE_ENGINES = {"vendor": [*OUTSIDE, "raises"]}
    register(world, "Vendor 11", "command:vendor")
    assessment = world.start(world.checked().window)
    run_measurements()
    assert (fresh(assessment).state, assessment.combined.verdict) == ("failed", "")


def test_no_solution_is_what_a_result_file_says():
    run = outside("gives up")
    assert (run.seconds, run.note) == (None, "the outside engine found no solution")


def test_with_no_solution_before_the_change_there_is_no_verdict_until_there_is_one(world):
    assessment = world.start(world.checked().window)
    Measurement.objects.update(**finished(None, 900))
    running.advance(assessment.pk)
    assert (fresh(assessment).state, assessment.combined.verdict) == ("failed", "")
    assert "no valid solution without the change" in fresh(assessment).failure
    steering.resume_assessment(world.secretariat, assessment)
    enter_times()
    assert assessment.combined.verdict == "positive"


@pytest.mark.parametrize(("after", "verdict"), [(900, "no verdict"), (5000, "negative"), (None, "negative")])
def test_a_rise_from_no_solution_is_neither_met_nor_missed(after, verdict):
    result = judge_scenario([Timing("day", None, after)], Thresholds())
    assert (result.criteria[-1].met, result.verdict) == (None, verdict)


def test_a_rise_says_so_when_it_leaves_sessions_out():
    result = judge_scenario([Timing("hard", None, 900), Timing("easy", 100, 110)], Thresholds())
    assert result.criteria[-1].found == "+10.0% in the 1 of 2 solved on both sides"


def test_a_new_version_is_compared_only_with_one_of_its_family(world):
    register(world, "Vendor 12", since=None)
    window = world.checked(**NEW_VERSION).window
    with pytest.raises(RefusedError, match=r"one engine family\. Register the version that is in production"):
        world.start(window)
    register(world, "Vendor 11")
    method = dict(summary.method(world.start(window)))
    assert (method["Engine and seed"].split(",")[0], method["Engine with the change"]) == ("Vendor 11", "Vendor 12")


def test_a_variant_of_the_bundled_engine_is_of_its_family(world, settings):
    settings.OUTSIDE_ENGINES = {"fork": OUTSIDE}
    variant = {"algorithm": "day_ahead", "version": "Vendor 12", "variant_of_bundled": True}
    with pytest.raises(RefusedError, match="must run here"):
        engines.register_engine(world.secretariat, engine="elsewhere", **variant)
    engines.register_engine(world.secretariat, engine="command:fork", **variant)
    assert world.start(world.checked(**NEW_VERSION).window).state == "running"


def test_times_of_two_families_that_an_earlier_release_waits_for_are_refused(world):
    register(world, "Vendor 11")
    held = world.start(world.checked().window)
    held.setup = Setup.bundled("production")
    held.save()
    rows = "".join(f"{run.pk},0.1,600\n" for run in Measurement.objects.all())
    assert "one engine family" in send(world, held, f"run,before,after\n{rows}")
    assert held.combined.verdict == ""


@pytest.mark.parametrize(("rounds", "has_interval"), [(["600,890"], False), (["600,880", "610,930"], True)])
def test_only_repeated_runs_give_an_interval(world, rounds, has_interval):
    register(world, "Vendor 11")
    held = world.start(world.checked().window)
    rows = "".join(f"{run.pk},{times}\n" for run in Measurement.objects.all() for times in rounds)
    send(world, held, f"run,before,after\n{rows}")
    page = all_tabs(world.client(world.secretariat), held)
    assert "Combined verdict: passes" in page
    assert ("99% confidence" in page, "could not settle" in page) == (has_interval, has_interval)


def test_a_time_measured_once_is_never_marginal_against_the_limit():
    result = judge_scenario([Timing("day", 1700, 1790, rounds=((1700, 1790),))], Thresholds())
    assert (result.verdict, result.marginal) == ("positive", False)
