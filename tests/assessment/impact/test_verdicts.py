"""Repeating, explaining, resuming and replaying."""

import io
import json
import zipfile

import pytest
from django.core.files.storage import default_storage

from assessment import tasks
from assessment.impact import running, starting, steering, summary
from assessment.impact.models import Measurement, Replay, Simulation
from assessment.impact.policies import DISCLOSURE, Disclosure
from assessment.impact.progress import progress
from assessment.impact.runs import replaying
from assessment.market_data.models import StoredSession
from changegate.cli import main
from core.errors import ForbiddenError, RefusedError
from harness.rules.verdict import MOST_REPEATS
from tests.assessment.impact.inputs import inputs_of
from tests.assessment.impact.tabs import all_tabs
from tests.assessment.impact.test_assessing import use
from tests.assessment.impact.test_engines import OUTSIDE, register
from tests.world import finished, fresh, run_measurements

CABLE = {"op": "scale_usage", "product": "curves", "factor": 2}


def enter_draw(assessment, after):
    Measurement.objects.filter(state="waiting").update(**finished(100, after), after_hash="drawn")
    running.advance(assessment.pk)
    return fresh(assessment)


def test_a_count_in_doubt_is_drawn_again_until_it_is_settled(world):
    assessment = world.start(world.checked().window)
    for after in (130, 133, 131):
        assert assessment.state == "running"
        assessment = enter_draw(assessment, after)
    result = assessment.combined.scenarios["historical"]
    assert (assessment.state, result.verdict, result.marginal, result.draws) == ("done", "positive", False, 3)
    assert len({run.recipe.seed for run in Measurement.objects.all()}) == 3


def enter_rounds(assessment, after):
    for run in Measurement.objects.filter(state="waiting"):
        run.before_times, run.after_times = run.before_times + [100] * len(after), run.after_times + after
        run.state, run.before_seconds, run.after_seconds = "done", 100, sum(run.after_times) / len(run.after_times)
        run.save()
    running.advance(assessment.pk)
    return fresh(assessment)


def test_a_time_in_doubt_is_measured_again_until_it_is_settled(world, settings):
    settings.OUTSIDE_ENGINES = {"vendor": OUTSIDE}
    register(world, "Vendor 11", "command:vendor")
    assessment = enter_rounds(world.start(world.checked().window), [120, 160])
    assert (assessment.state, assessment.combined.repeats) == ("running", 1)
    assert progress(assessment)["step"].startswith("Measuring again")
    assessment = enter_rounds(assessment, [130] * 8)
    assert (assessment.state, assessment.combined.verdict, assessment.combined.marginal) == ("done", "positive", False)


def test_what_stays_in_doubt_is_marked_marginal_wherever_it_is_decided(world):
    rfc = world.checked()
    assessment = world.start(rfc.window)
    for draw in range(1 + MOST_REPEATS):
        assert assessment.state == "running"
        assessment = enter_draw(assessment, 160 if draw % 2 else 140)
    assert (assessment.state, assessment.combined.verdict, assessment.combined.marginal) == ("done", "positive", True)
    world.ballot(rfc.window)
    client = world.client(world.voters[0])
    for path in (assessment.get_absolute_url(), "/ballots/", f"/requests/{rfc.reference}/report/"):
        assert "marginal" in client.get(path).text.lower()


def test_the_time_left_follows_the_pace_so_far(world):
    world.data_set(days=3)
    assessment = world.start(world.checked().window)
    assert progress(assessment)["seconds_left"] is None
    pks = list(Measurement.objects.values_list("pk", flat=True))
    Measurement.objects.filter(pk=pks[0]).update(state="done", worker_seconds=600)
    Measurement.objects.filter(pk__in=pks[1:3]).update(state="running")
    assert progress(assessment)["seconds_left"] == 1200
    assert "about 20 minutes left" in all_tabs(world.client(world.staff), assessment)


def simulate():
    waiting = list(Simulation.objects.filter(state="waiting").values_list("pk", flat=True))
    for pk in waiting:
        tasks.attempt("Simulation", pk)
    return len(waiting)


def test_each_requests_effect_is_explained_and_never_simulated_twice(world):
    use(world, DISCLOSURE, Disclosure(least_days=1))
    idle = world.checked(title="Nothing", operations=[{"op": "scale_usage", "product": "complex", "factor": 0.5}])
    world.checked(title="Many blocks", operations=[{"op": "scale_usage", "product": "blocks", "factor": 8}])
    assessment = world.assessed(idle.window)
    assert simulate() == 4
    nothing, blocks = (each["effect"] for each in summary.summarise(assessment)["requests"])
    assert (nothing["work_percent"], nothing["surplus"], set(nothing["prices"].values())) == (0, 0, {0})
    assert (blocks["work_percent"] > 0, blocks["surplus"]) == (True, None)
    assert "2. Many blocks" in all_tabs(world.client(world.staff), assessment)

    again = world.assessed(idle.window)
    assert (simulate(), summary.summarise(again)["requests"][1]["effect"]) == (0, blocks)


