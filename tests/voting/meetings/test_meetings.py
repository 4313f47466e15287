"""Invitations, the agenda, the pack, the minutes and the actions."""

from datetime import UTC, datetime
from email import message_from_bytes
from io import BytesIO

import icalendar
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from pypdf import PdfReader, PdfWriter

from accounts.models import User
from accounts.services.tokens import create_token
from changegate import steps
from core import tasks
from core.errors import ForbiddenError, RefusedError
from tests.forms import Browser
from tests.voting.meetings.helpers import (
    DETAILS,
    add_paper,
    attend,
    called,
    close,
    confirm,
    contest,
    in_the_room,
    pages,
    pdf,
    record,
    wait,
)
from tests.world import BUG_FIX, fresh, in_days
from voting.meetings.services import agenda, calling, minuting
from voting.models import Ballot


def test_one_invitation_is_sent_updated_and_cancelled_and_the_feed_follows(world, mailoutbox):
    voter, seen = world.voters[0], []
    feed = f"/calendar/{create_token(voter, name='Feed', use='calendar')}.ics"

    def received():
        tasks.send_mail()
        mail = message_from_bytes([each for each in mailoutbox if each.to == [voter.email]][-1].message().as_bytes())
        [part] = [each for each in mail.walk() if each.get_content_type() == "text/calendar"]
        calendar = icalendar.Calendar.from_ical(part.get_payload(decode=True))
        [event] = calendar.events
        [fed] = [
            each for each in icalendar.Calendar.from_ical(world.client().get(feed).content).events if "status" in each
        ]
        assert all(fed[name] == event[name] for name in ("uid", "sequence", "dtstart", "status", "location"))
        assert part.get_param("method") == calendar["method"] and event["attendee"] == f"mailto:{voter.email}"
        seen.append(event)
        return calendar["method"], event["sequence"], event.start, event["status"]

    place = "Room 1; floor 2,\r\nEND:VEVENT"
    meeting = called(world, days=10, place=place)
    assert received() == ("REQUEST", 0, datetime(2027, 5, 20, 8, tzinfo=UTC), "CONFIRMED")
    calling.change_meeting(world.secretariat, meeting, day=in_days(200), **DETAILS)
    assert received() == ("REQUEST", 1, datetime(2027, 11, 26, 9, tzinfo=UTC), "CONFIRMED")
    calling.cancel_meeting(world.secretariat, meeting, reason="Nothing is due.")
    assert received() == ("CANCEL", 2, datetime(2027, 11, 26, 9, tzinfo=UTC), "CANCELLED")
    assert len({str(each["uid"]) for each in seen}) == 1 and not world.staff.notices.exists()


def test_the_agenda_is_drawn_from_what_is_due_and_ballots_follow_their_meeting(world):
    world.draft(title="A draft")
    far, fix = world.checked(), world.submitted(**BUG_FIX)
    written = world.own_ballot(world.submitted(**BUG_FIX))
    meeting = called(world, days=5)
    assert [item.request for item in meeting.items.all()] == [fix]

    world.assessed(far.window)
    secretariat = Browser(world.secretariat)
    secretariat.open(f"/meetings/{meeting.pk}/do/add-due/").send(written=written.pk)
    secretariat.open(f"/windows/{far.window.pk}/do/open-ballot/").send()
    agenda.add_motion(world.secretariat, meeting, title="A new chair", reasons="It is time.", algorithm="day_ahead")
    free = agenda.add_item(world.secretariat, meeting, title="Welcome")
    agenda.edit_item(world.secretariat, free, title="Welcome", text="", position=1)
    titles = ["Welcome", fix, far.window, written, "A new chair"]
    assert list(map(str, meeting.items.all())) == [f"{at}. {title}" for at, title in enumerate(titles, 1)]
    with pytest.raises(RefusedError, match="has a ballot"):
        agenda.remove_item(world.secretariat, meeting.items.last())

    calling.change_meeting(world.secretariat, meeting, day=in_days(8), **DETAILS)
    assert list(Ballot.objects.values_list("meeting", "closes_on")) == [(meeting.pk, in_days(8))] * 3
    calling.cancel_meeting(world.secretariat, meeting, reason="A strike.")
    assert list(Ballot.objects.values_list("meeting", "closes_on")) == [(None, in_days(8))] * 3


