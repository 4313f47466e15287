from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime
from io import BytesIO
from threading import Barrier

import pytest
from django.db import connection
from pypdf import PdfReader

from accounts import clock
from assessment.impact.staleness import why_stale
from assessment.impact.steering import assess_set
from assessment.performance.policies import THRESHOLDS
from core.errors import ForbiddenError, RefusedError
from core.policies import set_policy
from harness.rules.verdict import Thresholds
from rfc.services import originators
from tests.world import BUG_FIX, LEGAL, cast, enter_times, fresh, in_days
from voting.electorate import VOTING_RULE
from voting.models import Decision, Vote, VoteShare
from voting.parties.services import set_shares
from voting.rules.tally import VotingRule
from voting.services import ballots, votes


def pdf_text(response):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(BytesIO(response.getvalue())).pages).split())


@pytest.fixture
def rfc(world):
    rfc = world.checked()
    world.assessed(rfc.window)
    return rfc


@pytest.fixture
def ballot(world, rfc):
    return world.ballot(rfc.window)


@pytest.mark.parametrize(
    ("proposal", "state", "window"),
    [
        ("accepted", "accepted", "January to June 2028"),
        ("rejected", "rejected", "January to June 2028"),
        ("amended", "amendment_requested", "January to June 2028"),
        ("postponed", "submitted", "July to December 2028"),
    ],
)
def test_each_decision_takes_effect_with_its_reasons(world, proposal, state, window):
    rfc = world.decided(proposal)
    assert (rfc.state, rfc.window.name, rfc.postponed_by_decision) == (state, window, proposal == "postponed")
    assert rfc.decisions.get().reasons == "Reasons."
    assert "was decided" in world.staff.notices.first().text


@pytest.mark.parametrize(("proposal", "message"), [("rejected", "cannot be rejected"), ("postponed", "binding date")])
def test_a_legal_requirement_is_neither_rejected_nor_postponed_past_its_date(world, proposal, message):
    with pytest.raises(RefusedError, match=message):
        world.decided(proposal, **LEGAL)


def test_a_ballot_needs_checks_an_assessment_and_a_whole_electorate(world):
    rfc = world.submitted()
    assert not ballots.open_window_ballot.allows(world.secretariat, rfc.window)
    world.assessed(rfc.window)
    VoteShare.objects.filter(party=world.rival).delete()
    with pytest.raises(
        RefusedError, match=f"still to be done for {rfc.reference}. The NEMOs' shares of State A add up to 1/2"
    ):
        world.ballot(rfc.window)


def test_a_late_go_live_draws_a_warning_before_the_vote(world, ballot):
    assert "must be implemented by 10 November 2027" in world.client(world.voters[0]).get("/ballots/").text


def test_the_latest_vote_counts_and_the_earlier_stays_on_record(world, rfc, ballot):
    for choice in ("for", "against", "against"):
        cast(world.voters[0], ballot, {rfc.reference: choice})
    assert list(Vote.objects.values_list("choice", flat=True)) == ["for", "against"]
    assert ballot.motions.get().choices() == {world.nemo.pk: "against"}


def test_only_voting_members_vote_and_only_for_their_own_party(world, rfc, ballot):
    for user, party in ((world.staff, None), (world.secretariat, world.nemo), (world.voters[0], world.rival)):
        with pytest.raises(ForbiddenError):
            cast(user, ballot, {rfc.reference: "for"}, party=party)


def test_the_electorate_and_the_rule_are_frozen_when_the_ballot_opens(world, rfc, ballot):
    set_policy(
        world.secretariat,
        policy=VOTING_RULE,
        algorithm="day_ahead",
        starts_on=clock.today(),
        values=VotingRule("simple"),
    )
    set_shares(world.secretariat, world.rival, shares={"day_ahead": {}})
    for voter, choice in zip(world.voters, ("for", "against", "for"), strict=True):
        cast(voter, ballot, {rfc.reference: choice})
    assert fresh(ballot).motions.get().tally().result == "failed"


