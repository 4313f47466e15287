import math
from datetime import date

import pytest

from core.errors import RefusedError
from harness.rules.baseline import operations_of
from rfc.services import review
from roadmap.services import entries
from roadmap.studies.forecast import run_forecast
from tests.roadmap.helpers import THE_REST, agreed_editions, edition, entered, finish
from tests.transparency.helpers import production
from tests.world import BLOCKS, fresh, in_days, run_measurements


def scaling(world, factor, go_live, **more):
    return entered(world, operations=[BLOCKS | {"factor": factor}], go_live=go_live, **more)


def forecast(world, seconds):
    """Time in proportion to the blocks, which grow by 20% a year. Production takes these seconds, of its 1,800."""

    def of(trial):
        scalings = [each for each in operations_of(trial.changes) if each.product == "blocks"]
        return 100 * math.prod(each.factor for each in scalings)

    production(world, {"2027-05-01": seconds}, made_up=world.data_set().made_up)
    return finish(run_forecast(world.secretariat, data_set=world.data_set()), of)


def test_it_names_the_window_and_the_request_that_use_up_the_headroom(world):
    first, third = scaling(world, 2, "2028-03-01"), scaling(world, 3, "2028-11-01")
    second, fourth = scaling(world, 1.1, "2028-08-01"), scaling(world, 1.1, "2028-12-01")
    findings = forecast(world, 300).findings
    assert [(each["references"], each["adequate"]) for each in findings["windows"]] == [
        ([], True),
        ([], True),
        ([first.reference], True),
        ([second.reference, third.reference, fourth.reference], False),
        ([], False),
        ([], False),
    ]
    assert (findings["runs_out_in"], findings["culprit"]) == ("July to December 2028", third.reference)
    years = (date(2028, 12, 31) - date(2027, 5, 10)).days / 365.25
    assert findings["windows"][3]["production_seconds"] == pytest.approx(300 * 2 * 1.1 * 3 * 1.1 * 1.2**years)


def test_no_request_is_blamed_for_what_growth_alone_does(world):
    scaling(world, 1.01, "2028-03-01")
    findings = forecast(world, 1550).findings
    assert (findings["runs_out_in"], findings["culprit"]) == ("January to June 2028", None)
    assert "Growth" in findings["summary"]


def test_accepted_changes_count_once_and_an_accepted_entry_can_be_named(world):
    outside, inside = world.checked(), world.checked()
    world.assessed(inside.window)
    world.decide(world.ballot(inside.window))
    entries.enter(world.secretariat, inside, topic="usage")
    findings = forecast(world, 400).findings
    assert (findings["culprit"], outside.reference in str(findings)) == (inside.reference, False)
    assert findings["windows"][2]["production_seconds"] == pytest.approx(400 * 2 * 2 * 1.2 ** (417 / 365.25))


def test_it_reaches_every_entry_and_says_what_it_left_out(world):
    vague, far = entered(world, operations=[]), scaling(world, 99, "2040-01-01")
    findings = forecast(world, 100).findings
    assert (findings["left_out"], findings["culprit"]) == ([vague.reference], far.reference)
    assert [each["name"] for each in findings["windows"][-2:]] == ["January to June 2032", "January to June 2040"]
    assert "Growth is counted for 5 years only" in findings["summary"]


def test_it_covers_every_window_of_next_years_edition(world):
    scaling(world, 2, "2028-03-01")
    forecast(world, 100)
    put = edition(world, 2028, agreed=False)
    assert put.ends_on == date(2029, 12, 31)
    assert put.forecast.findings["windows"][-1]["ends_on"] == "2029-12-31"


def test_a_change_accepted_since_puts_it_out_of_date(world):
    scaling(world, 2, "2028-09-01")
    forecast(world, 100)
    world.decided()
    assert "accepted changes are no longer those" in world.client(world.staff).get("/roadmap/").text


def test_an_edition_carries_only_a_forecast_of_its_own_entries(world):
    rfc, client = scaling(world, 30, "2028-03-01", **THE_REST), world.client(world.staff)
    forecast(world, 100)
    assert "Takes the last headroom" in client.get("/roadmap/").text
    world.amend(rfc, go_live="2028-09-01")
    page = client.get("/roadmap/").text
    assert ("Out of date" in page, "Takes the last headroom" in page) == (True, False)
    with pytest.raises(RefusedError, match="The roadmap has changed since"):
        edition(world, 2027)
    assert edition(world, 2027, without_forecast=True).forecast is None
    forecast(world, 100)
    assert f"{rfc.reference} takes it there" in client.get(edition(world).get_absolute_url()).text
    review.recategorise(world.secretariat, rfc, type="I", reason="Internal.", go_live=in_days(20))
    assert rfc.reference not in str(agreed_editions())


def test_the_engine_clears_each_window_with_all_changes_so_far(world):
    scaling(world, 2, "2028-03-01")
    scaling(world, 2, "2028-09-01")
    study = run_forecast(world.secretariat, data_set=world.data_set())
    run_measurements()
    stored = study.sessions.get().usage.count("blocks")
    growth = [trial.measurements.get(draw=0).after_usage["blocks"] / stored for trial in study.trials.all()]
    assert growth == pytest.approx([1.03, 1.12, 2 * 1.23, 4 * 1.35, 4 * 1.48, 4 * 1.62], rel=0.1)
    assert "cannot be judged" in world.client(world.staff).get(fresh(study).get_absolute_url()).text
