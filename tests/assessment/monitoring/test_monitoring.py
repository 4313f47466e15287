"""Usage, breaches and studies (Art. 7 to 9)."""

from datetime import date, timedelta

import pytest

from accounts import clock
from assessment import tasks
from assessment.impact.models import Simulation
from assessment.market_data.daily_figures import store_figures
from assessment.market_data.models import PartyUsage
from assessment.monitoring import breaches
from assessment.monitoring import steps as breach_steps
from assessment.monitoring.models import Breach
from assessment.studies import figures
from assessment.studies import steps as study_steps
from assessment.studies.impact import study_impact
from assessment.studies.scalability import study_scalability
from assessment.studies.usage_range import study_usage_range
from assessment.usage.history import UsageHistory
from core.errors import RefusedError
from tests.assessment.production import report, time_by_blocks
from tests.sessions import store
from tests.world import fresh, run_measurements, session_bytes


def open_steps():
    return [*breach_steps.open_steps(), *study_steps.open_steps()]


def test_a_breach_opens_the_steps_and_tells_the_regulators(world):
    report(world, [600] * 88 + [1900] * 2, last=date(2027, 5, 7))
    assert not Breach.objects.exists()
    report(world, [1900], last=date(2027, 5, 8))
    breach = Breach.objects.get()
    assert (breach.began_on, breach.steps_left) == (date(2027, 5, 6), list("abcde"))
    assert "87 of 90 sessions were within 30 min" in world.regulator.notices.get().text
    assert "breach from 6 May 2027</a> is open" in world.client(world.regulator).get("/").text
    assert [step.article for step in open_steps()] == ["Art. 8(2)(a)"]

    report(world, [None])
    assert Breach.objects.get().last_day == date(2027, 5, 9)
    with pytest.raises(RefusedError, match=r"still requires \(a\), \(b\), \(c\), \(d\) and \(e\)"):
        breaches.close_breach(world.secretariat, breach)
    for point in "abcde":
        breaches.record_step(world.secretariat, breach, point=point, text=f"Step {point}.")
    assert world.regulator.notices.first().text.endswith("Step d.")
    breaches.close_breach(world.secretariat, breach)

    report(world, [600], last=date(2027, 5, 10))
    assert Breach.objects.count() == 1, "the same slow days must not open another"


def test_made_up_days_never_count_towards_a_real_breach(world):
    report(world, [5000] * 5, last=date(2027, 5, 1), made_up=True)
    report(world, [600] * 5)
    assert [breach.made_up for breach in Breach.objects.all()] == [True]
    found = world.client(world.staff).get("/api/v1/monitoring/").json()["production"]
    assert (found["made_up"], found["recent"]["sessions"], found["headroom_percent"]) == (False, 5, 200)


def test_a_non_compliance_is_reported_in_the_browser(world):
    form = {"algorithm": "intraday", "began_on": "2027-05-01", "description": "<b>Ramps</b> are ignored."}
    page = world.client(world.secretariat).post("/actions/report-non-compliance/", form, follow=True).text
    assert "&lt;b&gt;Ramps" in page
    assert world.regulator.notices.get().text.startswith("Intraday auction non-compliance from 1 May 2027")


@pytest.fixture
def two_springs(world):
    days = [(date(year, month, 1), steps) for year, steps in ((2026, 8), (2027, 12)) for month in (2, 3, 4)]
    return store(world.secretariat, *(session_bytes(day, steps) for day, steps in days), name="Springs")


def test_anticipated_usage_follows_the_growth_that_was_observed(world, two_springs):
    history = UsageHistory(two_springs)
    blocks = next(line for line in history.lines() if line.key == "blocks")
    assert (blocks.effective, blocks.trend_percent, blocks.anticipated) == (12, 50, 18)
    assert sum(line.effective for line in history.by_zone("blocks")) == pytest.approx(12)
    assert world.start(world.checked().window).growth.blocks_percent == 20, "that data set shows no trend"