def test_the_costliest_days_are_named(world):
    world.data_set(days=2)
    assessment = world.start(world.checked().window)
    for day, after in ((1, 110), (2, 130)):
        runs = Measurement.objects.filter(session__delivery_day__day=day)
        runs.update(**finished(100, after))
    running.advance(assessment.pk)
    days = summary.summarise(fresh(assessment))["trials"][0]["scenarios"][0]["costliest_days"]
    assert [(each["day"], each["share_percent"]) for each in days] == [("2026-03-02", 75), ("2026-03-01", 25)]


def test_a_partys_trial_run_shows_no_prices_and_its_runs_are_its_own(world):
    trial = starting.try_request(world.staff, world.draft(), data_set=world.data_set())
    run_measurements()
    run = Measurement.objects.first()
    assert not Simulation.objects.exists()
    for path in (f"/assessments/{trial.pk}/runs/", f"/runs/{run.pk}/", f"/api/v1/runs/{run.pk}/"):
        answers = [
            world.client(user).get(path).status_code for user in (world.staff, world.rival_staff, world.regulator)
        ]
        assert answers == [200, 404, 404]
    assert world.client(world.staff).get(f"/runs/{run.pk}/inputs/").status_code == 403


def test_a_party_cannot_search_for_the_largest_block_by_trying_limits(world):
    draft = world.draft(operations=[{"op": "limit_feature", "feature": "block_volume", "most": 500}])
    with pytest.raises(RefusedError, match="other parties' orders"):
        starting.try_request(world.staff, draft, data_set=world.data_set())


def test_one_bad_session_does_not_stop_the_rest_and_resuming_does_only_what_is_left(world):
    world.data_set(days=2)
    stored = StoredSession.objects.first()
    with default_storage.open(stored.file_name, "r+b") as file:
        whole = file.read()
        file.truncate(40)
    try:
        assessment = world.start(world.checked(operations=[CABLE | {"factor": 1}]).window)
        run_measurements()
    finally:
        with default_storage.open(stored.file_name, "wb") as file:
            file.write(whole)
    assert (fresh(assessment).state, "2026-03-01" in fresh(assessment).failure) == ("failed", True)
    assert sorted(Measurement.objects.values_list("state", flat=True)) == ["done", "done", "dropped", "dropped"]

    steering.resume_assessment(world.secretariat, assessment)
    run_measurements()
    assert fresh(assessment).combined.verdict == "positive"
    assert sorted(Measurement.objects.values_list("attempts", flat=True)) == [1, 1, 2, 2]


def test_a_cancelled_assessment_resumes(world):
    assessment = world.start(world.checked(operations=[CABLE | {"factor": 1}]).window)
    steering.cancel_assessment(world.secretariat, assessment)
    world.client(world.secretariat).post(f"/assessments/{assessment.pk}/do/resume/")
    run_measurements()
    assert fresh(assessment).state == "done"


@pytest.fixture
def run(world):
    world.start(world.checked().window)
    run_measurements()
    return Measurement.objects.get(scenario="near_future", draw=0)


def test_a_regulator_downloads_a_run_and_replays_it_to_the_same_result(world, run, tmp_path, capsys):
    assert world.client(world.staff).get(f"/runs/{run.pk}/inputs/").status_code == 403
    packed = inputs_of(world, run)
    (tmp_path / "run.zip").write_bytes(packed)
    assert main(["replay", str(tmp_path / "run.zip")]) == 0
    assert capsys.readouterr().out.count(": the same") == 9
    assert "Downloaded the run" in world.client(world.secretariat).get(run.get_absolute_url()).text

    zipfile.ZipFile(io.BytesIO(packed)).extractall(tmp_path / "run")
    record = json.loads((tmp_path / "run/run.json").read_text())
    record["recipe"]["seed"] += 1
    (tmp_path / "run/run.json").write_text(json.dumps(record))
    assert (main(["replay", str(tmp_path / "run")]), "DIFFERENT" in capsys.readouterr().out) == (1, True)

    (tmp_path / "cut.zip").write_bytes(packed[:500])
    assert (main(["replay", str(tmp_path / "cut.zip")]), "is damaged" in capsys.readouterr().err) == (2, True)


def test_a_replay_on_the_server_finds_a_record_that_was_altered(world, run):
    with pytest.raises(ForbiddenError):
        replaying.replay_run(world.staff, run)
    Measurement.objects.filter(pk=run.pk).update(after_effort=1)
    replaying.replay_assessment(world.regulator, run.trial.assessment)
    for replay in Replay.objects.all():
        tasks.attempt("Replay", replay.pk)
    assert [replay.run for replay in Replay.objects.all() if not replay.same] == [run]
    client = world.client(world.regulator)
    assert " with the same result, 1 without" in client.get(f"/assessments/{run.trial.assessment_id}/runs/").text
    assert "1 then, and" in client.get(run.get_absolute_url()).text
