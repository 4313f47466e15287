"""Each voter posts the page as their browser drew it, however long ago."""

from datetime import date
from html.parser import HTMLParser

import pytest

from tests.world import BUG_FIX, cast, fresh
from voting.models import Vote
from voting.services import ballots, votes


class OpenPage(HTMLParser):
    def __init__(self, world, voter, ballot):
        super().__init__()
        self.client, self.ballot, self.values = world.client(voter), ballot, {}
        self.text = self.client.get(ballot.get_absolute_url()).text
        self.feed(self.text)

    def handle_starttag(self, tag, attributes):
        found = dict(attributes)
        if tag == "input" and (found.get("type") == "hidden" or "checked" in found):
            self.values[found["name"]] = found.get("value") or ""

    def cast(self, choices):
        ticks = {f"{self.ballot.pk}-{name}": choice for name, choice in choices.items()}
        answer = self.client.post("/ballots/vote/", self.values | ticks, follow=True)
        (message,) = answer.context["messages"]
        return message.level_tag, str(message)


@pytest.fixture
def ballot(world):
    """NEMO Two holds NEMO One's proxy."""
    ballot = world.own_ballot(world.submitted(**BUG_FIX))
    votes.give_proxy(world.voters[0], ballot, holder=world.rival)
    return ballot


@pytest.fixture
def own(ballot):
    return ballot.motions.get().reference


@pytest.fixture
def by_proxy(world, own):
    return f"{own}-for-{world.nemo.pk}"


def stored():
    return [(vote.party.name, str(vote)) for vote in Vote.objects.all()]


def test_a_partys_own_vote_stands_though_it_repeats_its_proxys(world, ballot, own, by_proxy):
    giver, holder, third = world.voters
    OpenPage(world, holder, ballot).cast({own: "for", by_proxy: "against"})
    holders_page = OpenPage(world, holder, ballot)
    OpenPage(world, giver, ballot).cast({own: "against"})
    _, said = holders_page.cast({by_proxy: "for"})
    cast(third, ballot, {own: "for"})
    ballots.close_ballot(world.secretariat, ballot)
    assert ballot.motions.get().result == "failed"
    assert ("NEMO One", "Against") in stored()
    assert f"Not taken: “For” on {own}, as proxy for NEMO One, because the party has voted itself" in said


def test_a_proxys_vote_is_shown_as_such_and_not_ticked_as_the_partys_own(world, ballot, own):
    cast(world.voters[1], ballot, {own: "against"}, party=world.nemo)
    page = OpenPage(world, world.voters[0], ballot)
    assert f"{ballot.pk}-{own}" not in page.values
    assert "NEMO Two voted <strong>Against</strong> as proxy" in page.text
    assert f"Voted “against” on {own}, as proxy for NEMO One." in page.text


def test_a_page_names_the_votes_that_a_revoked_proxy_lost(world, ballot, own, by_proxy):
    page = OpenPage(world, world.voters[1], ballot)
    votes.revoke_proxy(world.voters[0], ballot)
    level, said = page.cast({own: "for", by_proxy: "against"})
    assert stored() == [("NEMO Two", "For")]
    assert level == "warning"
    assert said.endswith(
        f"Not taken: “Against” on {own}, as proxy for NEMO One, because you do not hold its proxy now. "
        f"Recorded: “For” on {own}."
    )
    assert "NEMO One revoked its proxy" in world.voters[1].notices.first().text


@pytest.mark.parametrize(("with_own", "status"), [(True, 200), (False, 403)])
def test_the_api_names_them_too(world, ballot, own, by_proxy, with_own, status):
    votes.revoke_proxy(world.voters[0], ballot)
    body = {by_proxy: "against"} | ({own: "for"} if with_own else {})
    answer = world.client(world.voters[1]).post(f"/api/v1/ballots/{ballot.pk}/vote/", body, "application/json")
    assert answer.status_code == status
    assert "as proxy for NEMO One, because you do not hold its proxy now" in answer.json()["detail"]
    assert stored() == [("NEMO Two", "For")] * with_own


def test_an_old_page_says_that_a_colleagues_later_vote_stands(world, ballot, own, by_proxy):
    holder = world.voters[1]
    cast(holder, ballot, {own: "for"})
    page = OpenPage(world, holder, ballot)
    cast(holder, ballot, {own: "against"})
    _, said = page.cast({by_proxy: "for"})
    assert ballot.motions.get().choices() == {world.rival.pk: "against", world.nemo.pk: "for"}
    assert f"Not taken: “For” on {own}, because it was changed to “Against” after your page was loaded" in said


def test_a_page_sent_twice_stores_its_votes_once(world, ballot, own, by_proxy):
    page = OpenPage(world, world.voters[1], ballot)
    levels = [page.cast({own: "for", by_proxy: "abstain"})[0] for _ in range(2)]
    assert levels == ["success", "success"]
    assert stored() == [("NEMO Two", "For"), ("NEMO One", "Abstain (by proxy, NEMO Two)")]


def test_a_new_holders_vote_is_stored_in_its_own_name(world, ballot, own, by_proxy):
    giver, holder, third = world.voters
    cast(holder, ballot, {own: "for"}, party=world.nemo)
    votes.give_proxy(giver, ballot, holder=world.tso)
    OpenPage(world, third, ballot).cast({by_proxy: "for"})
    assert stored()[-1] == ("NEMO One", "For (by proxy, TSO)")
    assert "NEMO One revoked its proxy" in holder.notices.first().text


def test_a_choice_that_is_none_of_the_three_is_refused_as_such(world, ballot, own):
    assert "Choose for, against or abstain" in OpenPage(world, world.voters[0], ballot).cast({own: "maybe"})[1]
    assert stored() == []


@pytest.mark.parametrize(("closed_on", "label"), [(10, "Not carried"), (21, "No quorum")])
def test_a_blocked_motion_lacks_a_quorum_only_once_the_time_to_vote_is_up(
    world, ballot, own, time_machine, closed_on, label
):
    cast(world.voters[0], ballot, {own: "against"})
    time_machine.move_to(date(2027, 5, closed_on))
    ballots.close_ballot(world.secretariat, ballot)
    (motion,) = world.client(world.regulator).get(f"/api/v1/ballots/{ballot.pk}/").json()["motions"]
    tally = motion["tally"]
    assert (tally["result_label"], tally["counts"][1]["result_label"]) == (label, label)
    assert tally["result"] == motion["result"]
    assert fresh(ballot).requests[0].escalations.get().grounds == f"“Accept”: {label.lower()}."
