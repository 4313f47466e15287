"""Fill the demo through the ordinary services. Everything is made up, but each verdict comes from a real run."""

from collections.abc import Iterable
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django.contrib.auth.hashers import make_password
from django.db import transaction

from accounts import clock
from accounts.models import Algorithm, Notice, User
from accounts.services.directory import save_party, save_state
from assessment.impact import starting
from assessment.impact.models import Assessment
from assessment.market_data import data_sets, importing
from assessment.market_data.models import DataSet
from changegate.demo import market, meetings, roadmap, trading
from changegate.demo import requests as made_up
from changegate.demo.accounts import ACCOUNTS, PASSWORD
from changegate.demo.corrective import Flood
from changegate.demo.measuring import run_measurements
from changegate.demo.monitoring import Production
from changegate.demo.publications import FEWER_BLOCKS, Publisher
from coupling.changes.apply import apply_operations
from coupling.generator import generate_session
from coupling.session import Session
from rfc import timeline
from rfc.choices import CheckItem, State
from rfc.models import Request, Window
from rfc.rules.calendar import Calendar, Span, months_after
from rfc.services import delivery, originators, review, writing
from transparency.services.decisions import publish
from voting.models import Ballot
from voting.parties.services import set_shares
from voting.services import ballots, escalating, votes

# Population in millions, and consumption in TWh.
STATES = {"A": (60, 300), "B": (45, 240), "C": (20, 110), "D": (10, 70), "E": (8, 50), "F": (4, 25)}
# Each party's kind, and its shares of the States' votes.
PARTIES = {
    "Example NEMO One": ("nemo", {"A": "1", "B": "1", "C": "1", "D": "1/2", "E": "1/2"}),
    "Example NEMO Two": ("nemo", {"D": "1/2", "E": "1/2", "F": "1"}),
    "Example TSO North": ("tso", {"A": "1", "F": "1"}),
    "Example TSO Centre": ("tso", {"B": "1", "E": "1"}),
    "Example TSO South": ("tso", {"C": "1", "D": "1"}),
    "Example Regulator": ("regulator", {}),
}
TRIBUNAL = (
    ("Tribunal chair", "chair", "law"),
    ("Tribunal vice-chair", "vice_chair", "markets"),
    *((f"Tribunal member {number}", "member", "optimisation") for number in (1, 2, 3)),
    *((f"Tribunal alternate {number}", "alternate", "optimisation") for number in (1, 2, 3)),
)
MONTHS = 15  # of stored days, one in each: the fewest that show a trend
SAMPLE = 4
INTRADAY_DAYS = 2


def exists() -> bool:
    return User.objects.exists()


@transaction.atomic
def create() -> None:
    """Three windows in turn: one live, one being assessed, and one ready to assess. `filling` does the rest."""
    _add_people()
    demo, today = Demo(), clock.today()
    present = Calendar().window_of(today)
    demo.play_past_window(Calendar().window_of(months_after(today, -9)))
    with clock.pretend(clock.end_of(Calendar().decide_by(present)) - timedelta(days=20, hours=14)):
        go_live = Calendar().after(present).starts_on
        voting = [demo.submit("tso-voter-3", made_up.END_OF_ALLOCATIONS, go_live)]
        voting += [demo.submit("nemo-voter-2", made_up.HIGHER_PRICE_LIMIT, go_live)]
        voting += [demo.submit("nemo-staff", made_up.QUARTER_HOURS, go_live)]
    Flood(demo.production, demo.people, lambda rfc: demo.decide(demo.put_to_vote([rfc]))).play()
    demo.production.meet_trouble()
    demo.production.report_until(today - timedelta(days=1))
    Notice.objects.update(read_at=clock.now())

    demo.import_days(Algorithm.DAY_AHEAD, range(1, MONTHS + 1))
    demo.import_days(Algorithm.INTRADAY, range(1, INTRADAY_DAYS + 1))
    demo.assess(voting)
    demo.add_open_requests(Calendar().earliest_go_live(today))
    demo.production.prepare_studies()
    roadmap.create(demo.secretariat, demo.people, demo.decide)
    later = months_after(Calendar().earliest_go_live(today), 12)
    Publisher(demo.secretariat).fill(demo.submit("nemo-voter-2", FEWER_BLOCKS, later))
    losses = demo.submit("tso-staff", made_up.CABLE_LOSSES, months_after(later, -6))
    trading.create(demo.secretariat, losses, INTRADAY_DAYS)
    meetings.call_todays(demo.secretariat)


