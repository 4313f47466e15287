"""Short ways through a meeting, by the real services."""

from datetime import time, timedelta
from io import BytesIO

from django.core.files.uploadedfile import SimpleUploadedFile
from pypdf import PdfReader

from accounts import clock
from core.policies import set_policy
from tests.world import BUG_FIX, fresh, in_days
from voting.electorate import VOTING_RULE
from voting.meetings import pack
from voting.meetings.services import agenda, attendance, calling
from voting.report import Block, Document, Section, as_pdf
from voting.rules.tally import VotingRule
from voting.services import ballots, recording

DETAILS = {"title": "Monthly meeting", "starts": time(10), "ends": time(13), "place": "Brussels"}


def rule(world, **values):
    set_policy(
        world.secretariat,
        policy=VOTING_RULE,
        algorithm="day_ahead",
        starts_on=clock.today(),
        values=VotingRule(**values),
    )


def called(world, days=0, **details):
    return calling.call_meeting(world.secretariat, day=in_days(days), **DETAILS | details)


def attend(world, meeting, absent=(), proxies=None):
    voices = {party.pk: party.pk for party in attendance.parties_of(meeting) if party not in absent}
    voices |= {giver.pk: holder.pk for giver, holder in (proxies or {}).items()}
    return attendance.take_attendance(world.secretariat, meeting, voices=voices)


def in_the_room(world, **attending):
    """A ballot on one request, in a meeting that is sitting."""
    ballot = world.own_ballot(world.submitted(**BUG_FIX | {"go_live": in_days(40)}), meeting=called(world))
    attend(world, ballot.meeting, **attending)
    return fresh(ballot)


def record(world, ballot, others="for", named=None, **more):
    call = recording.RollCall({party.pk: choice for party, choice in (named or {}).items()}, others, **more)
    return recording.record_votes(world.secretariat, ballot, calls={m.reference: call for m in ballot.motions.all()})


def contest(voter, ballot, choice, grounds="It was misheard."):
    reference = ballot.motions.first().reference
    return recording.contest_votes(voter, ballot, choices={reference: choice}, grounds=grounds)


def confirm(voter, ballot):
    recording.confirm_votes(voter, ballot, shown=recording.in_short(recording.own_entries(voter, fresh(ballot))))


def close(world, ballot):
    return fresh(ballots.close_ballot(world.secretariat, ballot))


def wait(time_machine, days):
    time_machine.shift(timedelta(days=days))


def pdf(text):
    return as_pdf(Document(text, "", [Section("Its text", [Block(text=text)])]))


def add_paper(world, meeting, name, content, item=None):
    file = SimpleUploadedFile(name, content)
    return agenda.add_paper(world.secretariat, meeting, file=file, pages=pack.pages_of(file), item=item)


def pages(content):
    return [" ".join(page.extract_text().split()) for page in PdfReader(BytesIO(content)).pages]
