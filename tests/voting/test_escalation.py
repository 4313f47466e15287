from datetime import date, timedelta

import pytest

from accounts import clock
from core.errors import RefusedError
from rfc import timeline
from rfc.services import delivery
from tests.world import LEGAL, fresh, in_days
from transparency.services.decisions import publish
from voting.services import ballots, consulting, escalating


def failed(world, **content):
    rfc = world.checked(**content)
    world.assessed(rfc.window)
    world.decide(world.ballot(rfc.window), against=[rfc])
    return fresh(rfc)


def refer(world, rfc, panel, days=30):
    escalating.refer_to_tribunal(
        world.secretariat, rfc, panel=panel, documents_received_on=clock.today(), ruling_by=in_days(days)
    )


def test_a_consultation_stops_the_clock_and_the_vote(world, time_machine):
    rfc = world.checked()
    world.assessed(rfc.window)
    time_machine.move_to(date(2027, 12, 1))
    consulting.open_consultation(world.secretariat, rfc, preliminary_decision="Accept.", respond_by=in_days(30))
    assert not ballots.open_window_ballot.allows(world.secretariat, rfc.window)
    time_machine.shift(timedelta(days=40))
    assert not timeline.decide_by(rfc).overdue
    consulting.conclude_consultation(world.secretariat, rfc, outcome="No objection.")
    time_machine.shift(timedelta(days=5))
    assert timeline.decide_by(fresh(rfc)).day == date(2028, 2, 9)
    assert ballots.open_window_ballot.allows(world.secretariat, rfc.window)


def test_a_proposal_to_update_the_criteria_is_due_in_30_days(world):
    rfc = world.decided("criteria")
    assert (rfc.state, rfc.criteria_updates.get().due_by, rfc.decisions.count()) == ("submitted", date(2027, 6, 9), 0)
    consulting.record_criteria_proposal(world.secretariat, rfc, note="Sent to ACER.")
    assert "update the criteria" in world.regulator.notices.get().text


def test_a_ballot_without_a_quorum_escalates(world, time_machine):
    rfc = world.checked(type="I")
    ballot = world.own_ballot(rfc)
    time_machine.shift(timedelta(days=11))
    ballots.close_ballot(world.secretariat, ballot)
    assert (rfc.motions.get().result, rfc.escalations.get().cause) == ("no_quorum", "failed")


def test_a_settlement_returns_a_failed_matter_to_the_same_assessment(world):
    rfc = failed(world)
    assert not ballots.open_window_ballot.allows(world.secretariat, rfc.window)
    escalating.settle(world.secretariat, rfc, terms="Vote again.")
    world.decide(world.ballot(rfc.window))
    assert fresh(rfc).state == "accepted"


def test_the_tribunal_comes_after_fourteen_days_and_its_ruling_is_final(world, time_machine):
    rfc, panel = failed(world), world.tribunal()[:5]
    time_machine.shift(timedelta(days=14))
    with pytest.raises(RefusedError, match="Talks run until 24 May 2027"):
        refer(world, rfc, panel)
    time_machine.shift(timedelta(days=1))
    refer(world, rfc, panel)
    escalating.record_ruling(world.secretariat, rfc, outcome="accepted", reasons="It meets the criteria.")
    assert (rfc.state, rfc.escalated, rfc.decisions.get().decided_by) == ("accepted", False, "tribunal")
    with pytest.raises(RefusedError, match="ruling is final"):
        escalating.challenge(world.voters[1], rfc, grounds="Still no.")


@pytest.mark.parametrize(
    ("seats", "days", "message"),
    [
        ([0, 2, 3, 4], 30, "5 members"),
        ([2, 3, 4, 5, 6], 30, "chair or the vice-chair"),
        ([0, 1, 2, 3, 5], 30, "experts in optimisation"),
        ([1, 2, 3, 4, 5], 20, "fifteen working days"),
    ],
)
def test_the_panel_and_its_deadline_follow_the_rules(world, seats, days, message):
    rfc, roster = world.decided("escalate"), world.tribunal()
    with pytest.raises(RefusedError, match=message):
        refer(world, rfc, [roster[seat] for seat in seats], days)


