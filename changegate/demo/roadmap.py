"""A made-up roadmap with two editions, and a research programme. The forecast and the verdicts come from real runs."""

from collections.abc import Callable, Mapping
from datetime import date, timedelta
from decimal import Decimal

from accounts import clock
from accounts.models import Algorithm, Notice, User
from assessment.impact.engines import register
from assessment.market_data.models import DataSet
from changegate.demo import requests as made_up
from changegate.demo.requests import Content
from coupling.auction.clearing import ENGINES
from harness.recipe import COMMAND
from rfc.choices import CheckItem
from rfc.models import Request
from rfc.rules.calendar import Calendar, months_after
from rfc.services import originators, review, writing
from roadmap.choices import Aim, Topic
from roadmap.models import Programme, Solution
from roadmap.services import editions, entries, programmes, prototypes, workshops
from voting.models import Ballot
from voting.services import ballots

ALGORITHM = Algorithm.DAY_AHEAD
ENGINE = f"{COMMAND}example"  # which `changegate demo` sets up
PROTOTYPE = "Example 0.1"
MADE_UP = "(A made-up example.)"
REDUCED = {"technical_requirement": "", "anticipated_usage": "", "performance_impact": ""}


def create(secretariat: User, people: Mapping[str, User], agree: Callable[[Ballot], object]) -> None:
    planning = _Planning(secretariat, people, agree)
    planning.plan_roadmap()
    planning.plan_research()
    Notice.objects.filter(created_at=planning.last_december).update(read_at=clock.now())


def conclude(secretariat: User, people: Mapping[str, User], agree: Callable[[Ballot], object]) -> None:
    """Next year's edition, once the workers have run its forecast."""
    link = Request.objects.filter(title=made_up.EASTERN_LINK["title"]).earliest("pk")
    entries.record_preliminary(secretariat, link, confirmed=CheckItem.values)
    text = "Storage comes later, hybrid coupling and small plants are new, and one line is given up."
    _Planning(secretariat, people, agree).agree_edition(ALGORITHM, clock.today().year + 1, text)


