"""The register of versions, outside engines, worker pools, and times measured elsewhere (Art. 18(4))."""

import sys
from datetime import date
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from msgspec import structs

from assessment.impact import baseline, staleness, summary
from assessment.impact.engines import register as engines
from assessment.impact.models import Measurement
from assessment.impact.progress import progress
from assessment.impact.runs import measuring
from assessment.jobs import confined
from changegate import steps
from core.errors import RefusedError
from coupling.errors import InputError
from coupling.generator import generate_session
from harness import pairing
from harness.recipe import Recipe, Setup
from harness.runs import first_solution
from tests.world import fresh, run_measurements

OUTSIDE = [sys.executable, str(Path(__file__).with_name("outside_engine.py"))]


def register(world, version, engine="elsewhere", since=date(2027, 1, 1)):
    return engines.register_engine(
        world.secretariat, algorithm="day_ahead", version=version, engine=engine, in_production_from=since
    )


def test_an_assessment_runs_on_the_version_in_production_at_the_go_live(world):
    rfc = world.checked()
    assessment = world.assessed(rfc.window)
    register(world, "Prototype", since=None)
    later = register(world, "Vendor 12", since=date(2029, 1, 1))
    assert staleness.why_stale(assessment) == []
    engines.redate_engine(world.secretariat, later, in_production_from=date(2028, 3, 15))
    assert staleness.why_stale(assessment) == ["The engine version changed."]
    assert baseline.setup_on("day_ahead", date(2028, 3, 14)) == Setup.bundled("production")
    assert "Coming" in world.client(world.staff).get("/engines/").text


def test_a_command_cannot_be_given_through_the_web(world):
    form = {"algorithm": "day_ahead", "version": "Mine", "engine": "command:/bin/sh"}
    assert "valid choice" in world.client(world.secretariat).post("/actions/register-engine/", form).text
    with pytest.raises(RefusedError, match="no such command"):
        register(world, "Mine", "command:/bin/sh")


def test_an_outside_engine_gives_the_verdict(world, settings):
    settings.OUTSIDE_ENGINES = {"vendor": [*OUTSIDE, "honest"]}
    register(world, "Vendor 11", "command:vendor")
    assessment = world.start(world.checked(operations=[{"op": "scale_usage", "product": "blocks", "factor": 1}]).window)
    run_measurements()
    assessment = fresh(assessment)
    assert (assessment.engine_version, assessment.combined.verdict) == ("Vendor 11", "positive")
    assert summary.engine_note(assessment).startswith("An outside engine's times")


def outside(fault):
    session = generate_session(date(2026, 3, 1), 0, steps=4, blocks=2)
    return first_solution(session, Setup("command:it", "1"), 60, {"it": [*OUTSIDE, fault]})


def test_a_result_that_the_verifier_refuses_is_no_solution():
    run = outside("cheats")
    assert (run.seconds, run.note) == (None, "the verifier refused the outside engine's result")


@pytest.mark.parametrize(("fault", "error"), [("babbles", InputError), ("crashes", ChildProcessError)])
def test_an_outside_engine_that_breaks_gives_no_verdict(fault, error):
    with pytest.raises(error):
        outside(fault)


# The lower hash goes first. After a stop, the other side needs time for a new process to start.
@pytest.mark.parametrize(("hash_before", "grace"), [("0", 1), ("z", 10)], ids=["hangs second", "hangs first"])
@pytest.mark.slow
def test_an_engine_that_hangs_is_stopped_and_the_other_side_keeps_its_time(world, settings, hash_before, grace):
    settings.OUTSIDE_ENGINES = {"it": [*OUTSIDE, "hangs"]}
    bundled, hanging = Setup.bundled("production"), Setup("command:it", "1")
    recipe = Recipe(baseline=(), change=(), seed=1, before=bundled, after=hanging, time_limit=1)
    stored = world.data_set().sessions.get()
    file = stored.content(), stored.file_name
    known = pairing.time_pair(confined.runner(*file, structs.replace(recipe, after=bundled, time_limit=60)))
    settings.SILENCE_SECONDS = grace  # now that the engine is loaded

    measured = pairing.time_pair(confined.runner(*file, recipe), pairing.Measured(hash_before, known.after_hash))
    assert (len(measured.before_times), measured.after_seconds) == (1, None)
    assert measured.note.startswith("the engine was stopped after 2")


def test_a_change_of_hardware_runs_each_side_on_its_own_pool(world, settings):
    rfc = world.checked(operations=[{"op": "use_worker_pool", "pool": "fast"}])
    with pytest.raises(RefusedError, match="no worker pool 'fast'"):
        world.start(rfc.window)
    settings.WORKER_POOLS = ["standard", "fast"]
    world.start(rfc.window)
    run = Measurement.objects.first()
    measuring.run_measurement(run.pk)
    run = fresh(run)
    assert (run.state, run.pool, run.after_times) == ("waiting", "fast", [])
    measuring.run_measurement(run.pk)
    run = fresh(run)
    assert (run.state, len(run.after_times)) == ("done", len(run.before_times))

    run_measurements()
    result, run = fresh(run.trial).scenarios["historical"], fresh(run)
    assert (result.by_work, result.projected, result.mean_before_seconds) == (False, True, pytest.approx(135))
    assert result.mean_after_seconds == pytest.approx(135 * run.after_seconds / run.before_seconds)


@pytest.fixture
def held(world):
    register(world, "Vendor 11")
    return world.start(world.checked().window)


def send(world, held, text, **more):
    form = {"times": SimpleUploadedFile("times.csv", text.encode("cp1252")), "machine": "the vendor's rack", **more}
    return world.client(world.secretariat).post(f"/assessments/{held.pk}/do/import-times/", form, follow=True).text


def test_times_measured_elsewhere_give_the_verdict_and_the_report_says_so(world, held):
    assert "Import the times measured elsewhere" in [step.what for step in steps.steps_for(world.secretariat)]
    template = world.client(world.secretariat).get(f"/assessments/{held.pk}/times.csv").getvalue().decode()
    first, second = Measurement.objects.values_list("pk", flat=True)
    assert f"\n{second}," in template

    send(world, held, f"Zeiten für März\nRun;Before (s);After (s)\n{first};600,5;700,25\n")
    assert progress(fresh(held))["held"] == 1
    page = send(world, held, f"run,before,after\n{second},650,no solution\n")
    assert ("Combined verdict: fails" in page, "has not verified them" in page) == (True, True)
    assert fresh(held).combined.scenarios["historical"].mean_after_seconds == 700.25


@pytest.mark.parametrize(
    ("rows", "message"),
    [("{0},600,700\n999,1,2", "run 999 is not one"), ("{0},600,", "row 2"), ("{0},600,-1", "row 2")],
)
def test_a_bad_table_of_times_stores_nothing(world, held, rows, message):
    page = send(world, held, "run,before,after\n" + rows.format(Measurement.objects.first().pk))
    assert (message in page, "Nothing was stored" in page) == (True, True)
    assert set(Measurement.objects.values_list("state", flat=True)) == {"held"}
