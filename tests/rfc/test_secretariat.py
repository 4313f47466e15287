from datetime import date
from decimal import Decimal

import pytest

from core.errors import RefusedError
from rfc import ranking, timeline
from rfc.choices import CheckItem
from rfc.services import delivery, originators, review, windows
from tests.world import BUG_FIX, LEGAL, fresh, in_days


def set_frequency(world, windows_a_year, starts_on=date(2028, 1, 1)):
    values = timeline.Frequency(windows_a_year)
    windows.set_frequency(
        world.secretariat, policy=timeline.WINDOWS, algorithm="day_ahead", starts_on=starts_on, values=values
    )


def test_a_point_left_unconfirmed_needs_a_note(world):
    with pytest.raises(RefusedError, match="Say what is wrong"):
        review.check(world.secretariat, world.submitted(), confirmed=["a"])


def test_recategorising_changes_the_timeline_and_tells_the_originator(world):
    rfc = world.checked()
    review.recategorise(world.secretariat, rfc, type="II", reason="It is urgent.")
    assert (rfc.window.name, rfc.checked) == ("January to June 2027", False)
    assert "now to be decided by 30 June 2027" in world.staff.notices.first().text


def test_a_request_recategorised_as_type_iii_needs_a_date_that_it_can_reach(world):
    rfc = world.submitted(**BUG_FIX | {"anticipated_usage": ""})
    with pytest.raises(RefusedError, match="earliest go-live date is 1 January 2028"):
        review.recategorise(world.secretariat, rfc, type="III", reason="Not urgent.")
    review.recategorise(world.secretariat, rfc, type="III", reason="Not urgent.", go_live=date(2028, 1, 1))
    assert (rfc.window.name, rfc.state) == ("January to June 2028", "amendment_requested")


def test_a_question_is_answered_once(world):
    rfc = world.submitted()
    review.ask(world.secretariat, rfc, text="How many?", answer_by=in_days(5))
    originators.answer(world.staff, rfc, question=rfc.questions.get(), answer="Forty.")
    with pytest.raises(RefusedError):
        originators.answer(world.voters[0], rfc, question=rfc.questions.get(), answer="Fifty.")
    assert rfc.questions.get().answer == "Forty."


def test_a_flagged_request_is_moved_with_a_recorded_reason(world):
    flagged, plain = world.submitted(natures=["coupling", "products"]), world.submitted()
    assert not review.move_rank.allows(world.secretariat, plain)
    review.move_rank(world.secretariat, flagged, position=2, reason="Mostly a product.")
    ranks = ranking.ranked(plain.window)
    assert [rank.key for rank in ranks] == [plain, flagged]
    assert ranks[1].explanation.endswith("Mostly a product.")


def test_an_ad_hoc_window_has_its_own_deadline_and_moves_no_other(world):
    standard, urgent = world.submitted(), world.submitted(type="II")
    dates = {
        "starts_on": date(2027, 8, 1),
        "ends_on": date(2027, 8, 7),
        "complete_by": in_days(1),
        "decide_by": date(2027, 7, 20),
    }
    window = windows.save_window(world.secretariat, algorithm="day_ahead", name="August", **dates)
    windows.assign_window(world.secretariat, urgent, window=window, go_live=date(2027, 8, 2), reason="Quicker.")
    assert timeline.decide_by(urgent).day == date(2027, 7, 20)
    assert timeline.complete_by(world.submitted()).day == timeline.complete_by(fresh(standard)).day == date(2027, 6, 30)


def test_more_windows_move_undecided_requests_and_their_deadlines(world, time_machine):
    time_machine.move_to(date(2026, 12, 1))
    rfc, intraday = world.submitted(), world.submitted(algorithm="intraday")
    set_frequency(world, 4, date(2027, 1, 1))
    assert (fresh(rfc).window.name, timeline.complete_by(fresh(rfc)).day) == (
        "January to March 2028",
        date(2027, 9, 30),
    )
    assert fresh(intraday).window.name == "January to June 2028"
    assert "January to March 2028" in world.staff.notices.first().text


def test_a_year_has_at_least_two_windows(world):
    with pytest.raises(RefusedError, match="at least two"):
        set_frequency(world, 1)