class _Planning:
    def __init__(self, secretariat: User, people: Mapping[str, User], agree: Callable[[Ballot], object]) -> None:
        self.secretariat, self.agree = secretariat, agree
        self.nemo, self.tso = people["nemo-staff"], people["tso-staff"]
        self.today, self.data_set = clock.today(), DataSet.objects.get(algorithm=ALGORITHM)
        self.last_december = clock.end_of(date(self.today.year - 1, 12, 1)) + timedelta(hours=10)

    def _day(self, windows: int) -> date:
        """In a window after the first that is still open, which the demo keeps for assessing."""
        return months_after(Calendar().earliest_go_live(self.today), 6 * windows + 2)

    def plan_roadmap(self) -> None:
        year = self.today.year
        with clock.pretend(self.last_december):
            link = self._sketch(self.tso, made_up.EASTERN_LINK, Topic.FUTURE, 1)
            blocks = self._sketch(self.nemo, made_up.STORAGE_BLOCKS, Topic.USAGE, 0)
            strait = self._sketch(self.tso, made_up.SECOND_STRAIT, Topic.FUTURE, 2)
            self.agree_edition(ALGORITHM, year, "Two new lines, and room for storage.")
            self.agree_edition(Algorithm.INTRADAY, year, "No major change is planned.")
            workshops.announce(
                self.secretariat, day=date(year, 10, 15), venue="Online", details=f"Open to all. {MADE_UP}"
            )
        originators.withdraw(self.tso, strait, reason="The permit was refused.")
        self._amend(self.tso, link, made_up.EASTERN_LINK, "Completed it.")
        review.check(self.secretariat, link, confirmed=CheckItem.values)
        later = {"go_live": self._day(1), "operations": made_up.STORAGE_BLOCKS["operations"]}
        self._amend(self.nemo, blocks, later, "The batteries are half a year late, and their number is now known.")
        self._enter(self.tso, made_up.HYBRID_COUPLING, Topic.FUTURE, 1)
        self._enter(self.nemo, made_up.SMALL_PLANTS, Topic.USAGE, 2, blocks)

        entries.run_preliminary(self.secretariat, link, data_set=self.data_set)

    def _enter(self, staff: User, content: Content, topic: Topic, windows: int, *needs: Request) -> Request:
        rfc = writing.create_draft(staff, content=content | REDUCED | {"go_live": self._day(windows)})
        entries.enter(staff, rfc, topic=topic, needs=[each.roadmap_entry for each in needs])
        return rfc

    def _sketch(self, staff: User, content: Content, topic: Topic, windows: int) -> Request:
        rfc = self._enter(staff, content | {"operations": []}, topic, windows)
        note = "Its size is not yet settled. Changes of its kind have had little impact."
        entries.record_preliminary(self.secretariat, rfc, confirmed=CheckItem.values, note=note)
        return rfc

    def _amend(self, staff: User, rfc: Request, content: Content, note: str) -> None:
        writing.amend(staff, rfc, content=content, version=rfc.version, note=note)

    def agree_edition(self, algorithm: str, year: int, text: str) -> None:
        edition = editions.put_edition(
            self.secretariat, algorithm=algorithm, year=year, introduction=f"{text} {MADE_UP}", closes_on=clock.today()
        )
        self.agree(edition.ballots.get())

    def plan_research(self) -> None:
        year, room = self.today.year, "Keeps room for more zones."
        with clock.pretend(self.last_december):
            search, blocks = self._admit(made_up.FASTER_SEARCH), self._admit(made_up.ALPINE_BLOCKS)
            programme = self._programme(ALGORITHM, year, "Reach the first solution sooner, and try new block orders.")
            slow = self._plan(programme, search, Aim.PERFORMANCE, range(1, 13), 160, room)
            tried = self._plan(programme, blocks, Aim.FUNCTIONALITY, range(1, 7), 45, "Meets the market's needs.")
            reserves = self._admit(made_up.CO_OPTIMISATION)
            joint = self._plan(programme, reserves, Aim.FUNCTIONALITY, range(1, 13), 220, "Better use of the borders.")
            intraday = self._programme(Algorithm.INTRADAY, year, "Start each auction from the one before.")
            self._plan(intraday, self._admit(made_up.WARM_START), Aim.PERFORMANCE, range(4, 13), 60, room)
            for each in (programme, intraday):
                reasons = "It follows the needs that the roadmap shows."
                self.agree(programmes.put_programme(self.secretariat, each, reasons=reasons, closes_on=clock.today()))
        programmes.report_progress(self.secretariat, slow, progress="The design is ready. A prototype is being built.")
        prototypes.open_round(self.secretariat, programme)
        version = ENGINES["production"].version  # which can co-optimise
        prototypes.compare(self.secretariat, joint, version=version, data_set=self.data_set)
        if ENGINE in register.ways_to_run():
            self._compare(tried)
        coming = self._programme(ALGORITHM, year + 1, "Finish the prototype of the faster search.")
        self._plan(coming, search, Aim.PERFORMANCE, range(1, 10), 120, room)

    def _compare(self, solution: Solution) -> None:
        notes = "Made up: Changegate's own engine, called as an outside command."
        register.register_engine(
            self.secretariat,
            algorithm=ALGORITHM,
            version=PROTOTYPE,
            engine=ENGINE,
            notes=notes,
            variant_of_bundled=True,
        )
        prototypes.compare(self.secretariat, solution, version=PROTOTYPE, data_set=self.data_set)

    def _admit(self, content: Content) -> Request:
        rfc = writing.create_draft(self.nemo, content=content | {"go_live": self._day(2)})
        writing.submit(self.nemo, rfc)
        review.check(self.secretariat, rfc, confirmed=CheckItem.values)
        reasons = "It is worth a prototype."
        self.agree(
            ballots.open_request_ballot(
                self.secretariat, rfc, proposal="accepted", reasons=reasons, closes_on=clock.today()
            )
        )
        return rfc

    def _programme(self, algorithm: str, year: int, text: str) -> Programme:
        return programmes.draft_programme(self.secretariat, algorithm=algorithm, year=year, targets=f"{text} {MADE_UP}")

    def _plan(self, programme: Programme, rfc: Request, aim: Aim, months: range, days: int, impact: str) -> Solution:
        return programmes.add_solution(
            self.secretariat,
            programme,
            request=rfc,
            aim=aim,
            expected_impact=impact,
            starts_on=date(programme.year, months[0], 1),
            ends_on=months_after(date(programme.year, 1, 1), months[-1]) - timedelta(days=1),
            workload_days=days,
            budget=Decimal(900 * days),
        )
