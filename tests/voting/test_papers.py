import pytest

from changegate import steps
from tests.world import in_days
from voting.models import Decision, Escalation
from voting.services import ballots
from voting.signals import paper_agreed


@pytest.fixture
def agreed():
    heard = []

    def hear(ballot, **_):
        heard.append(ballot)

    paper_agreed.connect(hear)
    yield heard
    paper_agreed.disconnect(hear)


def paper(world):
    return ballots.open_paper_ballot(
        world.secretariat, "day_ahead", title="The plan", path="/plan/", reasons="It is sound.", closes_on=in_days(5)
    )


def test_a_paper_is_agreed_through_the_page_and_the_api(world, agreed):
    ballot, first = paper(world), world.client(world.voters[0])
    assert [step.what for step in steps.steps_for(world.voters[0])] == ["Vote"]
    assert 'href="/plan/">The plan<' in first.get("/ballots/").text
    first.post("/ballots/vote/", {"ballot": ballot.pk, f"{ballot.pk}-paper": "for"})
    for voter in world.voters[1:]:
        world.client(voter).post(f"/api/v1/ballots/{ballot.pk}/vote/", {"paper": "for"}, "application/json")
    assert [step.what for step in steps.steps_for(world.secretariat)] == ["Close the ballot"]
    ballots.close_ballot(world.secretariat, ballot)
    assert agreed == [ballot]
    assert first.get(f"/api/v1/ballots/{ballot.pk}/").json()["motions"][0]["result"] == "carried"
    assert 'data-label="Vote">For<' in first.get(ballot.get_absolute_url()).text


def test_a_paper_that_fails_or_is_cancelled_decides_nothing(world, agreed):
    world.decide(paper(world), against=[None])
    ballots.cancel_ballot(world.secretariat, paper(world), reason="A mistake.")
    assert not (agreed or Decision.objects.exists() or Escalation.objects.exists())
