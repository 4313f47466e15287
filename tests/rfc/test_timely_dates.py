"""A go-live date keeps to the binding date of a legal requirement, and to the 30 days of type I."""

from datetime import date

import pytest

from core.errors import RefusedError
from rfc.choices import CheckItem
from rfc.services import delivery, originators, review, windows, writing
from roadmap.services import entries
from tests.rfc.test_secretariat import ad_hoc
from tests.rfc.test_submitting import EARLY
from tests.world import LEGAL, fresh, in_days

BY_MARCH = LEGAL | {"binding_date": "2028-03-01"}
OUT_OF_REACH = LEGAL | {"binding_date": "2027-09-01"}  # type III can go live in January 2028 at the earliest


def test_a_legal_requirement_cannot_ask_for_a_date_after_its_binding_one(world):
    with pytest.raises(RefusedError, match="from 1 January 2028 to 1 March 2028") as refusal:
        world.submitted(**BY_MARCH, go_live="2029-03-01")
    assert refusal.value.field == "go_live"
    assert world.submitted(**BY_MARCH, go_live="2028-03-01").state == "submitted"


def test_the_roadmap_is_no_way_round_a_binding_date(world):
    with pytest.raises(RefusedError, match="to 1 March 2028"):
        entries.enter(world.staff, world.draft(**BY_MARCH, go_live="2029-03-01"), topic="usage")


def test_an_amendment_that_claims_a_legal_basis_must_keep_to_its_date(world):
    rfc = world.submitted(go_live="2029-03-01")
    with pytest.raises(RefusedError, match="to 1 March 2028"):
        world.amend(rfc, **BY_MARCH)
    world.amend(rfc, **BY_MARCH, go_live="2028-02-01")
    assert rfc.window.name == "January to June 2028"


def test_a_legal_requirement_with_no_timely_date_is_taken_flagged_and_offered_a_faster_way(world):
    rfc = world.submitted(**OUT_OF_REACH)
    for person in (world.staff, world.secretariat):
        assert person.notices.filter(text__contains="type II, or an ad-hoc window").count() == 1
    client, path = world.client(world.secretariat), rfc.get_absolute_url()
    assert "Misses its binding date" in client.get("/requests/").text
    assert client.get(f"/api/v1{path}").json()["misses_binding_date"] is True
    assert 'href="/actions/add-window/?algorithm=day_ahead"' in client.get(path).text


def test_either_faster_way_must_then_be_in_time(world):
    one, other = world.submitted(**OUT_OF_REACH), world.submitted(**OUT_OF_REACH)
    with pytest.raises(RefusedError, match="from 10 May 2027 to 1 September 2027"):
        review.recategorise(world.secretariat, one, type="II", reason="Urgent.")
    review.recategorise(world.secretariat, one, type="II", reason="Urgent.", go_live=date(2027, 9, 1))
    windows.assign_window(world.secretariat, other, window=ad_hoc(world), go_live=date(2027, 8, 2), reason="Urgent.")
    assert "Misses its binding date" not in world.client(world.staff).get("/requests/").text


def test_a_legal_requirement_that_is_late_already_is_put_off_no_further(world):
    rfc = world.submitted(**OUT_OF_REACH)
    with pytest.raises(RefusedError, match="cannot be postponed beyond"):
        originators.postpone(world.staff, rfc, go_live=date(2028, 7, 1), reason="Later.")
    with pytest.raises(RefusedError, match="cannot be postponed beyond"):
        world.amend(rfc, go_live="2028-07-01")
    world.amend(rfc, go_live="2028-01-01")
    assert rfc.go_live == date(2028, 1, 1)


@pytest.mark.parametrize("on_the_roadmap", [False, True])
def test_a_legal_requirement_completed_too_late_for_its_binding_date_can_still_go_on(
    world, time_machine, on_the_roadmap
):
    rfc = world.draft(**LEGAL | EARLY | {"risk_assessment": "Low.", "technical_requirement": ""})
    if on_the_roadmap:
        entries.enter(world.staff, rfc, topic="usage")
    else:
        writing.submit(world.staff, rfc, early=True)
    time_machine.move_to(date(2027, 7, 2))
    world.amend(rfc, technical_requirement="Specified.", **({} if on_the_roadmap else {"go_live": "2028-07-01"}))
    assert (rfc.state, rfc.go_live, rfc.misses_binding_date) == ("submitted", date(2028, 7, 1), True)


