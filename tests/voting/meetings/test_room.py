"""Recorded votes, from the roll call to the public. In this world all three parties must agree."""

from datetime import date

import pytest

from changegate import steps
from core.errors import RefusedError
from tests.forms import Browser
from tests.voting.meetings.helpers import attend, called, close, confirm, contest, in_the_room, record, rule, wait
from tests.world import BUG_FIX, LEGAL, cast, fresh, in_days
from transparency.models import Report
from transparency.services.decisions import publish
from voting.meetings.services import minuting
from voting.models import Decision
from voting.services import ballots, opening, recording, votes


def to_do(user):
    return [step.what for step in steps.steps_for(user)]


def test_a_recorded_result_is_provisional_for_five_working_days_and_then_published_as_recorded(world, time_machine):
    ballot = in_the_room(world)
    assert "Record the votes" in to_do(world.secretariat)
    with pytest.raises(RefusedError, match="roll call is not finished"):
        close(world, ballot)
    record(world, ballot)
    assert "contest it until the end of 18 May 2027" in world.voters[0].notices.first().text
    assert close(world, ballot).state == "counted"
    assert "Confirm or contest the votes recorded for your party" in to_do(world.voters[0])
    page = world.client(world.regulator).get(ballot.get_absolute_url()).text
    assert "Provisional" in page and "secretariat, on 10 May 2027: 3 entries" in page

    wait(time_machine, 8)
    with pytest.raises(RefusedError, match="provisional until the end of 18 May"):
        close(world, ballot)
    assert not Decision.objects.exists() and not publish.allows(world.secretariat, ballot)
    wait(time_machine, 1)
    with pytest.raises(RefusedError, match="can be contested now"):
        contest(world.voters[0], ballot, "against")
    publish(world.secretariat, close(world, ballot))
    public = world.client().get(f"/public/requests/{ballot.requests[0].reference}/reports/1/").text
    assert "The secretariat recorded the votes in a meeting." in public and "Monthly meeting" not in public


def test_confirming_makes_it_final_sooner_but_only_for_the_entry_that_was_read(world):
    ballot = in_the_room(world)
    record(world, ballot, named={world.nemo: "against"})
    page = Browser(world.voters[0]).open(f"/ballots/{ballot.pk}/do/confirm-votes/")
    record(world, ballot, "", {world.nemo: "for"})
    assert "The entries have changed" in page.send().text
    close(world, ballot)
    for voter in world.voters:
        assert not ballots.close_ballot.allows(world.secretariat, fresh(ballot))
        confirm(voter, ballot)
    assert close(world, ballot).requests[0].state == "accepted"


def test_a_contest_that_turns_a_result_reopens_that_motion_alone(world, time_machine):
    first, second = world.checked(), world.checked()
    assessment, meeting = world.assessed(first.window), called(world)
    motions = [ballots.Moved(each.reference, "accepted", "Reasons.") for each in (first, second)]
    ballot = ballots.open_window_ballot(
        world.secretariat, assessment.window, motions=motions, closes_on=in_days(30), meeting=meeting
    )
    assert [item.ballot for item in meeting.items.all()] == [ballot] and ballot.closes_on == meeting.day
    attend(world, meeting)
    record(world, ballot)
    wait(time_machine, 2)  # the secretariat has not ended the voting, but the day has
    assert "reopens" in contest(world.voters[0], ballot, "against")
    ballot = fresh(ballot)
    assert [each.result for each in ballot.motions.all()] == ["", "carried"]
    assert ballot.closes_on == date(2027, 5, 20) and "open again" in world.voters[2].notices.first().text
    assert not recording.record_votes.allows(world.secretariat, ballot)
    with pytest.raises(RefusedError, match="voting on that motion has ended"):
        cast(world.voters[1], ballot, {second.reference: "against"})
    cast(world.voters[0], ballot, {first.reference: "for"})
    for voter in world.voters[1:]:
        confirm(voter, ballot)
    assert "Reconsider the reopened motion" in [step.what for step in steps.steps_of([fresh(first)])]
    with pytest.raises(RefusedError, match="takes votes until 20 May"):
        close(world, ballot)
    wait(time_machine, 9)
    assert [each.state for each in close(world, ballot).requests] == ["accepted", "accepted"]


@pytest.mark.parametrize("published_first", [False, True])
def test_a_result_that_no_contest_can_turn_is_final_at_once_and_a_contest_still_corrects_it(world, published_first):
    rule(world, method="simple", contest_days=2)
    ballot = in_the_room(world)
    reference = ballot.motions.get().reference
    for voter in world.voters[:2]:
        cast(voter, ballot, {reference: "for"})
    record(world, ballot)
    assert close(world, ballot).state == "closed"
    minuting.circulate(world.secretariat, ballot.meeting)
    with pytest.raises(RefusedError, match="can be contested until the end of 12 May 2027"):
        minuting.approve(world.secretariat, ballot.meeting, how="By mail.")
    if published_first:
        publish(world.secretariat, ballot)
    assert "No motion is reopened" in contest(world.voters[2], ballot, "against")
    if not published_first:
        publish(world.secretariat, ballot)
    latest = Report.objects.last()
    assert [each["vote"] for each in latest.content["vote"]["votes"]] == ["For", "For", "Against"]
    assert latest.edition == 1 + published_first and "Against" in world.client().get(latest.get_absolute_url()).text


