"""What happens around a ballot while it takes votes, and after."""

from dataclasses import replace
from datetime import date

import pytest

from accounts import clock
from assessment.impact import running, steering
from assessment.performance.policies import THRESHOLDS
from changegate.places import PLACES
from changegate.steps import steps_for
from core.errors import RefusedError
from core.policies import set_policy
from coupling.auction.clearing import ENGINES
from harness.rules.verdict import Thresholds
from rfc.choices import CheckItem
from rfc.services import originators, review, windows
from tests.world import BLOCKS, enter_times, fresh
from voting import readiness
from voting.services import ballots

URGENT = {"type": "II", "go_live": "2027-06-15"}
CURVES = BLOCKS | {"product": "curves"}
AFTER_THE_VOTING = date(2027, 5, 21)


def queue(world):
    return [step.what for step in steps_for(world.secretariat)]


def upgrade_the_engine(monkeypatch):
    monkeypatch.setitem(ENGINES, "production", replace(ENGINES["production"], version="production/99"))


def tighten_thresholds(world, starts_on):
    values = Thresholds(increase_percent=1)
    set_policy(world.secretariat, policy=THRESHOLDS, algorithm="day_ahead", starts_on=starts_on, values=values)


def move_to_an_ad_hoc_window(world, rfc):
    days = {"starts_on": 10, "ends_on": 20, "complete_by": 1, "decide_by": 9}
    dates = {name: date(2027, 6, day) for name, day in days.items()}
    window = windows.save_window(world.secretariat, algorithm="day_ahead", name="Mid-June", **dates)
    windows.assign_window(world.secretariat, rfc, window=window, go_live=rfc.go_live, reason="Urgent.")


@pytest.mark.parametrize("ad_hoc", [False, True], ids=["same window", "ad-hoc window"])
def test_a_type_ii_request_is_assessed_straight_after_the_ballot_on_top_of_those_accepted(world, ad_hoc):
    first = world.checked(**URGENT)
    world.assessed(first.window)
    ballot = world.ballot(first.window)
    newcomer = world.checked(**URGENT, operations=[CURVES])
    if ad_hoc:
        move_to_an_ad_hoc_window(world, newcomer)
    assert readiness.why_void(ballot) == []
    assert queue(world) == [
        f"Assess {newcomer.reference} straight after the ballot on {ballot}, on top of what it accepts"
    ]

    world.decide(ballot)
    assert (fresh(first).state, queue(world).count("Assess the window")) == ("accepted", 1)
    second = world.assessed(newcomer.window)
    assert [entry.request for entry in second.assessed.all()] == [newcomer]
    assert [change["operations"] for change in second.baseline] == [first.operations]


def test_an_accepted_type_ii_request_is_in_the_next_baseline_though_it_goes_live_after_its_window(world):
    first = world.decided(type="II", go_live="2027-08-01")
    second = world.checked(type="II", go_live="2027-09-01", operations=[CURVES])
    assert [change["operations"] for change in world.assessed(second.window).baseline] == [first.operations]


def test_an_ad_hoc_windows_ballot_cannot_overtake_that_of_the_window_around_it(world):
    first = world.checked(**URGENT)
    world.assessed(first.window)
    world.ballot(first.window)
    newcomer = world.checked(**URGENT)
    move_to_an_ad_hoc_window(world, newcomer)
    world.assessed(newcomer.window)
    with pytest.raises(RefusedError, match=r"January to June 2027 \(day-ahead\) is under way"):
        world.ballot(newcomer.window)


def test_the_voters_are_shown_who_waits(world):
    first = world.checked(**URGENT)
    world.assessed(first.window)
    world.ballot(first.window)
    newcomer = world.submitted(**URGENT)
    assert f"{newcomer.reference} joined the window after" in world.client(world.voters[0]).get("/ballots/").text


MEANWHILE = {
    "one left off is withdrawn": lambda world, off, urgent: originators.withdraw(world.staff, off, reason="No need."),
    "one left off is amended": lambda world, off, urgent: world.amend(off, operations=[CURVES]),
    "one left off is postponed": lambda world, off, urgent: originators.postpone(
        world.staff, off, go_live=date(2029, 2, 1), reason="Later."
    ),
    "one left off needs development": lambda world, off, urgent: review.check(
        world.secretariat, off, confirmed=CheckItem.values, needs_development=True
    ),
    "one left off becomes a legal requirement": lambda world, off, urgent: review.correct_legal_basis(
        world.secretariat, off, legal_basis="scalability", binding_date=date(2028, 6, 1), reason="It is."
    ),
    "one left off becomes type I": lambda world, off, urgent: review.recategorise(
        world.secretariat, off, type="I", go_live=date(2027, 6, 5), reason="It is."
    ),
    "another is postponed into it": lambda world, off, urgent: originators.postpone(
        world.staff, urgent, go_live=date(2028, 2, 1), reason="Later."
    ),
    "another is assigned to it": lambda world, off, urgent: windows.assign_window(
        world.secretariat, urgent, window=None, go_live=date(2028, 2, 1), reason="Later."
    ),
    "another is recategorised into it": lambda world, off, urgent: review.recategorise(
        world.secretariat, urgent, type="III", go_live=date(2028, 2, 1), reason="It can wait."
    ),
    "another ballot postpones one into it": lambda world, off, urgent: postpone_by_ballot(world, urgent),
}


