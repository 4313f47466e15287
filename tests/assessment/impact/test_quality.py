"""Reliability, surplus and repeatability in assessments and prototypes, and the archive for engines elsewhere."""

import csv
import gzip
import hashlib
import io
import zipfile

import pytest
from django.utils.html import strip_tags

from accounts.models import Event
from assessment import tasks
from assessment.impact import starting, summary
from assessment.impact.models import AllInputsArchive, Measurement, QualityCheck, Simulation
from assessment.impact.quality import checking
from assessment.jobs import confined
from coupling.auction.clearing import ENGINES
from coupling.effects.method import SOLVER_RUNS
from coupling.errors import InputError
from coupling.files.session_reader import parse_session
from harness import runs
from harness.kinds import AUCTIONS
from harness.rules.quality import SAME
from roadmap.services import prototypes
from tests.assessment.impact.tabs import all_tabs
from tests.assessment.impact.test_engines import register, send
from tests.rfc.supplying import step, upload
from tests.roadmap.test_research import under_assessment
from tests.transparency.crawler import read
from tests.world import enter_times, fresh
from transparency.reports import research
from transparency.services.decisions import publish

BLOCKS = {"op": "scale_usage", "product": "blocks", "factor": 2}


@pytest.fixture
def clearings(monkeypatch):
    """The limit of each run. A worker's calls are made in this process, so that they can be seen."""
    limits, within_work = [], runs.within_work
    monkeypatch.setattr(confined, "call", lambda function, *args, seconds: function(*args))
    monkeypatch.setattr(runs, "within_work", lambda *args: limits.append(args[-1]) or within_work(*args))
    return limits


def work(*models):
    for model in models:
        for pk in model.objects.filter(state="waiting").values_list("pk", flat=True):
            tasks.attempt(model.__name__, pk)


def test_they_follow_the_verdict_and_reach_the_page_the_api_and_the_public_report(world, clearings):
    world.data_set(days=5)
    rfc = world.checked(operations=[BLOCKS])
    assessment, client = world.assessed(rfc.window), world.client(world.staff)
    assert assessment.state == "done"
    assert "6 checks still to run" in all_tabs(client, assessment)

    work(Simulation, QualityCheck)
    assert clearings.count(SOLVER_RUNS) == 6  # the second runs: the simulations were the first
    found = client.get(f"/api/v1/assessments/{assessment.pk}/").json()["summary"]
    (compared,) = found["trials"][0]["quality"]
    assert (compared["sessions"], compared["indicators"][SAME]["after"], found["quality"]["notes"]) == (3, 100, [])
    page = all_tabs(client, assessment)
    assert ("3 sessions, historical" in page, "no effect on the market" in page) == (True, True)

    again = world.assessed(rfc.window)
    assert summary.summarise(again)["trials"][0]["quality"] == [compared]
    world.decide(world.ballot(rfc.window))
    publish(world.secretariat, fresh(rfc))
    assert "Same on a second run" in read(f"/public/requests/{rfc.reference}/reports/1/pdf/")


def test_a_run_on_another_machine_does_not_stand_for_the_first(world, clearings):
    world.assessed(world.checked(operations=[BLOCKS]).window)
    work(Simulation)
    Simulation.objects.update(machine="another")
    work(QualityCheck)
    assert clearings.count(SOLVER_RUNS) == 4


def test_the_set_proposed_for_acceptance_is_checked_too_but_no_other(world, clearings):
    light, heavy = world.checked(operations=[BLOCKS]), world.checked(operations=[BLOCKS | {"factor": 3}])
    assessment = world.assessed(light.window, {heavy: 70})
    work(QualityCheck)
    checked = [trial["requests"] for trial in summary.summarise(assessment)["trials"] if trial["quality"]]
    assert (checked, QualityCheck.objects.count()) == ([[light.reference, heavy.reference], [light.reference]], 3)


def test_a_check_that_fails_is_named_and_leaves_the_verdict(world, monkeypatch):
    def refuse(*_, **__):
        raise InputError("it needed more memory")

    assessment = world.assessed(world.checked().window)
    monkeypatch.setattr(confined, "call", refuse)
    work(QualityCheck)
    page = all_tabs(world.client(world.staff), assessment)
    assert ("could not be checked: it needed more memory" in page, "verdict: passes" in page) == (True, True)


def test_no_amount_answers_to_orders_that_a_party_supplied(world, clearings):
    world.data_set()
    orders = b"day,period,zone,side,price,volume,type,id\n2026-03-01,H1,NORD,sell,30,50,block,b\n"
    assessment = world.assessed(world.checked(operations=[step(upload(world.staff, orders, "orders"))]).window)
    work(QualityCheck)
    found = summary.summarise(assessment)
    figures = found["trials"][0]["quality"][0]["indicators"]
    assert [key for key, each in figures.items() if each["after"] is not None] == ["solved", SAME]
    assert (figures["gap"]["before"] is not None, "supplied orders" in found["quality"]["notes"][0]) == (True, True)


