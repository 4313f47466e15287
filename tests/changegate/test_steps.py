from datetime import date

import icalendar

from accounts.services.tokens import create_token
from changegate.steps import steps_for, steps_of
from changegate.tasks import send_reminders
from rfc.choices import CheckItem
from rfc.services import review
from tests.world import cast, enter_times
from transparency.services.decisions import publish
from voting.services import ballots


def todo(user):
    return [(step.what, str(step.due), step.article) for step in steps_for(user)]


def test_each_stage_says_who_must_act_by_when_and_under_which_article(world):
    world.draft(world.rival_staff)
    assert todo(world.rival_staff) == [("Finish and submit the draft", "2027-06-30", "Art. 15(2)")]
    rfc = world.submitted()
    assert todo(world.staff) == []
    assert todo(world.secretariat) == [
        ("Check the request", "2027-12-31", "Art. 17(3)"),
        ("Assess the window", "2027-12-31", "Art. 17(5)"),
    ]
    review.check(world.secretariat, rfc, confirmed=CheckItem.values)
    world.start(rfc.window)
    assert todo(world.secretariat) == []
    enter_times()
    assert todo(world.secretariat) == [("Open the ballot", "2027-12-31", "Art. 19(2)")]
    ballot = world.ballot(rfc.window)
    cast(world.voters[0], ballot, {rfc.reference: "for"})
    assert (todo(world.voters[0]), todo(world.voters[2])) == ([], [("Vote", "2027-05-20", "Art. 19(2)")])
    world.vote(ballot)
    assert todo(world.secretariat) == [("Close the ballot", "2027-12-31", "Art. 19(2)")]
    ballots.close_ballot(world.secretariat, ballot)
    assert ("Publish the decisions", "None", "Art. 19(11)") in todo(world.secretariat)
    publish(world.secretariat, ballot)
    assert todo(world.secretariat) == [("Record the go-live", "2027-11-10", "Art. 19(2)(a)")]


def test_each_reminder_goes_out_once(world, time_machine):
    world.draft()
    for day in ("05-10", "06-01", "06-02", "06-23", "06-23", "06-29", "06-30", "07-01", "07-09"):
        time_machine.move_to(date.fromisoformat(f"2027-{day}"))
        send_reminders()
    sent = world.staff.notices.order_by("pk")
    assert [f"{notice.created_at:%m-%d}" for notice in sent] == ["06-01", "06-23", "06-29", "07-01"]
    assert "was due by 30 June 2027" in sent.last().text
    assert not world.secretariat.notices.exists()


def test_the_calendar_feed_holds_a_persons_own_deadlines(world):
    rfc = world.draft(title="Mine, with; odd\ntext")
    world.draft(world.rival_staff, title="Theirs")
    secret = create_token(world.staff, name="Calendar", use="calendar")
    feed = icalendar.Calendar.from_ical(world.client().get(f"/calendar/{secret}.ics").content)
    events = {str(event["summary"]): event["dtstart"].dt for event in feed.walk("VEVENT")}
    assert events[f"Finish and submit the draft: {rfc}"] == date(2027, 6, 30)
    assert events["Requests for January to June 2028 (intraday) must be decided"] == date(2027, 12, 31)
    assert not any("Theirs" in summary for summary in events)
    assert world.client().get("/api/v1/requests/", headers={"Authorization": f"Bearer {secret}"}).status_code == 401


def test_a_request_held_up_by_anothers_check_says_so(world):
    ready, unchecked = world.checked(), world.submitted()
    world.assessed(ready.window)
    assert [(step.what, step.subject) for step in steps_of([ready])] == [("Check the request", unchecked)]