def postpone_by_ballot(world, rfc):
    world.assessed(rfc.window)
    motions = [ballots.Moved(rfc.reference, "postponed", "Later.", date(2028, 2, 1))]
    world.decide(ballots.open_window_ballot(world.secretariat, rfc.window, motions=motions, closes_on=clock.today()))


@pytest.mark.parametrize("happening", MEANWHILE)
def test_no_other_request_voids_a_ballot(world, happening):
    moved, left_off, urgent = world.checked(), world.checked(), world.checked(**URGENT)
    world.assessed(moved.window, {left_off: 60})
    motions = [ballots.Moved(moved.reference, "accepted", "It fits.")]
    ballot = ballots.open_window_ballot(world.secretariat, moved.window, motions=motions, closes_on=clock.today())
    MEANWHILE[happening](world, left_off, urgent)
    world.decide(ballot)
    assert fresh(moved).state == "accepted"


@pytest.fixture
def voted(world):
    rfc = world.checked()
    world.assessed(rfc.window)
    world.vote(ballot := world.ballot(rfc.window))
    return ballot


def test_closing_warns_that_a_later_windows_ballot_would_be_void(world, voted):
    urgent = world.checked(**URGENT)
    world.assessed(urgent.window)
    world.vote(earlier := world.ballot(urgent.window))
    client, warning = world.client(world.secretariat), "must be assessed and voted on again"
    assert [warning in client.get(f"/ballots/{each.pk}/do/close/").text for each in (earlier, voted)] == [True, False]
    ballots.close_ballot(world.secretariat, earlier)
    assert readiness.why_void(fresh(voted))


@pytest.mark.parametrize("change", ["engine", "baseline"])
def test_a_ballot_stands_once_its_voting_has_ended(world, voted, time_machine, monkeypatch, change):
    time_machine.move_to(AFTER_THE_VOTING)
    if change == "engine":
        upgrade_the_engine(monkeypatch)
    else:
        world.decided(**URGENT)
    with pytest.raises(RefusedError, match="its result stands"):
        ballots.cancel_ballot(world.secretariat, voted, reason="Outdated.")
    ballots.close_ballot(world.secretariat, voted)
    assert voted.requests[0].state == "accepted"


@pytest.mark.parametrize("change", ["thresholds", "baseline"])
def test_a_ballot_that_went_void_is_not_revived_by_its_end(world, voted, time_machine, change):
    if change == "thresholds":
        tighten_thresholds(world, date(2027, 5, 15))
    else:
        world.decided(**URGENT)
    time_machine.move_to(AFTER_THE_VOTING)
    with pytest.raises(RefusedError, match="can no longer lead to a decision"):
        ballots.close_ballot(world.secretariat, voted)


@pytest.fixture
def counted(world):
    """Two of three were carried, and are being assessed as a set."""
    first, _, third = (world.checked() for _ in range(3))
    world.assessed(first.window)
    return world.decide(world.ballot(first.window), against=[third])


def results(ballot):
    return [(motion.result, motion.request.state) for motion in ballot.motions.all()]


@pytest.mark.parametrize("stop", ["cancelled", "failed"])
def test_stopping_the_runs_of_the_set_carried_does_not_undo_the_votes(world, counted, stop):
    if stop == "cancelled":
        steering.cancel_assessment(world.secretariat, counted.assessment)
    else:
        running.stop(fresh(counted.assessment), "failed")
    with pytest.raises(RefusedError, match="its result stands"):
        ballots.cancel_ballot(world.secretariat, counted, reason="We lost.")
    ballots.close_ballot(world.secretariat, counted)
    enter_times()
    ballots.close_ballot(world.secretariat, counted)
    assert results(counted) == [("carried", "accepted")] * 2 + [("failed", "submitted")]


def test_a_set_that_cannot_be_assessed_is_given_up_and_the_other_results_stand(world, counted):
    running.stop(fresh(counted.assessment), "failed")
    world.client(world.secretariat).post(PLACES["ballot"].path("close", counted), {"give_up": "on"})
    assert results(counted) == [("untested", "submitted")] * 2 + [("failed", "submitted")]
    assert [rfc.escalated for rfc in counted.requests] == [False, False, True]


@pytest.mark.parametrize(("day", "stale"), [(15, True), (21, False)])
def test_a_draft_report_says_when_its_assessment_supports_no_decision(world, voted, time_machine, day, stale):
    time_machine.move_to(date(2027, 5, day))
    tighten_thresholds(world, clock.today())
    page = world.client(world.staff).get(f"/requests/{voted.requests[0].reference}/report/").text
    assert ("must be run again. The thresholds changed." in page) == stale
