"""A made-up flood of complex orders in an intraday auction, and the two measures that real runs find against it.

The product is first withdrawn for three weeks. A limit on its usage follows, and is still in force.
"""

import random
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

from accounts import clock
from accounts.models import Algorithm, User
from assessment.market_data import importing
from assessment.market_data.daily_figures import store_figures
from assessment.market_data.models import DataSet, PartyUsage, ProductionDay
from assessment.monitoring import breaches
from assessment.monitoring.models import Breach
from assessment.studies.usage_range import study_usage_range
from changegate.demo.market import INTRADAY, SOURCE
from changegate.demo.measuring import run_measurements
from changegate.demo.monitoring import SHARES, Production
from core.policies import set_policy
from corrective import causes
from corrective.models import Measure, Search
from corrective.policies import SHARING, Sharing
from corrective.services import announcing, checking, proposing, searching
from coupling.generator import generate_session
from rfc.choices import CheckItem
from rfc.models import Request
from rfc.services import delivery, review
from transparency.services.measures import publish_measure_report, publish_measure_update

ALGORITHM = Algorithm.INTRADAY
FLOOD = replace(INTRADAY, blocks=0, scalable_orders=10 * INTRADAY.scalable_orders)
# In days ago.
SLOW_DAYS = range(200, 210)
WITHDRAWN_FROM, LIMITED_FROM, EXCEEDED = 185, 163, 40
STEPS = {
    "a": "ACER, and the regulators with no account, were told by email the same morning.",
    "b": "The evening auction had ten times its usual complex orders. The stakeholder forum has the findings.",
    "c": "A faster treatment of complex orders is a subject for the research programme.",
    "d": "Complex orders are restricted under Art. 12 until a faster release is ready.",
}
CONSEQUENCES = {
    "other_effects": "The NEMOs' trading systems must refuse the orders concerned. (A made-up example.)",
    "risk_assessment": "Some traders will bid in a simpler form, and with it carry more risk.",
}
REASONS = (
    "The evening intraday auction missed its time limit on ten days running. Runs on a stored day showed that complex "
    "orders cost most of the time. (A made-up example.)"
)


class Flood:
    def __init__(self, production: Production, people: dict[str, User], decide: Callable[[Request], None]) -> None:
        self.production, self.secretariat, self.decide = production, production.secretariat, decide
        self.staff = people["nemo-staff"]
        self.nemos = {
            person.party.pk: SHARES[person.body] for person in people.values() if person.body in SHARES and person.party
        }

    def play(self) -> None:
        """The verdicts are real, so the story ends early if the runs find no measure."""
        with self._on(SLOW_DAYS.start - 1):
            breach = self._breach()
            if not causes.range_is_exceeded(breach):
                return
            search = searching.find_measure(self.secretariat, breach)
            run_measurements()
            search = Search.objects.get(pk=search.pk)
            why = "It can start at once, while the NEMOs' systems learn to ration the orders."
            withdrawal = self._adopt(search, "withdraw_product", WITHDRAWN_FROM, why)
        if withdrawal is None:
            return
        self._report(withdrawal, WITHDRAWN_FROM)
        with self._on(LIMITED_FROM + 10):
            announcing.announce_end(self.secretariat, withdrawal, last_day=self._day(LIMITED_FROM + 1))
            limit = self._adopt(search, "limit_usage", LIMITED_FROM, "It leaves the product on offer.")
            for point, text in STEPS.items():
                breaches.record_step(self.secretariat, breach, point=point, text=text)
            breaches.close_breach(self.secretariat, breach)
        with self._on(LIMITED_FROM - 5):
            self._use(range(LIMITED_FROM + 1, WITHDRAWN_FROM + 1), lambda party, ago: 0)
            plans = "A limit on their number takes the withdrawal's place, until a faster release is ready."
            publish_measure_update(self.secretariat, withdrawal, future_measures=plans)
        if limit:
            self._report(limit, LIMITED_FROM)
            self._live_under(limit)

    def _day(self, ago: int) -> date:
        return self.production.today - timedelta(ago)

    def _on(self, ago: int) -> AbstractContextManager[None]:
        return clock.pretend(clock.end_of(self._day(ago)) - timedelta(hours=14))

    def _breach(self) -> Breach:
        last = self._day(SLOW_DAYS.start)
        self.production.report_until(last)
        rows = [{"day": self._day(ago), "auction": "IDA2", "first_solution_seconds": 1_050} for ago in SLOW_DAYS]
        store_figures(self.secretariat, model=ProductionDay, rows=rows, algorithm=ALGORITHM, made_up=True)
        self._use(SLOW_DAYS, lambda party, ago: round(self.nemos[party] * FLOOD.scalable_orders))
        importing.import_sessions(
            self.secretariat,
            sessions=[importing.pack(f"{last} IDA2", generate_session(last, 0, FLOOD))],
            name="Example intraday auction with a flood of complex orders",  # apart, or later requests would fail on it
            algorithm=ALGORITHM,
            source=SOURCE,
            made_up=True,
        )
        set_policy(self.secretariat, policy=SHARING, algorithm=ALGORITHM, starts_on=clock.today(), values=Sharing(50))
        study_usage_range(self.secretariat, data_set=DataSet.objects.get(algorithm=ALGORITHM))
        run_measurements()
        return Breach.objects.get(algorithm=ALGORITHM)

    def _adopt(self, search: Search, op: str, starts_ago: int, reason: str) -> Measure | None:
        allowed = [row for row in search.study.findings["measures"] if not row["objection"]]
        key = next((row["key"] for row in allowed if row["operations"][0]["op"] == op), None)
        if key is None:
            return None
        day = self._day(starts_ago)
        measure = proposing.propose(self.staff, search, measure=key, go_live=day, reason=reason, **CONSEQUENCES)
        review.check(self.secretariat, measure.request, confirmed=CheckItem.values)
        self.decide(measure.request)
        if not announcing.announce_start.allows(self.secretariat, Measure.objects.get(pk=measure.pk)):
            return None
        announcing.announce_start(self.secretariat, measure, starts_on=day)
        return measure

    def _report(self, measure: Measure, started_ago: int) -> None:
        with self._on(started_ago - 10):
            delivery.record_go_live(self.secretariat, measure.request, day=self._day(started_ago), note="As announced.")
            publish_measure_report(self.secretariat, measure, reasons=REASONS)

    def _live_under(self, measure: Measure) -> None:
        limits = {limit.party_id: limit.most for limit in measure.limits.all()}

        def count(party: int, ago: int) -> int:
            if (party, ago) == (self.staff.party_id, EXCEEDED):
                return limits[party] + 4
            return round(limits[party] * random.Random(f"{party} {ago}").uniform(0.6, 1))

        with self._on(EXCEEDED - 1):
            self._use(range(EXCEEDED, LIMITED_FROM + 1), count)
            remedy = "A restart had reset our gateway's counter. It is now stored."
            checking.state_remedy(self.staff, measure, remedy=remedy)
        self._use(range(1, EXCEEDED), count)

    def _use(self, days_ago: range, count: Callable[[int, int], int]) -> None:
        rows: list[dict[str, Any]] = [
            {
                "day": self._day(ago),
                "party_id": party,
                "functionality": "complex",
                "zone": "",
                "count": count(party, ago),
            }
            for ago in days_ago
            for party in self.nemos
        ]
        store_figures(self.secretariat, model=PartyUsage, rows=rows, algorithm=ALGORITHM, made_up=True)
