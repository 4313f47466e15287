"""A market in trouble, and short ways to bring a corrective measure to a given stage through the real services.

Tests of the procedure need exact verdicts, so here a session's time is a stated sum over its usage.
"""

from datetime import UTC, date, datetime, time

from assessment.impact import running
from assessment.impact.models import Assessment, Measurement
from assessment.market_data import daily_figures
from assessment.market_data.daily_figures import store_figures
from assessment.market_data.models import PartyUsage, ProductionDay
from assessment.monitoring.models import Breach
from assessment.studies.usage_range import study_usage_range
from corrective.services import announcing, proposing, searching
from coupling.usage import FUNCTIONALITY_OF, USAGE_NAMES
from rfc.choices import CheckItem
from rfc.services import review
from tests.world import finished, fresh, in_days

USAGE = {"curves": 50_000, "blocks": 10_000, "linked_blocks": 2_000, "complex": 400, "mic": 400, "flexible": 10}
USAGE |= {"reserve_offers": 500, "mfrr": 200}
RANGE = {"curves": 45_000, "blocks": 8_500, "complex": 300}
DEAR_COMPLEX = {"complex": 50, "blocks": 20, "curves": 30}  # seconds, at `USAGE`
DEAR_BLOCKS = {"blocks": 90, "complex": 4, "curves": 6}
CAP_COMPLEX = {"op": "limit_usage", "product": "complex", "most": 291, "zones": None}
OWN = {"type": "II", "purposes": ["corrective_measure"], "go_live": "2027-06-30"}


def seconds(operations, costs):
    """`costs` has each product's seconds, and what a parameter or a limit on a feature saves."""
    usage, saved = dict(USAGE), 0
    for operation in operations:
        name = type(operation).__name__
        if name == "ScaleUsage":
            usage[operation.product] = usage.get(operation.product, 0) * operation.factor
        elif name in ("LimitUsage", "WithdrawProduct"):
            most = getattr(operation, "most", 0)
            for key in (key for key in usage if operation.product in (key, FUNCTIONALITY_OF.get(key))):
                usage[key] = min(usage[key], most)
        elif name in ("LimitFeature", "SetParameter"):
            saved += costs.get(getattr(operation, "feature", "parameter"), 0)
    return sum(costs.get(key, 0) * usage[key] / USAGE[key] for key in USAGE) - saved, usage


class Trouble:
    def __init__(self, world, time_machine, costs=DEAR_COMPLEX):
        self.world, self.secretariat, self.time_machine, self.costs = world, world.secretariat, time_machine, costs
        self.data_set = world.data_set()
        by_product = {key: {"NORD": USAGE[key]} if key in USAGE else {} for key in USAGE_NAMES}
        self.data_set.sessions.update(totals=self.data_set.sessions.get().totals | {"by_product": by_product})

    def on(self, day):
        self.time_machine.move_to(datetime.combine(date.fromisoformat(day), time(9), UTC))

    def run(self):
        while waiting := Measurement.objects.filter(state="waiting").first():
            recipe = waiting.recipe
            (before, _), (after, usage) = (
                seconds(each, self.costs) for each in (recipe.baseline, recipe.baseline + recipe.change)
            )
            Measurement.objects.filter(pk=waiting.pk).update(**finished(before, after), after_usage=usage)
            running.advance(waiting.trial.assessment_id)

    def breach(self, usage_range=RANGE, day=date(2026, 3, 1)):
        """Production takes 2,000 s, so it must lose a tenth of its time."""
        rows = [{"day": day, "auction": "", "first_solution_seconds": 2_000}]
        store_figures(self.secretariat, model=ProductionDay, rows=rows, made_up=True)
        if usage_range:
            study = study_usage_range(self.secretariat, data_set=self.data_set)
            running.stop(study, Assessment.State.DONE)
            Assessment.objects.filter(pk=study.pk).update(findings={"range": usage_range, "summary": ""})
        return Breach.objects.first()

    def search(self, cause=None):
        search = searching.find_measure(self.secretariat, cause or self.breach())
        self.run()
        return fresh(search)

    def propose(self, search, by=None, **more):
        content = {"go_live": in_days(51), "other_effects": "None.", "risk_assessment": "Low."}
        content |= {"measure": search.study.findings["proposed"]} | more
        return proposing.propose(by or self.world.staff, search, **content)

    def ballot(self, rfc):
        review.check(self.secretariat, rfc, confirmed=CheckItem.values)
        self.world.start(rfc.window)
        self.run()
        return self.world.ballot(rfc.window)

    def accepted(self, measure=None):
        measure = measure or self.propose(self.search())
        self.world.decide(self.ballot(measure.request))
        return fresh(measure)

    def announced(self, starts_on="2027-06-30", measure=None):
        measure = self.accepted(measure)
        self.uses("2027-05-01", "complex", {self.world.nemo: 300, self.world.rival: 100})
        announcing.announce_start(self.secretariat, measure, starts_on=date.fromisoformat(starts_on))
        return fresh(measure)

    def in_force(self):
        measure = self.announced()
        self.on("2027-07-05")
        return measure

    def uses(self, day, functionality, counts, zone="", **more):
        day = date.fromisoformat(day)
        rows = [
            {"day": day, "party_id": party.pk, "functionality": functionality, "zone": zone, "count": count}
            for party, count in counts.items()
        ]
        replacing = daily_figures.compare(PartyUsage, "day_ahead", rows, more.get("made_up", True)).fingerprint
        store_figures(
            self.secretariat,
            model=PartyUsage,
            rows=rows,
            replacing=replacing,
            reason="Mistyped.",
            **{"made_up": True} | more,
        )