def test_a_proxy_votes_until_revoked_and_never_over_the_partys_own_vote(world, rfc, ballot):
    giver, holder, _ = world.voters

    def by_proxy(choice):
        cast(holder, ballot, {rfc.reference: choice}, party=world.nemo)

    votes.give_proxy(giver, ballot, holder=world.rival)
    by_proxy("for")
    assert str(Vote.objects.get()) == "For (by proxy, NEMO Two)"
    cast(giver, ballot, {rfc.reference: "for"})
    with pytest.raises(RefusedError, match="itself"):
        by_proxy("against")
    votes.revoke_proxy(giver, ballot)
    with pytest.raises(ForbiddenError):
        by_proxy("for")


@pytest.mark.parametrize(("moment", "counted"), [((21, 59, 59), 2), ((22, 0, 1), 0)])
def test_a_vote_a_second_after_the_close_is_refused_by_page_and_api(world, rfc, ballot, time_machine, moment, counted):
    time_machine.move_to(datetime(2027, 5, 20, *moment, tzinfo=UTC), tick=False)
    form = {"ballot": ballot.pk, f"{ballot.pk}-{rfc.reference}": "for"}
    page = world.client(world.voters[0]).post("/ballots/vote/", form, follow=True)
    api = world.client(world.voters[1]).post(
        f"/api/v1/ballots/{ballot.pk}/vote/", {rfc.reference: "for"}, "application/json"
    )
    assert Vote.objects.count() == counted
    assert api.status_code == (200 if counted else 409)
    assert counted or all("closed at the end of 20 May 2027" in each.text for each in (page, api))


@pytest.mark.parametrize("choices", [["for"], ["for", "against", "abstain"]], ids=["alike", "differing"])
def test_twenty_simultaneous_votes_of_one_party_count_once(live_world, choices):
    rfc = live_world.submitted(**BUG_FIX | {"go_live": in_days(30)})
    ballot, start = live_world.own_ballot(rfc), Barrier(20)
    clients = [live_world.client(live_world.voters[0]) for _ in range(20)]

    def vote(number):
        start.wait()
        body = {rfc.reference: choices[number % len(choices)]}
        response = clients[number].post(f"/api/v1/ballots/{ballot.pk}/vote/", body, "application/json")
        connection.close()
        return response.status_code

    with ThreadPoolExecutor(20) as pool:
        assert set(pool.map(vote, range(20))) == {200}
    assert ballot.motions.get().tally().voted == 1
    assert list(Vote.objects.values_list("sequence", flat=True)) == list(range(1, Vote.objects.count() + 1))
    assert len(choices) > 1 or Vote.objects.count() == 1


def test_a_ballot_closes_early_only_when_no_missing_vote_matters(world, rfc, ballot):
    cast(world.voters[0], ballot, {rfc.reference: "for"})
    assert not ballots.close_ballot.allows(world.secretariat, ballot)
    cast(world.voters[0], ballot, {rfc.reference: "against"})
    assert ballots.close_ballot.allows(world.secretariat, ballot)


def test_a_result_cannot_be_escaped_by_cancelling(world, ballot, time_machine):
    time_machine.move_to(date(2027, 6, 1))
    with pytest.raises(RefusedError, match="its result stands"):
        ballots.cancel_ballot(world.secretariat, ballot, reason="We lost.")


def test_a_stale_assessment_takes_no_vote_and_gives_no_decision(world, rfc, ballot, time_machine):
    world.vote(ballot)
    world.submitted()
    with pytest.raises(RefusedError, match="can no longer lead to a decision"):
        world.vote(ballot)
    time_machine.move_to(date(2027, 6, 1))
    with pytest.raises(RefusedError, match="can no longer lead to a decision"):
        ballots.close_ballot(world.secretariat, ballot)
    ballots.cancel_ballot(world.secretariat, ballot, reason="Stale.")
    assert (fresh(rfc).state, Decision.objects.count()) == ("submitted", 0)


def test_nothing_that_follows_the_end_of_voting_undoes_the_vote(world, rfc, ballot, time_machine):
    world.vote(ballot)
    time_machine.move_to(date(2027, 5, 21))
    world.submitted()
    stricter = Thresholds(increase_percent=1)
    set_policy(world.secretariat, policy=THRESHOLDS, algorithm="day_ahead", starts_on=clock.today(), values=stricter)
    ballots.close_ballot(world.secretariat, ballot)
    assert fresh(rfc).state == "accepted"


