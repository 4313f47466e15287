"""Two made-up years in production: usage that grows, and a month of trouble."""

import math
import random
from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

from accounts import clock
from accounts.models import Algorithm, Party, User
from assessment.impact.engines import register
from assessment.market_data.daily_figures import store_figures
from assessment.market_data.models import PartyUsage, ProductionDay
from assessment.monitoring import breaches
from assessment.monitoring.models import Breach
from assessment.usage.policies import MONITORING, Monitoring
from changegate.demo import market
from core.policies import set_policy
from harness.recipe import ELSEWHERE

DAYS_ON_RECORD = 730
TROUBLE = range(145, 170)  # days ago
SHARES = {"Example NEMO One": 0.65, "Example NEMO Two": 0.35}
STEPS = {
    "a": "ACER, and the regulators with no account, were told by email the same morning.",
    "b": "The slow days had far more block orders than usual, close to the clearing price. The stakeholder forum "
    "has the findings.",
    "c": "A faster search for the first solution is a subject for the research programme.",
}


class Production:
    def __init__(self, secretariat: User) -> None:
        self.secretariat, self.today = secretariat, clock.today()
        self.reported_until = self.today - timedelta(DAYS_ON_RECORD)

    def usual_day(self, month: date) -> date:
        """One outside the trouble, whose times would fail every change."""
        return next(day for number in (12, 1, 28) if self._surge(day := month.replace(day=number)) == 1)

    def report_until(self, last: date) -> None:
        """The daily figures that are not yet on record. Days past the thresholds open a breach."""
        days = [self.reported_until + timedelta(n + 1) for n in range((last - self.reported_until).days)]
        self.reported_until = max(last, self.reported_until)
        store_figures(self.secretariat, model=PartyUsage, rows=list(self._usage(days)), made_up=True)
        for algorithm, auction, scale in ((Algorithm.DAY_AHEAD, "", 1), (Algorithm.INTRADAY, "IDA1", 0.2)):
            rows = [self._indicators(day, auction, scale) for day in days]
            store_figures(self.secretariat, model=ProductionDay, rows=rows, algorithm=algorithm, made_up=True)

    def meet_trouble(self) -> Breach:
        """It is left with steps (d) and (e) to take."""
        day = self.today - timedelta(TROUBLE.start)
        with clock.pretend(clock.end_of(day) + timedelta(hours=9)):
            self.report_until(day)
            breach = Breach.objects.get(algorithm=Algorithm.DAY_AHEAD)
            for point, text in STEPS.items():
                breaches.record_step(self.secretariat, breach, point=point, text=text)
        return breach

    def prepare_studies(self) -> None:
        algorithm, quick = Algorithm.DAY_AHEAD, Monitoring(sessions_a_study=2)
        set_policy(self.secretariat, policy=MONITORING, algorithm=algorithm, starts_on=self.today, values=quick)
        notes = "Made up, to show a version whose run times are measured by its vendor and imported."
        register.register_engine(
            self.secretariat, algorithm=algorithm, version="Example vendor 2.0", engine=ELSEWHERE, notes=notes
        )

    def _surge(self, day: date) -> float:
        return 1.9 if (self.today - day).days in TROUBLE else 1

    def _usage(self, days: list[date]) -> Iterator[dict[str, Any]]:
        for party in Party.objects.filter(name__in=SHARES):
            for day in days:
                draw = random.Random(f"{party.name} {day}")
                usual = market.grown(market.DAY_AHEAD, day, self.today).blocks
                blocks = SHARES[party.name] * usual * self._surge(day) * draw.uniform(0.9, 1.1)
                yield {"day": day, "party_id": party.pk, "functionality": "blocks", "zone": "", "count": round(blocks)}

    def _indicators(self, day: date, auction: str, scale: float) -> dict[str, Any]:
        draw, winter = random.Random(f"{auction} {day}"), math.cos(2 * math.pi * day.timetuple().tm_yday / 365)
        load = 1.2 ** ((day - self.today).days / 365) * (1 if auction else self._surge(day))
        return {
            "day": day,
            "auction": auction,
            "first_solution_seconds": round((570 if auction else 720) * load**1.7 * draw.uniform(0.75, 1.25), 1),
            "surplus": round(scale * 9e9 * (1 + 0.12 * winter) * draw.uniform(0.96, 1.04)),
            "gap": round(scale * 9_000 * load**2 * draw.lognormvariate(0, 0.4)),
            "gain_after_first_solution": round(scale * 40_000 * load * draw.lognormvariate(0, 0.6)),
            "gain_in_extended_time": round(scale * 1_500 * load * draw.lognormvariate(0, 0.8)),
            "same_on_second_run": draw.random() < 0.98,
            "matched_volume": round(scale * 5e6 * (1 + 0.1 * winter) * draw.uniform(0.95, 1.05)),
            "paradoxically_rejected": round(scale * 25 * load * draw.uniform(0.6, 1.4)),
            "mean_price": round(80 + 20 * winter + draw.gauss(0, 9), 2),
        }