def test_the_pack_has_the_agenda_the_evidence_and_the_papers_where_it_says(world):
    world.assessed(world.checked(title="Zqblocks").window)
    meeting = called(world, days=5)
    item = agenda.add_item(world.secretariat, meeting, title="#budget *2028*")
    add_paper(world, meeting, "Budget.pdf", pdf("Zqbudget"), item)
    add_paper(world, meeting, "Slides.pptx", b"Zqslides")
    content = world.client(world.voters[0]).get(f"/meetings/{meeting.pk}/pack/").getvalue()
    reader, texts = PdfReader(BytesIO(content)), pages(content)
    starts = {each.title: reader.get_destination_page_number(each) for each in reader.outline}
    assert len(starts) == 4 and "2. #budget *2028*" in texts[0]
    for title, word in zip(list(starts)[1:], ["Zqblocks", "Zqblocks", "Zqbudget"], strict=True):
        assert word in texts[starts[title]] and f"{title[3:]} {starts[title] + 1}" in texts[0]
    assert list(reader.attachments.values()) == [[b"Zqslides"]]


def test_a_pdf_that_could_not_be_bound_is_refused(world):
    meeting, locked = called(world), PdfWriter()
    locked.add_blank_page(100, 100)
    locked.encrypt("a password")
    locked.write(file := BytesIO())
    for content in (file.getvalue(), b"%PDF-1.7 and no more"):
        page = Browser(world.secretariat).open(f"/meetings/{meeting.pk}/do/add-paper/")
        assert "damaged or needs a password" in page.send(file=SimpleUploadedFile("a.pdf", content)).text
    assert not meeting.papers.exists()


def test_minutes_are_drafted_edited_circulated_approved_and_frozen(world, time_machine):
    ballot = in_the_room(world, proxies={world.rival: world.nemo})
    meeting, secretariat, voter = ballot.meeting, Browser(world.secretariat), world.voters[0]
    path, field = f"/meetings/{meeting.pk}/", f"item-{meeting.items.get().pk}"
    record(world, ballot, named={world.tso: "against"})
    close(world, ballot)
    contest(world.voters[2], ballot, "for")
    first, second = (secretariat.open(f"{path}do/edit-minutes/") for _ in range(2))
    first.send(**{field: "The fix was welcomed."})
    assert "A colleague has edited" in second.send(**{field: "Other words."}).text
    minuting.set_action(world.secretariat, meeting, text="Send the test plan", owner=world.nemo, due=in_days(20))
    assert world.client(voter).get(f"{path}minutes/").status_code == 404
    minuting.circulate(world.secretariat, meeting)
    minuting.ask_for_correction(voter, meeting, text="Name the chair.")
    with pytest.raises(RefusedError, match="Close the ballot"):
        minuting.approve(world.secretariat, meeting, how="By mail.")

    wait(time_machine, 9)
    close(world, ballot)
    with pytest.raises(RefusedError, match="Circulate them again"):
        minuting.approve(world.secretariat, meeting, how="By mail.")
    minuting.circulate(world.secretariat, meeting)
    assert called(world).items.get(position=1).title == f"Approval of the minutes: {meeting}"
    minuting.approve(world.secretariat, meeting, how="By mail.")
    world.nemo.name = "Renamed"
    world.nemo.save()
    [text] = pages(world.client(voter).get(f"{path}minutes/pdf/").getvalue())[:1]
    said = ["NEMO Two (held by NEMO One)", "was welcomed", "Carried", "Contested by TSO", "Reopened", "Approved. Not"]
    assert [each for each in said if each not in text] == [] and "Renamed" not in text
    for late in (minuting.edit_minutes, minuting.circulate, minuting.set_action, agenda.add_item, agenda.add_paper):
        assert not late.allows(world.secretariat, fresh(meeting))