def test_no_request_leaves_a_ballot(world, rfc, ballot):
    assert not originators.withdraw.allows(world.staff, fresh(rfc))
    assert not originators.postpone.allows(world.staff, fresh(rfc))


def test_a_page_left_open_does_not_undo_a_vote_changed_since(world):
    first, second = world.checked(), world.checked()
    world.assessed(first.window)
    ballot, voter = world.ballot(first.window), world.voters[0]
    cast(voter, ballot, {first.reference: "against"})
    as_shown = {f"{ballot.pk}-{first.reference}": "for", f"{ballot.pk}-{first.reference}-shown": "for"}
    world.client(voter).post(
        "/ballots/vote/", as_shown | {f"{ballot.pk}-{second.reference}": "for", "ballot": ballot.pk}
    )
    assert [motion.choices()[world.nemo.pk] for motion in ballot.motions.all()] == ["against", "for"]


def test_only_a_set_that_was_assessed_and_passed_can_be_proposed(world):
    p, q, r = (world.checked() for _ in range(3))
    seconds = {p: 30, q: 25, r: 15}
    assessment = world.assessed(p.window, seconds)
    with pytest.raises(RefusedError, match="breaches the thresholds"):
        world.ballot(p.window, rank2="accepted")
    with pytest.raises(RefusedError, match="exactly that set assessed first"):
        world.ballot(p.window, rank1="postponed", rank2="accepted")
    assess_set(world.secretariat, assessment, entries=assessment.assessed.filter(rank__gt=1))
    enter_times(seconds)
    world.decide(world.ballot(p.window, rank1="postponed", rank2="accepted"))
    assert [fresh(each).state for each in (p, q, r)] == ["submitted", "accepted", "accepted"]
    assert why_stale(assessment) == []


@pytest.mark.parametrize(("saving", "state", "result"), [(0, "accepted", "carried"), (-40, "submitted", "lapsed")])
def test_a_carried_set_that_was_never_assessed_is_assessed_before_it_takes_effect(world, saving, state, result):
    p, q, helper = (world.checked() for _ in range(3))
    seconds = {p: 20 - saving, q: 20, helper: saving}
    world.assessed(p.window, seconds)
    ballot = world.decide(world.ballot(p.window), against=[helper])
    assert (ballot.state, fresh(p).state) == ("counted", "voting")
    enter_times(seconds)
    ballots.close_ballot(world.secretariat, ballot)
    assert (fresh(p).state, p.motions.get().result, fresh(helper).escalated) == (state, result, True)


def test_page_api_and_pdf_show_the_same_tally(world, rfc):
    set_policy(
        world.secretariat,
        policy=VOTING_RULE,
        algorithm="day_ahead",
        starts_on=clock.today(),
        values=VotingRule("simple"),
    )
    ballot = world.ballot(rfc.window)
    for voter, choice in zip(world.voters, ("for", "against", "for"), strict=True):
        cast(voter, ballot, {rfc.reference: choice})
    ballots.close_ballot(world.secretariat, ballot)
    client, report = world.client(world.regulator), Decision.objects.get().get_absolute_url()
    texts = [client.get(path).text for path in (ballot.get_absolute_url(), f"/api/v1/ballots/{ballot.pk}/", report)]
    for text in (*texts, pdf_text(client.get(f"{report}pdf/"))):
        assert "2 for, 1 against and 0 abstaining, of 3" in text


def test_the_report_is_frozen_at_the_decision_and_keeps_markup_as_text(world):
    title = '#panic("x") <i>*Ω* $a$'
    rfc = world.decided("amended", title=title)
    world.amend(rfc, title="Rewritten")
    client, report = world.client(world.staff), rfc.decisions.get().get_absolute_url()
    assert title in pdf_text(client.get(f"{report}pdf/"))
    page = client.get(report).text
    assert "&lt;i&gt;" in page
    assert "Rewritten" not in page
