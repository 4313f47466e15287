"""What a request keeps, and what the public is told, when it changes window."""

from datetime import date

import pytest

from rfc import ranking, timeline
from rfc.services import originators, review, windows
from tests.rfc.test_secretariat import ad_hoc, set_frequency
from tests.world import fresh, in_days
from voting.services import consulting

MARCH, SEPTEMBER = date(2028, 3, 15), date(2028, 9, 1)


def postpone(world, rfc, go_live=SEPTEMBER):
    originators.postpone(world.staff, rfc, go_live=go_live, reason="Not ready.")


def assign(world, rfc, go_live, window=None):
    windows.assign_window(world.secretariat, rfc, window=window, go_live=go_live, reason="It fits better.")


def there_and_back(world, rfc):
    for kind in ("II", "III"):
        review.recategorise(world.secretariat, rfc, type=kind, reason="A slip.")


def public_page(world, rfc):
    return world.client().get(f"/public/requests/{rfc.reference}/").text


def ranks_as_postponed(rfc):
    explanation = ranking.rank_of(fresh(rfc)).explanation
    return "postponed" in explanation or "earlier window" in explanation


@pytest.fixture
def consulted(world, time_machine):
    """For 27 days."""
    rfc = world.checked()
    consulting.open_consultation(world.secretariat, rfc, preliminary_decision="Accept.", respond_by=in_days(20))
    time_machine.move_to(date(2027, 6, 6))
    consulting.conclude_consultation(world.secretariat, rfc, outcome="No objection.")
    return rfc


@pytest.mark.parametrize(
    ("move", "decided_by"),
    [
        (lambda world, rfc: set_frequency(world, 4), "2028-01-27"),
        (lambda world, rfc: assign(world, rfc, SEPTEMBER), "2028-07-27"),
        (postpone, "2028-07-27"),
        (lambda world, rfc: world.amend(rfc, go_live=SEPTEMBER), "2028-07-27"),
        (there_and_back, "2028-01-27"),
    ],
    ids=["more windows", "assigned", "postponed", "amended", "recategorised"],
)
def test_the_days_of_a_consultation_go_with_the_request(world, consulted, move, decided_by):
    move(world, consulted)
    assert str(timeline.decide_by(fresh(consulted)).day) == decided_by


def test_the_public_hears_that_a_go_live_moved_only_when_it_did(world):
    rfc = world.submitted()
    set_frequency(world, 4)
    dates = {"starts_on": date(2028, 3, 1), "ends_on": date(2028, 3, 31)}
    window = ad_hoc(world, **dates)
    assign(world, rfc, MARCH, window)
    ad_hoc(world, window, **dates, name="March")
    assert "Submitted" in public_page(world, rfc)
    assert "Go-live moved" not in public_page(world, rfc)
    assign(world, rfc, SEPTEMBER)
    assert public_page(world, rfc).count("Go-live moved to 1 September 2028") == 1


def test_a_scheduled_number_of_windows_outlasts_one_that_is_set_later_and_starts_sooner(world):
    sooner, later = world.submitted(), world.submitted(go_live="2029-03-15")
    set_frequency(world, 12, date(2029, 1, 1))
    set_frequency(world, 4, date(2028, 1, 1))
    assert [fresh(rfc).window.name for rfc in (sooner, later)] == ["January to March 2028", "March 2029"]


@pytest.mark.parametrize("away", [postpone, lambda world, rfc: world.amend(rfc, go_live=SEPTEMBER)])
@pytest.mark.parametrize(
    "back",
    [lambda world, rfc: world.amend(rfc, go_live=MARCH), lambda world, rfc: assign(world, rfc, date(2028, 6, 1))],
)
def test_a_request_back_in_its_first_window_does_not_rank_as_postponed(world, away, back):
    rfc, younger = world.submitted(), world.submitted()
    away(world, rfc)
    assert ranks_as_postponed(rfc)
    back(world, rfc)
    assert [rank.key for rank in ranking.ranked(younger.window)] == [rfc, younger]
    assert not ranks_as_postponed(rfc)


def test_a_request_that_comes_only_part_of_the_way_back_is_still_postponed(world):
    rfc = world.submitted()
    postpone(world, rfc)
    postpone(world, rfc, date(2029, 3, 1))
    world.amend(rfc, go_live=SEPTEMBER)
    assert ranks_as_postponed(rfc)


def test_an_urgent_request_amended_back_returns_to_the_present_window(world):
    rfc = world.submitted(type="II", go_live="2027-08-01")
    postpone(world, rfc, date(2027, 11, 1))
    world.amend(rfc, go_live="2027-08-01")
    assert (rfc.window.name, ranks_as_postponed(rfc)) == ("January to June 2027", False)


def test_an_urgent_request_leaves_an_ad_hoc_window_with_its_date(world):
    rfc = world.submitted(type="II")
    assign(world, rfc, date(2027, 8, 2), ad_hoc(world))
    world.amend(rfc, go_live="2027-06-01")
    assert rfc.window.name == "January to June 2027"


def test_amending_back_from_the_decision_bodys_postponement_gains_no_rank(world):
    rfc = world.decided("postponed")
    assert ranks_as_postponed(rfc)
    world.amend(rfc, go_live=MARCH)
    assert not ranks_as_postponed(rfc)


def test_a_postponed_request_is_checked_again_in_its_new_window(world):
    rfc = world.checked()
    postpone(world, rfc)
    assert fresh(rfc).needs_check