@pytest.mark.parametrize(
    ("decision", "ruling", "go_live", "state", "window"),
    [
        ("accepted", "uphold", None, "accepted", "January to June 2028"),
        ("accepted", "rejected", None, "rejected", "January to June 2028"),
        ("postponed", "uphold", None, "submitted", "July to December 2028"),
        ("postponed", "accepted", None, "accepted", "January to June 2028"),
        ("postponed", "postponed", date(2029, 1, 1), "submitted", "January to June 2029"),
    ],
)
def test_a_challenge_suspends_the_decision_until_the_ruling(
    world, time_machine, decision, ruling, go_live, state, window
):
    rfc = world.decided(decision)
    escalating.challenge(world.voters[1], rfc, grounds="Discriminatory.")
    assert not delivery.record_go_live.allows(world.secretariat, rfc)
    time_machine.shift(timedelta(days=15))
    refer(world, rfc, world.tribunal()[:5])
    escalating.record_ruling(world.secretariat, rfc, outcome=ruling, reasons="Ruled.", go_live=go_live)
    assert (fresh(rfc).state, fresh(rfc).window.name, rfc.decisions.count()) == (state, window, 2)


def test_a_challenged_decision_may_be_set_aside_by_agreement(world):
    rfc = world.decided("rejected")
    escalating.challenge(world.voters[0], rfc, grounds="New facts.")
    escalating.settle(world.secretariat, rfc, terms="Take it again.", decide_again=True)
    world.assessed(rfc.window)
    world.decide(world.ballot(rfc.window))
    assert fresh(rfc).state == "accepted"


def test_only_the_regulators_can_move_a_binding_date_and_nobody_can_reject(world):
    assert not escalating.refer_to_regulators.allows(world.secretariat, failed(world, algorithm="intraday"))
    rfc = failed(world, **LEGAL)
    escalating.refer_to_regulators(world.secretariat, rfc, reason="Not secure.")
    with pytest.raises(RefusedError, match="cannot be rejected"):
        escalating.record_ruling(world.secretariat, rfc, outcome="rejected", reasons="No.")
    later = date(2028, 12, 1)
    escalating.record_ruling(
        world.secretariat, rfc, outcome="postponed", reasons="More time.", go_live=later, binding_date=later
    )
    assert (fresh(rfc).go_live, fresh(rfc).binding_date, rfc.decisions.get().decided_by) == (later, later, "regulators")


def test_a_postponement_that_is_set_aside_is_undone_and_not_published(world):
    rfc = world.decided("postponed")
    escalating.challenge(world.voters[0], rfc, grounds="There was room.")
    escalating.settle(world.secretariat, rfc, terms="Take it again.", decide_again=True)
    rfc = fresh(rfc)
    assert (rfc.go_live, rfc.window.name, rfc.postponed_by_decision) == (
        date(2028, 3, 15),
        "January to June 2028",
        False,
    )
    assert not publish.allows(world.secretariat, rfc)


def test_the_public_is_told_when_a_published_decision_is_set_aside(world):
    rfc = world.decided()
    publish(world.secretariat, rfc)
    escalating.challenge(world.voters[1], rfc, grounds="Unfair.")
    escalating.settle(world.secretariat, rfc, terms="Take it again.", decide_again=True)
    page = f"/public/requests/{rfc.reference}/"
    for path in ("/", page, f"{page}reports/1/", f"/api/v1{page}"):
        assert "challenged and set aside" in world.client().get(path).text


def test_a_consultation_ends_early_only_on_purpose(world):
    rfc = world.submitted()
    consulting.open_consultation(world.secretariat, rfc, preliminary_decision="Accept.", respond_by=in_days(30))
    with pytest.raises(RefusedError, match="until the end of 9 June 2027"):
        consulting.conclude_consultation(world.secretariat, rfc, outcome="None.")
    consulting.conclude_consultation(world.secretariat, rfc, outcome="None.", early=True)
    assert rfc.consultations.get().respond_by == clock.today()


def test_the_tribunals_time_cannot_be_cut_by_backdating(world):
    rfc, panel = world.decided("escalate"), world.tribunal()[:5]
    with pytest.raises(RefusedError, match="before the escalation began"):
        escalating.refer_to_tribunal(
            world.secretariat, rfc, panel=panel, documents_received_on=in_days(-60), ruling_by=in_days(1)
        )


def test_escalation_is_proposed_when_an_amendment_has_not_helped(world):
    rfc = world.checked()
    assert world.assessed(rfc.window, {rfc: 80}).nothing_approvable
    world.decide(world.ballot(rfc.window))
    world.amend(rfc, description="Less.")
    assert world.assessed(rfc.window, {rfc: 60}).assessed.get().proposal == "escalate"
