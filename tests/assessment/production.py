"""Production's daily figures, through the service that every import uses, and studies held against them."""

from datetime import date, timedelta

from assessment.impact import running
from assessment.impact.models import Measurement
from assessment.market_data.daily_figures import compare, store_figures
from assessment.market_data.models import ProductionDay
from harness.kinds import AUCTIONS
from tests.world import finished, fresh


def report(world, seconds, last=date(2027, 5, 9), **more):
    """A time for each day up to the last."""
    rows = [{"day": last - timedelta(n), "first_solution_seconds": each} for n, each in enumerate(reversed(seconds))]
    store_figures(world.secretariat, model=ProductionDay, rows=rows, **more)


def correct(world, day, seconds, reason="A typing error."):
    rows = [{"day": day, "first_solution_seconds": seconds}]
    seen = compare(ProductionDay, "day_ahead", rows, made_up=False).fingerprint
    store_figures(world.secretariat, model=ProductionDay, rows=rows, replacing=seen, reason=reason)


def time_by_blocks(study):
    """For exact findings: real scenarios, whose time is taken to be their number of blocks."""
    while run := Measurement.objects.filter(state="waiting").first():
        before, after = (len(side.blocks.id) for side in AUCTIONS.sides(run.session.load(), run.recipe))
        Measurement.objects.filter(pk=run.pk).update(**finished(before, after), after_usage={"blocks": after})
        running.advance(study.pk)
    return fresh(study)