def test_the_grid_leaves_own_votes_and_the_absent_and_says_so(world):
    ballot = in_the_room(world)
    motion = ballot.motions.get()
    name, grid = motion.reference, Browser(world.secretariat).open(f"/ballots/{ballot.pk}/do/record-votes/")
    cast(world.voters[0], ballot, {name: "against"})
    attend(world, ballot.meeting, absent=[world.tso], proxies={world.rival: world.nemo})
    sent = {f"{name}-others": "for", f"{name}-{world.nemo.pk}": "for", f"{name}-{world.tso.pk}": "for"}
    [(_, message)] = grid.send(**sent).messages
    assert "the party has voted itself" in message and "marked as absent" in message
    assert {party: str(vote) for party, vote in motion.standing().items()} == {
        world.nemo.pk: "Against",
        world.rival.pk: "For (by proxy, NEMO One)",
    }
    assert votes.represented(world.voters[0], ballot) == [world.nemo.pk]
    with pytest.raises(RefusedError, match="Nothing new"):
        record(world, ballot, "abstain")
    record(world, ballot, "none", replace_earlier=True)
    assert motion.choices() == {world.nemo.pk: "against"}


def test_attendance_is_taken_on_the_day_and_a_proxy_needs_its_holder(world, time_machine):
    meeting = called(world, days=1)
    with pytest.raises(RefusedError, match="on the day"):
        attend(world, meeting)
    wait(time_machine, 1)
    with pytest.raises(RefusedError, match="TSO is not marked so"):
        attend(world, meeting, absent=[world.tso], proxies={world.nemo: world.tso})
    assert "there is no quorum" in attend(world, meeting, absent=[world.tso])


def test_a_ballot_without_a_quorum_goes_on_in_writing_but_none_escapes_its_result(world, time_machine):
    thin, full = in_the_room(world, absent=[world.rival, world.tso]), in_the_room(world)
    for ballot in (thin, full):
        record(world, ballot, "against")
    wait(time_machine, 1)
    with pytest.raises(RefusedError, match="its result stands"):
        opening.continue_in_writing(world.secretariat, full, closes_on=in_days(7))
    opening.continue_in_writing(world.secretariat, thin, closes_on=in_days(7))
    assert world.decide(fresh(thin)).requests[0].state == "accepted"


def test_silence_is_consent_only_where_allowed_and_once_the_time_has_run(world, time_machine):
    rfc, other = world.submitted(**BUG_FIX), world.submitted(**BUG_FIX)
    with pytest.raises(RefusedError, match="does not allow"):
        world.own_ballot(rfc, silence_is_consent=True)
    rule(world, silence_allowed=True)
    with pytest.raises(RefusedError, match="only in a written procedure"):
        world.own_ballot(rfc, silence_is_consent=True, meeting=called(world))
    ballot, opposed = (world.own_ballot(each, silence_is_consent=True) for each in (rfc, other))
    assert world.voters[0].notices.filter(text__contains="Silence is consent").count() == 2
    cast(world.voters[0], ballot, {rfc.reference: "for"})
    cast(world.voters[0], opposed, {other.reference: "abstain"})
    assert not ballots.close_ballot.allows(world.secretariat, ballot)
    close(world, opposed)
    wait(time_machine, 11)
    assert fresh(opposed).motions.get().choices() == {world.nemo.pk: "abstain"}
    vote = close(world, ballot).requests[0].decisions.get().report["vote"]
    assert (vote["voted"], [each["vote"] for each in vote["votes"]]) == (1, ["For", *["For (by silence)"] * 2])
    assert "silence is consent" in vote["rule"]
    assert "In writing, under “silence is consent”" in world.client(world.staff).get(ballot.get_absolute_url()).text

    world.voters[2].is_active = False
    world.voters[2].save()
    with pytest.raises(RefusedError, match="Nobody would be told for TSO"):
        world.own_ballot(world.submitted(**BUG_FIX), silence_is_consent=True)


def test_a_proposal_that_is_refused_has_its_error_beside_its_field(world):
    rfc = world.checked(**LEGAL)
    world.assessed(rfc.window)
    page, name = Browser(world.secretariat).open(f"/windows/{rfc.window.pk}/do/open-ballot/"), rfc.reference
    for typed, field in [
        ({"reasons": ""}, "reasons"),
        ({"proposal": "rejected", "reasons": "No."}, "proposal"),
        ({"proposal": "postponed", "reasons": "Later.", "go_live": "2027-06-01"}, "go_live"),
    ]:
        answer = page.send(**{f"{name}-{part}": value for part, value in typed.items()})
        assert list(answer.response.context["form"].errors) == [f"{name}-{field}"]
