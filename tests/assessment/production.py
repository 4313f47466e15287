"""Production's daily figures, through the service that every import uses."""

from datetime import date, timedelta

from assessment.models import ProductionDay
from assessment.services.daily_figures import compare, store_figures


def report(world, seconds, last=date(2027, 5, 9), **more):
    """A time for each day up to the last."""
    rows = [{"day": last - timedelta(n), "first_solution_seconds": each} for n, each in enumerate(reversed(seconds))]
    store_figures(world.secretariat, model=ProductionDay, rows=rows, **more)


def correct(world, day, seconds, reason="A typing error."):
    rows = [{"day": day, "first_solution_seconds": seconds}]
    seen = compare(ProductionDay, "day_ahead", rows, made_up=False).fingerprint
    store_figures(world.secretariat, model=ProductionDay, rows=rows, replacing=seen, reason=reason)