def test_a_party_sees_only_its_own_usage(world, two_springs):
    rows = [
        {"day": date(2027, 4, 1), "party_id": party.pk, "functionality": "blocks", "zone": "", "count": count}
        for party, count in ((world.nemo, 4321), (world.rival, 8765))
    ]
    store_figures(world.secretariat, model=PartyUsage, rows=rows)
    for path in ("/monitoring/usage/blocks/", "/api/v1/monitoring/usage/blocks/"):
        own, every = (world.client(user).get(path).text for user in (world.staff, world.regulator))
        assert ("4321" in own, "8765" in own, "NEMO Two" in own, "8765" in every) == (True, False, False, True)


@pytest.mark.parametrize("query", ["?algorithm=x", "?data_set=x", "?data_set=" + "9" * 30, "usage/unknown/"])
def test_an_unknown_choice_is_not_found(world, query):
    assert world.client(world.staff).get(f"/monitoring/{query}").status_code == 404


def test_the_dashboard_says_what_it_lacks(world):
    page = world.client(world.secretariat).get("/monitoring/").text
    assert ("no breach can be detected" in page, "No sessions are stored" in page) == (True, True)


def test_the_usage_range_is_where_productions_headroom_ends(world, time_machine):
    report(world, [450] * 10, last=date(2026, 3, 1), made_up=True)
    study = time_by_blocks(study_usage_range(world.secretariat, data_set=world.data_set(steps=20)))
    assert 80 / 1.1 <= study.findings["range"]["blocks"] <= 80
    assert "Block orders" in world.client(world.staff).get(study.get_absolute_url()).text

    assert list(open_steps()) == []
    time_machine.shift(timedelta(days=320))
    assert [(step.what, step.due) for step in open_steps()] == [("Review the usage range", date(2028, 5, 10))]


def test_real_usage_is_never_held_against_a_range_found_on_made_up_data(world, two_springs):
    report(world, [450] * 10, made_up=True)
    study = time_by_blocks(study_usage_range(world.secretariat, data_set=world.data_set()))
    client = world.client(world.staff)
    for data_set, shown in ((study.data_set, True), (two_springs, False)):
        query = {"data_set": data_set.pk}
        lines = client.get("/api/v1/monitoring/", query).json()["usage"]["lines"]
        assert any(line["range"] for line in lines) == shown
        assert (study.findings["summary"] in client.get("/monitoring/", query).text) == shown


def test_scalability_counts_growth_and_the_requests_under_way(world):
    report(world, [1000] * 10, last=date(2026, 3, 1), made_up=True)
    world.submitted()
    study = time_by_blocks(study_scalability(world.secretariat, data_set=world.data_set(steps=20)))
    assert {each["key"]: each["adequate"] for each in figures.variants(study)} == {
        "1": True,
        "1+": False,
        "3": True,
        "3+": False,
    }
    assert figures.variants(study)[0]["production_seconds"] == pytest.approx(1200)
    client = world.client(world.regulator)
    assert "adequate only without the requests under way" in client.get("/monitoring/").text
    assert client.get("/api/v1/assessments/").json()["results"] == []
    assert client.get(f"/api/v1/studies/{study.pk}/").json()["findings"]["adequate"] is False


def test_a_products_impact_is_measured_with_and_without_it_on_the_real_engine(world):
    study = study_impact(world.secretariat, data_set=world.data_set(steps=30))
    run_measurements()
    for simulation in Simulation.objects.all():
        tasks.attempt("Simulation", simulation.pk)
    [without_blocks] = figures.variants(fresh(study))
    assert (without_blocks["key"], figures.usage_of(study.trials.get())["blocks"]) == ("blocks", 0)
    assert fresh(study).findings["savings"] == {"blocks": -without_blocks["increase_percent"]}
    assert clock.day_of(fresh(study).finished_at) == date(2027, 5, 10)
    assert "What it does to the market" in world.client(world.staff).get(study.get_absolute_url()).text
