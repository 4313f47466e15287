"""A walk that spends most of its time in meetings, where votes are cast, recorded, confirmed and contested."""

from changegate import places
from tests.voting.meetings.helpers import rule
from tests.walk.walker import Walk
from tests.world import BUG_FIX, in_days
from voting.forms import BallotForm
from voting.meetings.forms import ClockField, MeetingForm
from voting.meetings.room_forms import AttendanceForm, ContestForm, RollCallForm
from voting.models import Ballot, Meeting, coming_meetings

BALLOT, MEETING = places.PLACES["ballot"], places.PLACES["meeting"]


class MeetingWalk(Walk):
    def moves(self):
        return {
            self.follow: 18,
            self.sit: 12,
            self.answer: 18,
            self.tend_a_ballot: 22,
            self.tend_a_meeting: 8,
            self.use_a_proxy: 6,
            self.send_late: 6,
            lambda: self.wait([1, 3, 9]): 8,
            self.create: 2,
        }

    def sit(self):
        """Under a simple majority a result can be final while entries are open. Otherwise all three must agree."""
        world, secretariat = self.world, self.world.secretariat
        rule(world, method=self.random.choice(["qualified", "simple"]), contest_days=self.random.choice([2, 5]))
        content = self.random.choice([BUG_FIX, BUG_FIX, {"type": "I"}])
        rfc = world.checked(**content | {"title": self.text(), "go_live": str(in_days(20))})
        if not coming_meetings().exists():
            self.act(secretariat, places.GENERAL, "call-meeting")
        self.act(secretariat, places.PLACES["request"], "open-ballot", rfc)
        for ballot in Ballot.objects.filter(motions__request=rfc).exclude(meeting=None):
            for voter in self.random.sample(world.voters, self.random.choice([0, 1, 2])):
                self.act(voter, BALLOT, "vote", ballot)
            if self.random.random() < 0.5:
                self.use_a_proxy()
            self.act(secretariat, MEETING, "take-attendance", ballot.meeting)
            self.act(secretariat, BALLOT, "record-votes", ballot)
            if self.random.random() < 0.7:
                self.act(secretariat, BALLOT, "close", ballot)

    def answer(self):
        if ballots := list(Ballot.objects.filter(motions__votes__contest_by__gte=in_days(-2)).order_by("pk")):
            slug = self.random.choice(["confirm-votes", "contest-votes"])
            self.act(self.random.choice(self.world.voters), BALLOT, slug, self.random.choice(ballots))

    def tend_a_ballot(self):
        if ballots := list(Ballot.objects.order_by("-pk")[:6]):
            ballot, secretariat = self.random.choice(ballots), self.world.secretariat
            offered = [each.slug for each in BALLOT.offered(secretariat, ballot)]
            slugs = [slug for slug in ("close", "publish", "record-votes") if slug in offered]
            self.act(secretariat, BALLOT, self.random.choice(slugs or ["continue-in-writing", "close"]), ballot)

    def tend_a_meeting(self):
        if Meeting.objects.exists():
            self.anything(["meeting", "meeting", "item", "action-item"])

    def value_for(self, bound):
        form, name, choose = bound.form, bound.name, self.random.choice
        if isinstance(bound.field, ClockField) or (isinstance(form, BallotForm) and name == "silence_is_consent"):
            return None
        if isinstance(form, MeetingForm) and name == "day":
            return str(in_days(choose([0, 0, 0, 1])))
        if isinstance(form, AttendanceForm) and name != "people":
            holder = str(self.world.nemo.pk) if name == f"party-{self.world.rival.pk}" else "present"
            return "present" if name == "others" else choose(["present"] * 4 + [holder] * 3 + ["absent"])
        if isinstance(form, RollCallForm) and name != "replace_earlier":
            return "for" if name.endswith("-others") else choose([None] * 8 + ["against", "none"])
        if isinstance(form, ContestForm) and name != "grounds":
            return choose([value for value, _ in bound.field.choices if value])
        return super().value_for(bound)
