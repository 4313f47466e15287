from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from changegate.steps import steps_for
from core.errors import RefusedError
from rfc.services import delivery, originators, review
from roadmap import duties, reading
from roadmap.services import entries, workshops
from tests.roadmap.helpers import admitted, agreed_editions, edition, entered, on, programme
from tests.world import fresh, in_days


def test_an_edition_is_public_only_once_agreed_and_never_changes(world):
    rfc = entered(world)
    failed = edition(world, agreed=False)
    with pytest.raises(RefusedError, match="on a ballot"):
        edition(world)
    world.decide(failed.ballots.get(), against=[None])
    assert (agreed_editions(), failed.standing[1]) == ([], "Not agreed")

    agreed = edition(world)
    frozen = agreed_editions()
    assert (frozen[0]["ends_on"], frozen[0]["lines"][0]["reference"]) == (date(2029, 12, 31), rfc.reference)
    assert world.rival_staff.notices.filter(path=agreed.get_absolute_url()).count() == 1
    world.amend(rfc, title="Another title", go_live="2028-10-01")
    entered(world)
    assert agreed_editions() == frozen
    for year, why in ((2028, "agreed, and frozen"), (2027, "agreed, and frozen"), (2029, "Choose 2027 or 2028")):
        with pytest.raises(RefusedError, match=why):
            edition(world, year)


def test_the_next_edition_says_what_moved(world, time_machine):
    live = world.decided(title="live")
    entries.enter(world.secretariat, live, topic="usage")
    made = {title: entered(world, title=title, go_live="2030-03-01") for title in ("same", "later", "earlier", "gone")}
    assert edition(world).ends_on == date(2030, 6, 30)
    time_machine.move_to(on("2028-03-15"))
    delivery.record_go_live(world.secretariat, live, day=date(2028, 3, 15), note="As planned.")
    world.amend(made["later"], go_live="2031-01-01")
    world.amend(made["earlier"], go_live="2029-12-31")
    originators.withdraw(world.staff, made["gone"], reason="Not needed.")
    entered(world, title="new", go_live="2030-01-01")

    second = edition(world, 2029)
    shown = reading.of_edition(second)
    assert [line["title"] for line in shown["lines"]] == ["earlier", "new", "same", "later"]
    assert {line["title"]: line["move_words"] for line in shown["moved"]} == {
        "earlier": "Brought forward by 1 window, from 1 March 2030",
        "new": "New",
        "later": "Slipped by 2 windows, from 1 March 2030",
        "live": "Went live",
        "gone": "Left the roadmap",
    }
    assert "Went live on 15 March 2028" in world.client(world.staff).get(second.get_absolute_url()).text
    assert "Slipped by 2 windows" in world.client(world.staff).get("/roadmap/").text
    time_machine.move_to(on("2029-03-15"))
    assert reading.of_edition(edition(world, 2030))["moved"] == []


def test_an_infeasible_calendar_cannot_be_put_to_a_ballot(world):
    first = entered(world)
    second = entered(world, [first])
    originators.withdraw(world.staff, first, reason="Not needed.")
    with pytest.raises(RefusedError, match=f"{first.reference}, which was withdrawn"):
        edition(world)
    entries.edit_entry(world.staff, second, topic="usage")
    assert edition(world).lines.count() == 1


def test_a_request_that_becomes_type_i_leaves_every_edition(world, time_machine):
    secret = world.submitted(title="SECRET")
    entries.enter(world.staff, secret, topic="usage")
    entered(world, [secret])
    edition(world)
    review.recategorise(world.secretariat, secret, type="I", reason="Internal.", go_live=in_days(20))
    time_machine.move_to(on("2028-01-10"))
    edition(world, 2029)
    assert [len(each["lines"]) for each in agreed_editions()] == [1, 1]
    assert not any(word in str(agreed_editions()) for word in ("SECRET", secret.reference))


def test_the_workshop_needs_a_months_notice_and_again_when_it_moves(world, time_machine):
    with pytest.raises(RefusedError, match="earliest is 10 June 2027"):
        workshops.announce(world.secretariat, day=date(2027, 6, 9), venue="Online")
    workshop = workshops.announce(world.secretariat, day=date(2027, 6, 10), venue="Online")
    with pytest.raises(RefusedError, match="has its workshop"):
        workshops.announce(world.secretariat, day=date(2027, 9, 1), venue="Online")
    time_machine.move_to(on("2027-06-01"))
    workshops.announce(world.secretariat, workshop, day=date(2027, 6, 10), venue="Brussels")
    assert fresh(workshop).announced_on == date(2027, 5, 10)
    with pytest.raises(RefusedError, match="earliest is 1 July 2027"):
        workshops.announce(world.secretariat, workshop, day=date(2027, 6, 20), venue="Brussels")
    workshops.announce(world.secretariat, workshop, day=date(2027, 7, 1), venue="Brussels")
    assert (reading.workshops()[0]["announced_on"], duties.workshop(2027).state) == (date(2027, 6, 1), "done")


def test_the_yearly_duties_join_the_work_queue_in_autumn_and_stay_until_done(world, time_machine):
    def owed():
        found = [step for step in steps_for(world.secretariat) if step.article[5:] in ("10(1)", "11(2)", "20(5)")]
        client = world.client(world.secretariat)
        assert all(client.get(step.path).status_code == 200 for step in found)
        return [(str(step.subject), str(step.due)) for step in found]

    research = admitted(world)
    assert owed() == []
    time_machine.move_to(on("2027-10-01"))
    assert owed()[:2] == [("Date of the roadmap workshop 2027", "2027-11-30"), ("Day-ahead roadmap 2028", "2027-12-31")]
    edition(world)
    programme(world, research, year=2028)
    time_machine.move_to(on("2028-02-01"))
    assert owed() == [("Intraday roadmap 2028", "2027-12-31"), ("Intraday research programme 2028", "2027-12-31")]


@pytest.mark.parametrize("path", ["/roadmap/", "/api/v1/roadmap-entries/"])
def test_the_roadmap_takes_no_more_queries_as_it_grows(world, path):
    client, counts, last = world.client(world.staff), [], entered(world)
    for _ in range(2):
        for _ in range(3):
            last = entered(world, [last])
        with CaptureQueriesContext(connection) as queries:
            assert last.reference in client.get(path).text
        counts.append(len(queries))
    assert counts[0] == counts[1]
    assert world.client().get(path).status_code in (302, 401)
