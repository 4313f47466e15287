import pytest

from tests.transparency.crawler import Crawl
from tests.voting.meetings.helpers import add_paper, attend, called, close, confirm, contest, pdf, record
from tests.world import fresh, in_days
from transparency.services.decisions import publish
from voting.meetings.services import agenda, minuting

MARK, CONTROL = "Zqmark", "Zqcontrol"


@pytest.mark.slow
def test_nothing_of_a_meeting_but_its_published_decisions_reaches_an_open_route(world):
    secretariat = world.secretariat
    type(secretariat).objects.filter(pk=secretariat.pk).update(first_name=MARK, last_name="Person")
    hidden, shown = world.checked(title=f"{MARK} router", type="I"), world.checked(title=CONTROL)
    world.assessed(shown.window)
    meeting = called(world, title=MARK, place=MARK)
    world.own_ballot(hidden, meeting=meeting)
    agenda.add_due(secretariat, meeting, topics=[], written=[world.ballot(shown.window)])
    item = agenda.add_motion(secretariat, meeting, title=MARK, reasons=MARK, algorithm="day_ahead")
    add_paper(world, meeting, f"{MARK}.pdf", pdf(MARK), item)
    attend(world, meeting, proxies={world.rival: world.nemo})
    for ballot in meeting.ballots.all():
        record(world, ballot, named={world.tso: "against"})
        contest(world.voters[2], ballot, "for", grounds=MARK)
        for voter in world.voters[:2]:
            confirm(voter, ballot)
        assert close(world, ballot).state == "closed"
    publish(secretariat, fresh(shown))
    minuting.edit_minutes(secretariat, meeting, discussions={item.pk: MARK}, remarks=MARK, version=0)
    minuting.set_action(secretariat, meeting, text=MARK, owner=None, due=in_days(9))
    minuting.circulate(secretariat, meeting)
    minuting.approve(secretariat, meeting, how=MARK)

    crawl = Crawl("/")
    crawl.guess({"reference": [hidden.reference], "pk": [1, 2, 3]})
    assert crawl.naming(MARK, hidden.reference) == []
    assert any(path.endswith("/pdf/") for path in crawl.naming(CONTROL))