def _add_people() -> None:
    password = make_password(PASSWORD)
    secretariat = User.objects.create(username="secretariat", role="secretariat", password=password)
    states = {
        key: save_state(secretariat, name=f"State {key}", population=millions * 10**6, consumption=twh)
        for key, (millions, twh) in STATES.items()
    }
    parties = {}
    for name, (kind, shares) in PARTIES.items():
        parties[name] = save_party(secretariat, name=name, kind=kind)
        if held := {states[key]: Fraction(share) for key, share in shares.items()}:
            set_shares(secretariat, parties[name], shares=dict.fromkeys(Algorithm.values, held))
    for name, role, party, _ in ACCOUNTS:
        if party:  # not through `save_person`, which rightly refuses so weak a password
            User.objects.create(username=name, role=role, party=parties[party], password=password)
    term: dict[str, Any] = {"term_ends_on": months_after(clock.today(), 36), "independent": True}
    for name, seat, expertise in TRIBUNAL:
        escalating.save_arbitrator(secretariat, name=name, seat=seat, expertise=[expertise], **term)


class Demo:
    def __init__(self) -> None:
        self.people = {account.username: User.objects.get(username=account.username) for account in ACCOUNTS}
        self.secretariat = self.people.pop("secretariat")
        self.production = Production(self.secretariat)

    def play_past_window(self, window: Span) -> None:
        """It lies far enough back for production's times to show how good its projection was."""
        with clock.pretend(clock.end_of(Calendar().complete_by(window)) - timedelta(days=30, hours=14)):
            requests = [self.submit("tso-staff", made_up.OFFSHORE_ZONE, window.starts_on)]
            requests += [self.submit("nemo-staff", made_up.FINER_CURVES, window.starts_on)]
        with clock.pretend(clock.end_of(Calendar().decide_by(window)) - timedelta(days=20, hours=14)):
            self.production.report_until(clock.today() - timedelta(days=1))
            self.import_days(Algorithm.DAY_AHEAD, range(1, SAMPLE + 1))
            meetings.decide(self.secretariat, self.people, self.put_to_vote(requests))
        with clock.pretend(clock.end_of(window.starts_on) + timedelta(hours=10)):
            for rfc in Request.objects.filter(state=State.ACCEPTED):
                delivery.record_go_live(self.secretariat, rfc, day=window.starts_on)
                delivery.share_cost(self.secretariat, rfc, kind="implementation", amount=Decimal(240_000))
            staff = self.people["nemo-staff"]
            for rfc in Request.objects.filter(state=State.AMENDMENT_REQUESTED, originator=staff.party):
                originators.withdraw(staff, rfc, reason="Fewer steps would not meet the traders' need.")

    def import_days(self, algorithm: str, months_ago: Iterable[int]) -> None:
        days = [self.production.usual_day(months_after(clock.today(), -months)) for months in months_ago]
        data_set = importing.import_sessions(
            self.secretariat,
            sessions=[importing.pack(str(day), self._session(algorithm, day)) for day in days],
            name=f"Example {Algorithm(algorithm).label.lower()} market",
            algorithm=algorithm,
            source=market.SOURCE,
            made_up=True,
        ).data_set
        if not data_set.counts:
            data_sets.name_as_counting(self.secretariat, data_set)

    def _session(self, algorithm: str, day: date) -> Session:
        """With the changes that were live on its day, as a real one would have them."""
        recipe = market.DAY_AHEAD if algorithm == Algorithm.DAY_AHEAD else market.INTRADAY
        session = generate_session(day, 0, market.grown(recipe, day, self.production.today))
        live = Request.objects.filter(state=State.IMPLEMENTED, algorithm=algorithm, measure=None, go_live__lte=day)
        return apply_operations(session, [operation for rfc in live for operation in rfc.change.operations], 0)

    def submit(self, username: str, content: dict[str, Any], go_live: date, checked: bool = True) -> Request:
        rfc = writing.create_draft(self.people[username], content=content | {"go_live": go_live})
        writing.submit(self.people[username], rfc, early=True)
        if checked:
            review.check(self.secretariat, rfc, confirmed=CheckItem.values)
        return rfc

    def assess(self, requests: list[Request]) -> Assessment:
        window = Window.objects.get(requests=requests[0])
        data_set = DataSet.objects.get(algorithm=window.algorithm)
        return starting.start_assessment(self.secretariat, window, data_set=data_set, sample=SAMPLE)

    def put_to_vote(self, requests: list[Request]) -> Ballot:
        assessment = self.assess(requests)
        run_measurements()
        return self.open_ballot(assessment)

    def open_ballot(self, assessment: Assessment) -> Ballot:
        window = assessment.window
        assert window
        motions = [
            ballots.Moved(
                assessed.request.reference,
                assessed.proposal,
                assessed.proposal_reason,
                timeline.earliest_postponement(assessed.request),
            )
            for assessed in assessment.assessed.all()
        ]
        closes_on = max(clock.today() + timedelta(days=1), min(clock.today() + timedelta(days=10), window.decide_by))
        return ballots.open_window_ballot(self.secretariat, window, motions=motions, closes_on=closes_on)

    def vote(self, ballot: Ballot, usernames: Iterable[str]) -> None:
        choices = {motion.reference: "for" for motion in ballot.motions.all()}
        for voter in (self.people[username] for username in usernames):
            assert voter.party
            votes.cast_votes(voter, ballot, choices={voter.party: choices})

    def decide(self, ballot: Ballot) -> None:
        self.vote(ballot, [name for name, person in self.people.items() if person.is_voter])
        ballots.close_ballot(self.secretariat, ballot)
        if ballot.requests:
            publish(self.secretariat, ballot)

    def add_open_requests(self, earliest: date) -> None:
        soon = clock.today() + timedelta(days=20)
        self.submit("tso-staff", made_up.CELTIC_CABLE, earliest)
        self.submit("nemo-voter-2", made_up.HALF_HOURS_AND_STEPS, earliest)
        self.submit("nemo-voter-2", made_up.STORAGE_ORDERS, earliest)
        blocks = self.submit("nemo-staff", made_up.GERMAN_BLOCKS, earliest)
        originators.join(self.people["nemo-voter-2"], blocks)
        originators.comment(self.people["tso-staff"], blocks, text="Will the limit for each trader stay as it is?")
        review.ask(self.secretariat, blocks, text="How many of the new blocks will be linked?", answer_by=soon)

        self.submit("tso-staff", made_up.EARLY_CABLE, months_after(earliest, 6), checked=False)
        self.submit("nemo-voter-2", made_up.INTRADAY_BLOCKS, earliest, checked=False)
        self.submit("tso-staff", made_up.FIRMWARE, soon, checked=False)
        self.submit("nemo-voter-2", made_up.STORAGE_RESEARCH, months_after(earliest, 12), checked=False)
        fix = self.submit("nemo-staff", made_up.ROUNDING_FIX, soon, checked=False)
        reasons = "It corrects an error in the results, and does not touch the clearing itself."
        self.decide(
            ballots.open_request_ballot(self.secretariat, fix, proposal="accepted", reasons=reasons, closes_on=soon)
        )
        writing.create_draft(self.people["nemo-staff"], content=made_up.DRAFT)
