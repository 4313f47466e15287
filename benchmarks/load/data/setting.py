"""What is the same at every size: parties, people, market data, daily figures and the yearly papers."""

import hashlib
from dataclasses import asdict
from datetime import date, timedelta
from fractions import Fraction

from django.contrib.auth.hashers import make_password

from accounts import clock
from accounts.models import Algorithm, MemberState, Party, Role, User
from assessment.market_data.models import DataSet, PartyUsage, ProductionDay, StoredSession
from benchmarks.load.data.bulk import Batch
from core import audit
from coupling.generator import generate_session
from harness.rules.totals import usage_of
from roadmap.models import Edition, Programme
from transparency.duties import YEARLY
from transparency.events import REPORT_STARTED
from transparency.models import Publication, ReportEdition
from voting.electorate import VOTING_RULE, present_seats
from voting.models import Ballot, Matter, Motion, Proposal, VoteShare
from voting.report import seal

STATES, NEMOS, TSOS = 27, 15, 35
TEXT = "This made-up sentence stands for what an originator would write about the change and its effects. "


class Setting:
    def __init__(self, years: int, days: int) -> None:
        """`days` of sessions for each algorithm, which every assessment of a window runs on."""
        self.today = clock.today()
        self.first_day = self.today - timedelta(365 * years)
        self._add_people()
        self.days = [self.today - timedelta(back) for back in range(days, 0, -1)]
        self.data_sets = {algorithm: self._add_market_data(algorithm) for algorithm in Algorithm.values}
        self.terms = {  # of a ballot
            "rule_values": asdict(VOTING_RULE.default("")),
            "rule_version": VOTING_RULE.in_force(Algorithm.DAY_AHEAD).label,
            "electorate": [asdict(seat) for seat in present_seats(Algorithm.DAY_AHEAD)],
        }
        self.editions: dict[tuple[str, int], Edition] = {}
        self.programmes: dict[tuple[str, int], Programme] = {}
        for year in range(self.first_day.year, self.today.year + 1):
            for algorithm in Algorithm.values:
                self._add_papers(algorithm, year)

    def _add_people(self) -> None:
        states = MemberState.objects.bulk_create(
            MemberState(name=f"State {n}", population=500_000 * n**2 // 5, consumption=10 * n)
            for n in range(1, STATES + 1)
        )
        self.parties: list[Party] = []
        for kind, count in ((Party.Kind.NEMO, NEMOS), (Party.Kind.TSO, TSOS)):
            college = Party.objects.bulk_create(Party(name=f"{kind.label} {n + 1}", kind=kind) for n in range(count))
            seats = [(college[n % count], states[n % STATES]) for n in range(TSOS)]
            held = [state for _, state in seats]
            for algorithm in Algorithm.values:
                for party, state in seats:
                    share = str(Fraction(1, held.count(state)))
                    VoteShare.objects.create(algorithm=algorithm, party=party, state=state, share=share)
            self.parties += college
        authority = Party.objects.create(name="Authority", kind=Party.Kind.REGULATOR)
        self.secretariat = _person("secretariat", Role.SECRETARIAT, None)
        _person("regulator", Role.REGULATOR, authority)
        self.staff = [_person(f"staff-{n}", Role.STAFF, party) for n, party in enumerate(self.parties)]
        self.voters = [_person(f"voter-{n}", Role.VOTER, party) for n, party in enumerate(self.parties)]

    def _add_market_data(self, algorithm: str) -> DataSet:
        """The sessions have totals, which is all that lists read, and no files."""
        name = f"A year of {algorithm}"
        data_set = DataSet.objects.create(name=name, algorithm=algorithm, made_up=True, whole_market=True)
        usage = usage_of(generate_session(self.today, 0, steps=6, blocks=6))
        totals = {"mtu_minutes": usage.mtu_minutes, "zones": usage.zones, "totals": asdict(usage)}
        StoredSession.objects.bulk_create(
            StoredSession(data_set=data_set, delivery_day=day, sha256=hash_of(algorithm, day), **totals)
            for day in self.days
        )
        daily = {"algorithm": algorithm, "made_up": True}
        ProductionDay.objects.bulk_create(
            ProductionDay(**daily, day=day, first_solution_seconds=300 + day.day, surplus=9e9, mean_price=80)
            for day in self.days
        )
        PartyUsage.objects.bulk_create(
            PartyUsage(**daily, day=day, party=party, functionality="blocks", count=100 + day.day)
            for day in self.days
            for party in self.parties[:3]
        )
        return data_set

    def _add_papers(self, algorithm: str, year: int) -> None:
        paper, agreed = {"algorithm": algorithm, "year": year}, date(year - 1, 11, 15)
        edition = Edition.objects.create(**paper, ends_on=date(year + 1, 12, 31), introduction=TEXT)
        self.editions[algorithm, year] = edition
        self.programmes[algorithm, year] = programme = Programme.objects.create(**paper, targets=TEXT)
        for each in (edition, programme):
            closed = {"state": Ballot.State.CLOSED, "closes_on": agreed, "closed_at": clock.end_of(agreed)}
            ballot = each.ballots.create(title=str(each), matter=Matter.PAPER, **closed, **self.terms)
            ballot.motions.create(proposal=Proposal.ACCEPTED, reasons=TEXT, result=Motion.Result.CARRIED)
        for kind in YEARLY:
            slug = Publication.slug_of(kind, algorithm, year - 1)
            report = Publication.objects.create(
                slug=slug, kind=kind, algorithm=algorithm, year=year - 1, drafting=False
            )
            (batch := Batch()).record(REPORT_STARTED, self.secretariat, report, clock.end_of(agreed))
            batch.write()
            content = {"sections": [asdict(seal(audit.latest_hash()))]}
            issue = {"is_draft": False, "number": 1, "published_on": date(year, 1, 1), "content": content}
            ReportEdition.objects.create(publication=report, title=str(report), summary=TEXT, **issue)


def hash_of(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def _person(name: str, role: Role, party: Party | None) -> User:
    email, password = f"{name}@example.org", make_password(None)
    return User.objects.create(username=name, role=role, party=party, email=email, password=password)