def test_an_action_is_in_its_owners_to_do_until_it_is_done(world):
    meeting = called(world)
    attend(world, meeting)
    action = minuting.set_action(world.secretariat, meeting, text="Send the plan", owner=world.nemo, due=in_days(20))
    assert [(step.subject, step.due) for step in steps.steps_for(world.staff)] == [(action, in_days(20))]
    assert steps.steps_for(world.rival_staff) == []
    with pytest.raises(ForbiddenError):
        minuting.finish_action(world.rival_staff, action)
    minuting.finish_action(world.staff, action)
    assert steps.steps_for(world.staff) == []


def test_minutes_need_not_wait_for_entries_that_are_confirmed(world):
    ballot = in_the_room(world)
    record(world, ballot)
    for voter in world.voters:
        confirm(voter, ballot)
    close(world, ballot)
    minuting.circulate(world.secretariat, ballot.meeting)
    assert minuting.approve.allows(world.secretariat, fresh(ballot.meeting))


def test_a_member_who_joins_after_the_call_is_invited_with_the_papers(world):
    meeting = called(world, days=5)
    late = User.objects.create(username="late", role="voter", party=world.tso, email="late@example.org")
    agenda.send_papers(world.secretariat, meeting)
    assert [person.notices.exclude(calendar="").count() for person in (late, world.voters[0])] == [1, 1]


def test_an_item_whose_ballot_opened_in_writing_can_take_it_over(world):
    rfc = world.submitted(**BUG_FIX)
    meeting, ballot = called(world, days=5), world.own_ballot(rfc)
    secretariat, path = Browser(world.secretariat), f"/meetings/{meeting.pk}/do/add-due/?written={ballot.pk}"
    assert f'href="{path}"' in secretariat.open(meeting.get_absolute_url()).text
    secretariat.open(path).send()
    assert [item.ballot for item in meeting.items.all()] == [ballot]


@pytest.mark.parametrize("none", [[], None])
def test_what_is_due_is_added_by_the_api_with_no_written_ballot(world, none):
    meeting, rfc = called(world, days=5), world.submitted(**BUG_FIX)
    path = f"/api/v1/meetings/{meeting.pk}/add-due/"
    assert world.client(world.secretariat).post(path, {"written": none}, "application/json").status_code == 200
    assert [item.request for item in meeting.items.all()] == [rfc]


def test_a_meeting_runs_by_the_api(world):
    client = world.client(world.secretariat)

    def post(path, **body):
        answer = client.post(f"/api/v1/{path}/", body, "application/json")
        assert answer.status_code == 200, answer.json()
        return answer.json()["id"]

    meeting = f"meetings/{post('actions/call-meeting', day=str(in_days(0)), place='Online')}"
    post(f"{meeting}/add-motion", title="A new chair", reasons="It is time.")
    post(f"{meeting}/take-attendance", others="present", **{f"party-{world.rival.pk}": str(world.nemo.pk)})
    ballot = f"ballots/{client.get(f'/api/v1/{meeting}/').json()['items'][0]['ballot']}"
    post(f"{ballot}/record-votes", **{"paper-others": "for"})
    post(f"{ballot}/close")
    [motion] = client.get(f"/api/v1/{ballot}/").json()["motions"]
    assert (motion["result"], motion["tally"]["provisional_until"]) == ("carried", "2027-05-18")
    assert [each["vote"] for each in motion["tally"]["votes"]] == ["For", "For (by proxy, NEMO One)", "For"]
    for voter in world.voters:
        assert world.client(voter).post(f"/api/v1/{ballot}/confirm-votes/", {}, "application/json").status_code == 200
    post(f"{ballot}/close")
    post(f"{meeting}/circulate-minutes")
    post(f"{meeting}/approve-minutes", how="By mail.")
    assert "A new chair" in pages(client.get(f"/api/v1/{meeting}/minutes/pdf/").getvalue())[0]