def test_a_partys_trial_run_has_none(world):
    tried = starting.try_request(world.staff, world.draft(), data_set=world.data_set())
    enter_times()
    checking.check(fresh(tried).combined)
    assert (fresh(tried).state, QualityCheck.objects.count(), summary.summarise(tried)["quality"]) == ("done", 0, None)


def test_a_prototype_shows_them_in_its_study_the_programme_and_the_yearly_report(world):
    solution = under_assessment(world, "functionality", operations=[BLOCKS])
    version, programme = ENGINES["production"].version, solution.programme
    study = prototypes.compare(world.secretariat, solution, version=version, data_set=world.data_set())
    enter_times()
    work(QualityCheck)
    client = world.client(world.staff)
    for path in (
        study.get_absolute_url(),
        programme.get_absolute_url(),
        f"/public/research/day-ahead/{programme.year}/",
    ):
        assert "Same on a second run" in strip_tags(client.get(path).text), path
    (variant,) = client.get(f"/api/v1/studies/{study.pk}/").json()["results"]["variants"]
    assert variant["quality"][0]["indicators"][SAME]["after"] == 100
    (result,) = research.programme_of("day_ahead", programme.year)["solutions"][0]["results"]
    assert "Same on a second run: 100% to 100%" in research.result_in_words(result)


@pytest.fixture
def held(world):
    register(world, "Vendor 11")
    world.data_set(days=2)
    return world.start(world.checked(operations=[BLOCKS]).window)


def archive_of(world, assessment):
    client, path = world.client(world.secretariat), f"/assessments/{assessment.pk}/inputs/"
    assert "A worker is building them" in client.get(path).text
    work(AllInputsArchive)
    return zipfile.ZipFile(io.BytesIO(client.get(path).getvalue()))


def table_in(archive):
    return list(csv.DictReader(io.StringIO(archive.read("times.csv").decode("utf-8-sig"))))


def as_csv(rows):
    writer = csv.DictWriter(text := io.StringIO(), list(rows[0]))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def test_one_archive_holds_every_session_and_its_table_comes_back_with_the_figures(world, held, clearings):
    archive = archive_of(world, held)
    rows = table_in(archive)
    assert (len(rows), len(archive.namelist())) == (4, 3 + 8)
    for row in rows:
        run = Measurement.objects.get(pk=row["run"])
        sides = AUCTIONS.sides(parse_session(run.session.content(), run.session.file_name), run.recipe)
        packed = [gzip.decompress(archive.read(row[f"{side}_file"])) for side in ("before", "after")]
        assert [hashlib.sha256(each).hexdigest() for each in packed] == [AUCTIONS.hash(each) for each in sides]
        row |= {"before (s)": 600, "after (s)": 610}
    assert Event.objects.filter(code="assessment.inputs_downloaded").count() == 1

    figures = {"before_gap (EUR)": 100, "after_gap (EUR)": 300, f"before_{SAME}": "yes", f"after_{SAME}": "yes"}
    rows[0] |= figures
    send(world, held, as_csv([*rows, rows[0] | {"after_gap (EUR)": 500, f"after_{SAME}": "no"}]))
    page = all_tabs(world.client(world.secretariat), held)
    assert "measured elsewhere and imported" in page
    (compared,) = summary.summarise(fresh(held))["trials"][0]["quality"]
    found = {key: (each["before"], each["after"]) for key, each in compared["indicators"].items()}
    assert (found["gap"], found[SAME], found["gain_in_extended_time"]) == ((100, 400), (100, 0), (None, None))
    assert "not waiting for times" in world.client(world.secretariat).get(f"/assessments/{held.pk}/inputs/").text


def test_trials_share_the_sessions_without_the_change_and_missing_figures_are_said_to_be(world, clearings):
    register(world, "Vendor 11")
    world.checked(operations=[BLOCKS])
    assessment = world.start(world.checked(operations=[BLOCKS | {"factor": 3}]).window)
    send(world, assessment, as_csv([{"run": run.pk, "before": 100, "after": 900} for run in Measurement.objects.all()]))
    archive = archive_of(world, assessment)
    assert (len(table_in(archive)), len(archive.namelist())) == (4, 3 + 2 + 4)
    send(world, assessment, as_csv([row | {"before (s)": 100, "after (s)": 900} for row in table_in(archive)]))
    page = all_tabs(world.client(world.secretariat), assessment)
    assert "No figures on surplus or repeatability were imported" in page


@pytest.mark.parametrize(
    ("cells", "message"),
    [("no solution,5,", "needs a valid solution"), ("700,-5,", "at least 0"), ("700,,perhaps", "expected yes or no")],
)
def test_bad_figures_store_nothing(world, held, cells, message):
    page = send(world, held, f"run,before,after,after_gap,after_{SAME}\n{Measurement.objects.first().pk},600,{cells}")
    assert (message in page, "row 2" in page, QualityCheck.objects.count()) == (True, True, 0)
    assert set(Measurement.objects.values_list("state", flat=True)) == {"held"}


def test_the_archive_is_for_the_secretariat_and_regulators(world, held):
    path = f"/assessments/{held.pk}/inputs/"
    assert [world.client(user).get(path).status_code for user in (world.staff, None)] == [403, 302]
    assert not AllInputsArchive.objects.exists()