def test_a_request_that_needs_development_joins_its_window_only_afterwards(world):
    rfc = world.submitted()
    review.check(world.secretariat, rfc, confirmed=CheckItem.values, needs_development=True)
    with pytest.raises(RefusedError, match="no plan yet"):
        world.own_ballot(rfc)
    with pytest.raises(RefusedError, match="before the development ends"):
        delivery.plan_development(world.secretariat, rfc, ready_by=date(2028, 2, 1), go_live=date(2028, 3, 15))
    delivery.plan_development(world.secretariat, rfc, ready_by=date(2028, 2, 1), go_live=date(2028, 9, 1))
    ballot = world.own_ballot(rfc)
    assert ranking.ranked(rfc.window) == []
    world.decide(ballot)
    assert (fresh(rfc).state, ranking.ranked(rfc.window)) == ("in_development", [])
    delivery.complete_development(world.secretariat, rfc)
    assert (rfc.window.name, ranking.rank_of(rfc).position) == ("July to December 2028", 1)


def test_a_late_go_live_must_be_explained(world, time_machine):
    rfc = world.decided()
    assert timeline.implement_by(rfc).day == date(2027, 11, 10)
    time_machine.move_to(date(2028, 3, 15))
    with pytest.raises(RefusedError, match="due by 10 November 2027"):
        delivery.record_go_live(world.secretariat, rfc, day=date(2028, 3, 15))
    delivery.record_go_live(world.secretariat, rfc, day=date(2028, 3, 15), note="As agreed.")
    assert rfc.state == "implemented"


@pytest.mark.parametrize(
    ("category", "kind", "shares"),
    [
        ("national", "implementation", {"NEMO One": "800.00"}),
        ("regional", "implementation", {"State A": "600.00", "NEMO Two": "200.00"}),
        ("national", "assessment", {"State A": "600.00", "NEMO One": "100.00", "NEMO Two": "100.00"}),
    ],
)
def test_costs_fall_by_their_category(world, category, kind, shares):
    rfc = world.submitted(cost_category=category)
    delivery.share_cost(
        world.secretariat, rfc, kind=kind, amount=Decimal(800), states=[world.state], nemos=[world.rival]
    )
    assert dict(rfc.costs.get().shares) == shares


def ad_hoc(world, window=None, **changes):
    dates = {
        "starts_on": date(2027, 8, 1),
        "ends_on": date(2027, 8, 7),
        "complete_by": in_days(1),
        "decide_by": in_days(9),
    }
    return windows.save_window(
        world.secretariat, window, **{"algorithm": "day_ahead", "name": "August"} | dates | changes
    )


def test_an_ad_hoc_window_can_be_corrected_and_removed_while_that_harms_nothing(world):
    windows.remove_window(world.secretariat, ad_hoc(world))
    window, rfc = ad_hoc(world), world.submitted()
    with pytest.raises(RefusedError, match="has this name"):
        ad_hoc(world)
    windows.assign_window(world.secretariat, rfc, window=window, go_live=date(2027, 8, 7), reason="Sooner.")
    with pytest.raises(RefusedError, match="must stay within it"):
        ad_hoc(world, window, ends_on=date(2027, 8, 6))
    ad_hoc(world, window, decide_by=in_days(20))
    assert timeline.decide_by(fresh(rfc)).day == in_days(20)
    assert not windows.remove_window.allows(world.secretariat, window)


def test_leaving_an_ad_hoc_window_is_no_way_into_one_that_has_closed(world):
    rfc = world.submitted()
    windows.assign_window(world.secretariat, rfc, window=ad_hoc(world), go_live=date(2027, 8, 7), reason="Sooner.")
    with pytest.raises(RefusedError, match="1 January 2028 or later"):
        originators.postpone(world.staff, rfc, go_live=date(2027, 9, 1), reason="Later.")
    with pytest.raises(RefusedError, match="had to be complete by"):
        world.amend(rfc, go_live="2027-09-01")


def test_only_the_secretariat_corrects_a_binding_date(world):
    rfc = world.submitted(**LEGAL)
    review.correct_legal_basis(
        world.secretariat, rfc, legal_basis="scalability", binding_date=date(2029, 1, 1), reason="A slip."
    )
    assert fresh(rfc).latest_revision.content["binding_date"] == "2029-01-01"


def test_a_closed_request_made_type_i_by_mistake_can_return(world):
    rfc = world.decided()
    review.recategorise(world.secretariat, rfc, type="I", reason="A slip.")
    with pytest.raises(RefusedError, match="a type that it had"):
        review.recategorise(world.secretariat, rfc, type="II", reason="Undone.")
    review.recategorise(world.secretariat, rfc, type="III", reason="Undone.")
    assert (rfc.type, rfc.window.name) == ("III", "January to June 2028")


def test_a_go_live_before_its_window_must_be_explained(world):
    with pytest.raises(RefusedError, match="Say why it went live before"):
        delivery.record_go_live(world.secretariat, world.decided(), day=in_days(0))
