"""Fill the demo through the ordinary services. Everything is made up, but each verdict comes from a real run."""

from collections.abc import Iterable
from dataclasses import replace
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
from changegate.demo import requests as made_up
from changegate.demo import roadmap, trading
from changegate.demo.accounts import ACCOUNTS, PASSWORD
from changegate.demo.corrective import Flood
from changegate.demo.measuring import run_measurements
from changegate.demo.monitoring import Production
from changegate.demo.publications import FEWER_BLOCKS, Publisher
from coupling.generator import EVERY_PRODUCT, generate_session
from rfc import timeline
from rfc.choices import CheckItem, State
from rfc.models import Request, Window
from rfc.rules.calendar import Calendar, months_after
from rfc.services import delivery, originators, review, writing
from transparency.services.decisions import publish
from voting.models import Ballot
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
MARKET = replace(EVERY_PRODUCT, pun_orders=12)
QUICK_SAMPLE = 2


def exists() -> bool:
    return User.objects.exists()


@transaction.atomic
def create() -> None:
    """Three windows in turn: one decided, one on a ballot, and one ready to assess."""
    demo, today = _Demo(), clock.today()
    present = Calendar().window_of(today)
    coming = Calendar().after(present)
    with clock.pretend(clock.end_of(Calendar().complete_by(present)) - timedelta(days=30, hours=14)):
        past = [demo.submit("tso-staff", made_up.ISLAND_CABLE, present.starts_on)]
        past += [demo.submit("nemo-staff", made_up.FINER_CURVES, present.starts_on)]
    with clock.pretend(clock.end_of(Calendar().decide_by(present)) - timedelta(days=20, hours=14)):
        demo.import_days(Algorithm.DAY_AHEAD, range(1, QUICK_SAMPLE + 1))
        demo.decide(demo.put_to_vote(past))
        voting = [demo.submit("tso-voter-3", made_up.FLOW_BASED, coming.starts_on)]
        voting += [demo.submit("nemo-voter-2", made_up.SCALABLE_ORDERS, coming.starts_on)]
        voting += [demo.submit("nemo-staff", made_up.END_OF_PUN, coming.starts_on)]
        voting += [demo.submit("nemo-staff", made_up.QUARTER_HOURS, coming.starts_on)]
    for rfc in Request.objects.filter(state=State.ACCEPTED):
        delivery.record_go_live(demo.secretariat, rfc, day=present.starts_on)
        delivery.share_cost(demo.secretariat, rfc, kind="implementation", amount=Decimal(240_000))
    for rfc in Request.objects.filter(state=State.AMENDMENT_REQUESTED, originator=demo.people["nemo-staff"].party):
        originators.withdraw(demo.people["nemo-staff"], rfc, reason="Fewer steps would not meet the traders' need.")
    Flood(demo.production, demo.people, lambda rfc: demo.decide(demo.put_to_vote([rfc]))).play()
    demo.production.meet_trouble()
    demo.production.report_until(today - timedelta(days=1))
    Notice.objects.update(read_at=clock.now())

    demo.import_days(Algorithm.DAY_AHEAD, range(1, 19))
    demo.import_days(Algorithm.INTRADAY, range(1, QUICK_SAMPLE + 1))
    demo.vote(demo.put_to_vote(voting), ["nemo-voter-2", "tso-voter-2"])
    demo.add_open_requests(Calendar().earliest_go_live(today))
    demo.production.study(DataSet.objects.get(algorithm=Algorithm.DAY_AHEAD))
    roadmap.create(demo.secretariat, demo.people, demo.decide)
    later = months_after(Calendar().earliest_go_live(today), 12)
    Publisher(demo.secretariat).fill(demo.submit("nemo-voter-2", FEWER_BLOCKS, later))
    losses = demo.submit("tso-staff", made_up.CABLE_LOSSES, months_after(later, -6))
    trading.create(demo.secretariat, losses, QUICK_SAMPLE)


class _Demo:
    def __init__(self) -> None:
        password = make_password(PASSWORD)
        self.secretariat = User.objects.create(username="secretariat", role="secretariat", password=password)
        self.production = Production(self.secretariat, MARKET)
        states = {
            key: save_state(self.secretariat, name=f"State {key}", population=millions * 10**6, consumption=twh)
            for key, (millions, twh) in STATES.items()
        }
        parties = {}
        for name, (kind, shares) in PARTIES.items():
            parties[name] = save_party(self.secretariat, name=name, kind=kind)
            if held := {states[key]: Fraction(share) for key, share in shares.items()}:
                votes.set_shares(self.secretariat, parties[name], shares=dict.fromkeys(Algorithm.values, held))
        # Not through `save_person`, which rightly refuses so weak a password.
        self.people = {
            name: User.objects.create(username=name, role=role, party=parties[party], password=password)
            for name, role, party, _ in ACCOUNTS
            if party
        }
        term: dict[str, Any] = {"term_ends_on": months_after(clock.today(), 36), "independent": True}
        for name, seat, expertise in TRIBUNAL:
            escalating.save_arbitrator(self.secretariat, name=name, seat=seat, expertise=[expertise], **term)

    def import_days(self, algorithm: str, months_ago: Iterable[int]) -> None:
        days = [months_after(clock.today(), -months).replace(day=12) for months in months_ago]
        seed = Algorithm.values.index(algorithm)
        sessions = [generate_session(day, seed, self.production.market_on(day)) for day in days]
        data_set = importing.import_sessions(
            self.secretariat,
            sessions=[importing.pack(str(each.delivery_day), each) for each in sessions],
            name=f"Example {Algorithm(algorithm).label.lower()} market",
            algorithm=algorithm,
            made_up=True,
        ).data_set
        if not data_set.whole_market:
            data_sets.declare_whole(self.secretariat, data_set)
        if not data_set.counts:
            data_sets.name_as_counting(self.secretariat, data_set)

    def submit(self, username: str, content: dict[str, Any], go_live: date, checked: bool = True) -> Request:
        rfc = writing.create_draft(self.people[username], content=content | {"go_live": go_live})
        writing.submit(self.people[username], rfc, early=True)
        if checked:
            review.check(self.secretariat, rfc, confirmed=CheckItem.values)
        return rfc

    def put_to_vote(self, requests: list[Request]) -> Ballot:
        window = Window.objects.get(requests=requests[0])
        data_set = DataSet.objects.get(algorithm=window.algorithm)
        assessment = starting.start_assessment(self.secretariat, window, data_set=data_set, sample=QUICK_SAMPLE)
        run_measurements()
        assert Assessment.objects.get(pk=assessment.pk).state == Assessment.State.DONE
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
        self.submit("tso-staff", made_up.NORTH_SOUTH_LINK, earliest)
        self.submit("nemo-voter-2", made_up.HALF_HOURS_AND_STEPS, earliest)
        self.submit("nemo-voter-2", made_up.SOUTHERN_BLOCKS, earliest)
        blocks = self.submit("nemo-staff", made_up.NORTHERN_BLOCKS, earliest)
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
