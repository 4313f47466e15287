"""A small made-up market's parties, and short ways to bring a request to a given state through the real services."""

from datetime import date, timedelta
from functools import cache

from django.contrib.auth.hashers import make_password
from django.test import Client

from accounts import clock
from accounts.models import Algorithm, MemberState, Party, User
from assessment.impact import running, starting
from assessment.impact.models import Measurement
from assessment.impact.runs import measuring
from assessment.market_data.models import DataSet
from coupling.files.session_writer import encode_session
from coupling.generator import generate_session
from rfc import timeline
from rfc.choices import CheckItem
from rfc.services import review, writing
from tests.sessions import store
from voting.models import VoteShare
from voting.services import ballots, escalating, votes

PASSWORD = "a-long-test-password"
BLOCKS = {"op": "scale_usage", "product": "blocks", "factor": 2}
CONTENT = {
    "title": "More blocks",
    "type": "III",
    "purposes": ["requirement"],
    "description": "What and why.",
    "natures": ["products"],
    "go_live": "2028-03-15",
    "technical_requirement": "Specified.",
    "operations": [BLOCKS],
    "anticipated_usage": "Daily.",
    "performance_impact": "Small.",
    "other_effects": "None.",
    "risk_assessment": "Low.",
    "affected_areas": "All.",
    "cost_category": "common",
}
LEGAL = {"legal_basis": "scalability", "binding_date": "2028-06-01"}
BUG_FIX = {"type": "II", "purposes": ["bug_fix"], "operations": [], "go_live": "2027-06-01"}


@cache
def session_bytes(day, steps=6, seed=0):
    return encode_session(generate_session(day, seed, steps=steps, blocks=steps))


class World:
    """One State, whose two NEMOs share its vote, and one TSO. So all three must agree."""

    def __init__(self):
        self.state = MemberState.objects.create(name="State A", population=1000, consumption=100)
        self.nemo, self.rival, self.tso = (
            self._party("NEMO One", "1/2"),
            self._party("NEMO Two", "1/2"),
            self._party("TSO", "1"),
        )
        authority = Party.objects.create(name="Authority", kind="regulator")
        self.secretariat = self._person("secretariat", "secretariat")
        self.staff = self._person("staff", "staff", self.nemo)
        self.rival_staff = self._person("rival-staff", "staff", self.rival)
        self.regulator = self._person("regulator", "regulator", authority)
        self.voters = [
            self._person(f"voter-{n}", "voter", party) for n, party in enumerate([self.nemo, self.rival, self.tso])
        ]

    def _party(self, name, share):
        party = Party.objects.create(name=name, kind=name.split()[0].lower())
        for algorithm in Algorithm.values:
            VoteShare.objects.create(algorithm=algorithm, party=party, state=self.state, share=share)
        return party

    def _person(self, name, role, party=None):
        password = make_password(PASSWORD)
        return User.objects.create(
            username=name, role=role, party=party, password=password, email=f"{name}@example.org"
        )

    def client(self, user=None):
        client = Client()
        if user:
            client.force_login(user)
        return client

    def data_set(self, algorithm="day_ahead", days=1, steps=6):
        contents = [session_bytes(date(2026, 3, day), steps) for day in range(1, days + 1)]
        known = DataSet.objects.filter(name=algorithm).first()
        return known or store(self.secretariat, *contents, name=algorithm, algorithm=algorithm, made_up=True)

    def draft(self, by=None, **content):
        soon = {"go_live": in_days(20).isoformat()} if content.get("type") == "I" else {}
        return writing.create_draft(by or self.staff, content=CONTENT | soon | content)

    def submitted(self, by=None, **content):
        rfc = self.draft(by, **content)
        writing.submit(by or self.staff, rfc)
        return rfc

    def checked(self, by=None, **content):
        rfc = self.submitted(by, **content)
        review.check(self.secretariat, rfc, confirmed=CheckItem.values)
        return rfc

    def amend(self, rfc, **content):
        writing.amend(self.staff, rfc, content=content, version=fresh(rfc).version, note="Amended.")

    def start(self, window):
        return starting.start_assessment(self.secretariat, window, data_set=self.data_set(window.algorithm))

    def assessed(self, window, extra_seconds=None):
        assessment = self.start(window)
        enter_times(extra_seconds)
        return fresh(assessment)

    def ballot(self, window, **proposals):
        """On the assessment's proposals, but for those given by rank, such as rank1="rejected"."""
        motions = [
            ballots.Moved(
                assessed.request.reference,
                proposals.get(f"rank{assessed.rank}", assessed.proposal),
                "Reasons.",
                timeline.earliest_postponement(assessed.request),
            )
            for assessed in window.assessments.first().assessed.filter(outcome="")
        ]
        return ballots.open_window_ballot(self.secretariat, window, motions=motions, closes_on=in_days(10))

    def own_ballot(self, rfc, proposal="accepted", **more):
        return ballots.open_request_ballot(
            self.secretariat, rfc, proposal=proposal, reasons="Reasons.", closes_on=in_days(10), **more
        )

    def vote(self, ballot, against=()):
        choices = {m.reference: "against" if m.request in against else "for" for m in ballot.motions.all()}
        for voter in self.voters:
            cast(voter, ballot, choices)

    def decide(self, ballot, against=()):
        self.vote(ballot, against)
        return ballots.close_ballot(self.secretariat, ballot)

    def decided(self, proposal="accepted", **content):
        rfc = self.checked(**content)
        self.assessed(rfc.window)
        self.decide(self.ballot(rfc.window, rank1=proposal))
        return fresh(rfc)

    def tribunal(self):
        seats = ["chair", "vice_chair", *["member"] * 3, *["alternate"] * 3]
        return [
            escalating.save_arbitrator(
                self.secretariat,
                name=f"Arbitrator {number}",
                seat=seat,
                expertise=["optimisation" if seat == "member" else "law"],
                term_ends_on=in_days(1000),
                independent=True,
            )
            for number, seat in enumerate(seats)
        ]


def cast(voter, ballot, choices, party=None):
    votes.cast_votes(voter, ballot, choices={party or voter.party: choices})


def fresh(row):
    return type(row).objects.get(pk=row.pk)


def in_days(days):
    return clock.today() + timedelta(days=days)


def run_measurements():
    """Do a worker's job in this process, on the real engine."""
    while waiting := Measurement.objects.filter(state="waiting").first():
        measuring.run_measurement(waiting.pk)


def finished(before, after):
    """The fields of a run whose sides took these seconds, and work in proportion."""
    efforts = [seconds and round(10_000 * seconds) for seconds in (before, after)]
    work = dict(zip(("unchanged_effort", "before_effort", "after_effort"), [efforts[0], *efforts], strict=True))
    return {"state": "done", "before_seconds": before, "after_seconds": after, **work}


def enter_times(extra_seconds=None):
    """For tests of the procedure, which need exact verdicts: each request adds its seconds to a base of 100."""
    while waiting := Measurement.objects.filter(state="waiting").first():
        trial = waiting.trial
        entries = trial.assessment.assessed.filter(rank__in=trial.ranks)
        after = 100 + sum((extra_seconds or {}).get(assessed.request, 0) for assessed in entries)
        trial.measurements.update(**finished(100, after))
        running.advance(trial.assessment_id)
