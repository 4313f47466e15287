"""The record of how good the projections were."""

from datetime import date, timedelta

import pytest

from assessment.impact.engines.register import register_engine
from assessment.market_data import daily_figures
from assessment.market_data.models import ProductionDay
from rfc.services import delivery, review
from tests.roadmap.helpers import on
from tests.transparency.helpers import production, published, started
from tests.world import fresh, in_days
from transparency.public import projections, publications
from transparency.services.decisions import publish
from voting.rules import projections as rules

LIVE = date(2027, 6, 1)
API = "/api/v1/public/projections/"


def accepted(world, *extra_seconds, public=True):
    """Production took 600 s, and each request adds its percentage to the work."""
    production(world, {"2026-03-01": 600})
    requests = [world.checked(title=f"Change number {number}") for number in extra_seconds]
    world.assessed(requests[0].window, dict(zip(requests, extra_seconds, strict=True)))
    world.decide(world.ballot(requests[0].window))
    for rfc in requests * public:
        publish(world.secretariat, rfc)
    return [fresh(rfc) for rfc in requests]


def go_live(world, rfc, day=LIVE):
    delivery.record_go_live(world.secretariat, fresh(rfc), day=day, note="It was ready.")


def took(world, seconds, days):
    production(world, {str(LIVE + timedelta(day)): seconds for day in days})


def hide(world, rfc):
    review.recategorise(world.secretariat, fresh(rfc), type="I", reason="Internal.", go_live=in_days(20))


@pytest.fixture
def live(world, time_machine):
    (rfc,) = accepted(world, 20)
    time_machine.move_to(on("2027-07-01"))
    go_live(world, rfc)
    return rfc


def test_it_is_too_early_then_provisional_then_complete_and_follows_a_correction(world, live, time_machine):
    took(world, 800, range(13))
    (line,) = world.client().get(API).json()["results"]
    assert (line["stage"], line["projected_seconds"], line["error_percent"]) == ("too_early", 720, None)
    assert "too early to say" in world.client(world.staff).get(live.get_absolute_url()).text
    assert world.client().get(f"{API}summary/").json()["overall"] is None

    took(world, 800, [13])
    for client, path in ((world.client(), line["path"]), (world.client(world.staff), live.get_absolute_url())):
        assert "So far, the projection was 10% too low" in client.get(path).text

    time_machine.move_to(on("2027-09-10"))
    took(world, 5_000, [90])
    rows = [{"day": LIVE, "auction": "", "first_solution_seconds": 100}]
    seen = daily_figures.compare(ProductionDay, "day_ahead", rows, made_up=True).fingerprint
    daily_figures.store_figures(
        world.secretariat, model=ProductionDay, rows=rows, made_up=True, replacing=seen, reason="Mistyped."
    )
    (line,) = world.client().get(API).json()["results"]
    assert (line["stage"], line["production_seconds"], line["last_day"]) == ("complete", 750, "2027-08-29")
    assert world.client().get(f"{API}summary/").json()["overall"]["mean_percent"] == pytest.approx(-4)
    assert "the mean size of the error is 4.0%" in world.client().get("/public/projections/").text


def test_real_times_are_never_held_against_a_projection_on_made_up_data(world, live):
    production(world, {str(LIVE + timedelta(day)): 800 for day in range(20)}, made_up=False)
    assert projections.lines()[0]["days"] == 0


def test_a_projection_is_held_against_its_own_auctions_only(world, live):
    took(world, 800, range(20))
    other = [ProductionDay(algorithm="day_ahead", made_up=True, day=LIVE, auction="IDA3", first_solution_seconds=9)]
    ProductionDay.objects.bulk_create(other)
    assert projections.lines()[0]["production_seconds"] == 800


def test_nothing_shows_until_the_decision_is_published(world, time_machine):
    (rfc,) = accepted(world, 20, public=False)
    time_machine.move_to(on("2027-07-01"))
    go_live(world, rfc)
    assert projections.lines() == []
    assert "beside production" not in world.client().get(f"/public/requests/{rfc.reference}/").text
    assert "beside production" in world.client(world.staff).get(rfc.get_absolute_url()).text
    publish(world.secretariat, rfc)
    assert len(projections.lines()) == 1


def test_other_changes_are_named_unless_they_are_type_i(world, time_machine):
    first, second = accepted(world, 10, 20)
    time_machine.move_to(on("2027-07-01"))
    go_live(world, first)
    go_live(world, second, date(2027, 6, 20))
    later, earlier = projections.lines()
    assert (later["other_changes"], later["not_yet_live"]) == ([], [])
    assert earlier["other_changes"] == [f"{second.reference} went live on 20 June 2027"]
    assert earlier["not_yet_live"] == [second.reference]

    hide(world, second)
    (line,) = projections.lines()
    assert (line["other_changes"], line["not_yet_live"], line["projected_with"]) == ([], [], [])
    assert f"{second.reference} went live" in world.client(world.staff).get(first.get_absolute_url()).text


def test_an_engine_version_that_went_live_in_the_stretch_is_named(world, live):
    days = {"before": date(2027, 5, 31), "within": date(2027, 6, 20), "to come": date(2027, 7, 2), "prototype": None}
    for algorithm, version, day in [*(("day_ahead", *each) for each in days.items()), ("continuous", "other", LIVE)]:
        register_engine(
            world.secretariat, algorithm=algorithm, version=version, engine="elsewhere", in_production_from=day
        )
    took(world, 800, range(14))
    (line,) = projections.lines()
    assert line["other_changes"] == ["Engine version within went live on 20 June 2027"]
    assert projections.summary(projections.comparisons())["undisturbed"] is None


def test_requests_that_went_live_together_count_once(world, time_machine):
    requests = accepted(world, 10, 20)
    time_machine.move_to(on("2027-07-01"))
    for rfc in requests:
        go_live(world, rfc)
    took(world, 650, range(14))
    summary = projections.summary(projections.comparisons())
    assert (summary["go_lives"], summary["overall"]["count"], summary["undisturbed"]["count"]) == (2, 1, 1)
    assert summary["overall"]["mean_percent"] == pytest.approx(20)


def test_the_yearly_report_has_its_line_and_loses_its_figures_if_it_becomes_type_i(world, live, time_machine):
    took(world, 800, range(14))
    time_machine.move_to(on("2028-01-10"))
    content = str(published(world, started(world, "monitoring", 2027)).content)
    assert f"['{live.reference}: {live.title}', '1 June 2027', '12 min', '13.4 min', '-10.0%']" in content
    assert "the mean size of the error is 10.0%" in content
    hide(world, live)
    content = str(publications.editions().get().content)
    assert (live.reference in content, "10.0%" in content, "12 min" in content) == (False, False, False)


def test_the_projection_is_that_of_what_was_live():
    both, alone = (rules.Projection("day_ahead", frozenset(each), 1, 2, 3, None, False) for each in ("AB", "A"))
    assert [rules.closest([both, alone], "A", set(live)) for live in ("A", "AB")] == [alone, both]
    assert rules.closest([alone], "B", {"A", "B"}) is None


def test_a_measures_stretch_ends_with_it_and_an_unsolved_auction_is_counted_apart():
    times = [(LIVE + timedelta(day), 100 if day < 20 else 900) for day in range(-5, 40)] + [(LIVE, None)]
    seen = rules.stretch(sorted(times, key=lambda time: time[0]), LIVE, date(2027, 8, 1), ends_on=LIVE + timedelta(19))
    assert (seen.stage, seen.days, seen.unsolved, seen.mean, seen.before) == ("complete", 20, 1, 100, 100)
