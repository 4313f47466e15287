"""What must hold after every step of the walk. Each is worked out here, and not asked of the code that it checks."""

from datetime import date
from itertools import product

from django.db.models import Q

from accounts import clock
from accounts.models import Event, Notice, PolicyVersion
from assessment.impact import staleness
from assessment.impact.models import Assessment
from changegate import steps
from core import audit
from harness.rules.selection import may_accept
from rfc import timeline
from rfc.choices import UNDECIDED
from rfc.models import Request, Revision
from transparency.models import Report, Response
from transparency.public import withholding
from voting.models import UNDER_WAY, Ballot, Decision, Meeting, Minute, MinutesEdition, Motion, Vote
from voting.rules.tally import tally

LIVE = ["accepted", "implemented"]
DECIDING = {"vote", "close", "record-ruling"}  # whatever these decide is not yet published
DECIDED = {"Accepted": "accepted", "Rejected": "rejected", "Amendment requested": "amended"}


class Public:
    def __init__(self, world):
        self.client, self.before = world.client(), {}

    def check(self, slugs):
        register = self.client.get("/api/v1/public/requests/")
        entries = {entry["reference"]: entry for entry in register.json()["results"]}
        now = {key: [entry[name] for name in ("go_live", "window", "decisions")] for key, entry in entries.items()}
        if slugs and DECIDING.issuperset(slugs):
            assert self._dates(now) == self._dates(self.before), f"{slugs} changed what the public sees"
        self.before = now
        for reference, entry in entries.items():
            published = Report.objects.filter(decision__request__reference=reference, edition=1)
            assert len(entry["decisions"]) == published.count()
            if outcome := DECIDED.get(entry["status"]):
                assert published.filter(decision__outcome=outcome).exists()

        keys = Response.objects.values_list("consultation__key", flat=True).distinct().order_by()
        paths = ["feed.atom", "calendar.ics", *(f"consultations/{key}/" for key in keys)]
        shown = register.text + "".join(self.client.get(f"/public/{path}").text for path in paths)
        hidden = Request.objects.filter(Q(type="I") | Q(state="draft")).values_list("reference", "title")
        confidential = Response.objects.filter(public_text="").values_list("organisation", "receipt")
        refused = Response.objects.filter(may_be_published=False).values_list("text")
        inside = [
            *Meeting.objects.values_list("title", "place"),
            *Vote.objects.exclude(grounds="").values_list("grounds"),
        ]
        reports = "".join(map(str, Report.objects.values_list("content", "document")))
        assert [text for texts in (*hidden, *confidential, *refused) for text in texts if text in shown] == []
        assert [text for texts in inside for text in texts if text in shown + reports] == []

    @staticmethod
    def _dates(entries):
        """A decision that is set aside says so at once, so only their number is compared."""
        return {key: (go_live, window, len(decisions)) for key, (go_live, window, decisions) in entries.items()}


class ClosedRecords:
    def __init__(self, world):
        self.client, self.world, self.seen = world.client(), world, {}

    def check(self):
        self.client.force_login(self.world.regulator)
        ballots = self.client.get("/api/v1/ballots/").json()["results"]
        closed = [each for each in ballots if each["state"] not in UNDER_WAY]
        now = {("ballot", each["id"]): each | {"minutes": None} for each in closed}  # minutes can be added
        now |= {("results", each["id"]): [motion["result"] for motion in each["motions"]] for each in closed}
        for vote in Vote.objects.exclude(grounds=""):  # a contest corrects a party's vote, and no result
            if ("Vote", vote.pk) not in self.seen:
                self.seen.pop(("ballot", vote.motion.ballot_id), None)
        for meeting in Meeting.objects.filter(stage="approved"):
            now["meeting", meeting.pk] = [list(rows.values()) for rows in (meeting.items, meeting.attendance)]
        for model in (Decision, Report, Revision, Vote, Minute, MinutesEdition):
            now |= {(model.__name__, row["id"]): row for row in model.objects.values()}
        now |= {("event", event.pk): (event.body, audit.sentence(event)) for event in Event.objects.all()}
        assert {key: now.get(key) for key in self.seen if now.get(key) != self.seen[key]} == {}
        self.seen = now