def test_an_urgent_legal_requirement_can_become_type_iii_though_that_is_too_late(world):
    rfc = world.submitted(**OUT_OF_REACH, type="II", go_live="2027-08-01")
    review.recategorise(world.secretariat, rfc, type="III", reason="Not urgent.", go_live=date(2028, 1, 1))
    assert rfc.misses_binding_date


def test_a_corrected_binding_date_that_the_request_misses_is_flagged(world):
    rfc = world.submitted(**LEGAL)
    review.correct_legal_basis(
        world.secretariat, rfc, legal_basis="scalability", binding_date=date(2028, 2, 1), reason="A slip."
    )
    assert world.staff.notices.filter(text__contains="after its legally binding date").exists()


def test_a_type_i_request_asks_for_a_date_within_30_days(world):
    with pytest.raises(RefusedError, match="from 10 May 2027 to 9 June 2027"):
        world.submitted(type="I", go_live="2028-01-10")
    assert world.submitted(type="I", go_live="2027-06-09").state == "submitted"


def test_the_30_days_hold_on_amending_postponing_and_recategorising(world, time_machine):
    rfc, standard = world.checked(type="I", go_live="2027-05-30"), world.submitted()
    time_machine.move_to(date(2027, 5, 25))
    late = date(2027, 6, 10)
    for attempt in (
        lambda: world.amend(rfc, go_live=late),
        lambda: originators.postpone(world.staff, rfc, go_live=late, reason="Later."),
        lambda: world.own_ballot(rfc, "postponed", go_live=late),
        lambda: review.recategorise(world.secretariat, standard, type="I", reason="Internal."),
    ):
        with pytest.raises(RefusedError, match="to 9 June 2027"):
            attempt()


def test_once_the_30_days_are_over_a_type_i_request_can_take_a_new_date(world, time_machine):
    rfc = world.submitted(type="I", go_live="2027-05-30")
    time_machine.move_to(date(2027, 6, 10))
    originators.postpone(world.staff, rfc, go_live=in_days(5), reason="Later.")
    assert fresh(rfc).go_live == date(2027, 6, 15)


def test_no_way_of_moving_a_request_puts_its_go_live_before_its_development_ends(world):
    rfc = world.submitted(go_live="2028-09-01")
    review.check(world.secretariat, rfc, confirmed=CheckItem.values, needs_development=True)
    delivery.plan_development(world.secretariat, rfc, ready_by=date(2028, 4, 1), go_live=date(2028, 9, 1))
    early = date(2028, 3, 1)
    for attempt in (
        lambda: world.amend(rfc, go_live=early),
        lambda: windows.assign_window(world.secretariat, rfc, window=None, go_live=early, reason="Sooner."),
        lambda: review.recategorise(world.secretariat, rfc, type="II", reason="Urgent.", go_live=early),
    ):
        with pytest.raises(RefusedError, match="development runs until 1 April 2028"):
            attempt()


def test_a_go_live_after_the_binding_date_must_be_explained(world, time_machine):
    time_machine.move_to(date(2027, 6, 1))
    rfc = world.decided(**LEGAL | {"binding_date": "2027-07-01"}, type="II", go_live="2027-06-20")
    time_machine.move_to(date(2027, 7, 5))
    with pytest.raises(RefusedError, match="due by 1 July 2027"):
        delivery.record_go_live(world.secretariat, rfc, day=date(2027, 7, 2))


def test_an_ad_hoc_window_cannot_be_made_to_have_ended_already(world, time_machine):
    dates = {"complete_by": in_days(1), "decide_by": in_days(9)}
    window = ad_hoc(world, **dates)
    time_machine.move_to(date(2027, 8, 5))
    with pytest.raises(RefusedError, match="has passed"):
        ad_hoc(world, window, **dates, ends_on=date(2027, 8, 2))