def fresh_assessments():
    """Asserts that each still rests on what it did, and returns them."""
    open_ones = Assessment.objects.filter(state="done", window__isnull=False, assessed__outcome="").distinct()
    fresh = [each for each in open_ones if each == staleness.latest(each.window_id) and not staleness.why_stale(each)]
    for assessment in fresh:
        window, entries = assessment.window, list(assessment.assessed.all())
        waiting = [entry for entry in entries if not entry.outcome]
        for entry in waiting:
            assert entry.request.operations == entry.revision.content["operations"]
            assert (entry.request.window, entry.request.state in ("submitted", "voting")) == (window, True)
        if not any(entry.request.state == "voting" for entry in waiting):
            assert set(Request.objects.to_assess(window)) == {entry.request for entry in waiting}
        assert not assessment.sessions.exclude(withdrawn_at=None).exists()

        started = PolicyVersion.objects.filter(name="thresholds", algorithm="day_ahead", starts_on__lte=clock.today())
        if thresholds := started.order_by("starts_on", "pk").last():
            assert thresholds.values == assessment.threshold_values

        assumed = [change["operations"] for change in assessment.baseline]
        others = Request.objects.exclude(pk__in=[entry.request_id for entry in entries]).exclude(operations=[])
        go_live = max(min(entry.request.go_live for entry in waiting), clock.today())
        accepted = list(others.filter(state__in=LIVE))
        for rfc in accepted:
            if not rfc.is_corrective and (rfc.implemented_on or rfc.go_live) < window.starts_on:
                assert rfc.operations in assumed, f"{rfc} was accepted for an earlier window"
        in_force = [rfc for rfc in accepted if (rfc.applies_until or date.max) >= go_live]
        assert all(each in [rfc.operations for rfc in in_force] for each in assumed)
    return fresh


def assert_no_forbidden_state():
    for rfc in Request.objects.all():
        ballots = list(Ballot.objects.filter(motions__request=rfc, state__in=UNDER_WAY))
        assert len(ballots) == (rfc.state == "voting")
        assert rfc.escalated == rfc.escalations.exclude(stage="ended").exists()
        assert bool(rfc.consulted_since) == rfc.consultations.filter(concluded_on=None).exists()
        assert rfc.latest_revision.content == rfc.content
        assert not (rfc.type == "I" and rfc in withholding.requests())
        if rfc.state in ("accepted", "implemented", "in_research", "in_development"):
            assert rfc.decisions.last().outcome == "accepted"
        if rfc.state in UNDECIDED:
            assert (rfc.window is not None) == rfc.path.has_window
            assert steps.steps_of([rfc]), "nobody is asked to act on it"
        if rfc.state in ("submitted", "voting") and rfc.type == "III":
            assert rfc.window.starts_on <= rfc.go_live <= rfc.window.ends_on
            assert timeline.decide_by(rfc) and not rfc.missing
    for decision in Decision.objects.filter(decided_by="decision_body"):
        assert decision.motion.tally().result == "carried"
        assert decision.motion.ballot.state == "closed"
        if decision.outcome == "postponed" and decision.motion.revision.content["legal_basis"]:
            assert str(decision.go_live) <= decision.motion.revision.content["binding_date"]
    for assessment in Assessment.objects.filter(state="done"):
        standing = assessment.assessed.filter(outcome="accepted", request__window=assessment.window)
        # A ruling binds whatever the assessment says, and a later withdrawal is the originator's right.
        if not standing.filter(Q(request__escalations__isnull=False) | ~Q(request__state__in=LIVE)).exists():
            members = frozenset(standing.values_list("rank", flat=True))
            assert may_accept(members, assessment.cannot_wait(), assessment.passes())
    for motion in Motion.objects.all():
        assert_votes_in_order(motion)
    for decision in Decision.objects.filter(decided_by="decision_body"):
        assert_no_contest_could_turn(decision)


def assert_votes_in_order(motion):
    """A party outranks its proxy and the secretariat. After the voting, it can only answer an entry, in time."""
    ballot, latest = motion.ballot, {}
    for vote in motion.votes.select_related("cast_by"):
        before, latest[vote.party_id] = latest.get(vote.party_id), vote
        is_own = vote.cast_by.party_id == vote.party_id
        assert is_own or not before or before.cast_by.party_id != vote.party_id
        assert bool(vote.contest_by) == vote.cast_by.is_secretariat
        if vote.contest_by:
            told = Notice.objects.filter(user__party=vote.party_id, path=ballot.get_absolute_url())
            assert told.filter(text__contains="recorded for", created_at__gte=vote.created_at).exists()
        elif vote.grounds or (ballot.closed_at and vote.created_at > ballot.closed_at):
            assert is_own and clock.day_of(vote.created_at) <= before.contest_by


def assert_no_contest_could_turn(decision):
    """Tries every answer of the parties whose entries were still open when it was made."""
    ballot, votes = decision.motion.ballot, decision.motion.votes.filter(created_at__lte=decision.created_at)
    latest = {vote.party_id: vote for vote in votes}
    free = [party for party, vote in latest.items() if vote.contest_by and vote.contest_by >= decision.decided_on]
    for answers in product(["for", "against", "abstain", "none"], repeat=len(free)) if free else ():
        choices = {party: vote.choice for party, vote in latest.items()} | dict(zip(free, answers, strict=True))
        counted = {party: choice for party, choice in choices.items() if choice != "none"}
        assert tally(ballot.rule, ballot.seats, counted).result == "carried"
