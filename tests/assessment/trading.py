"""Tiny days of continuous trading, and short ways to store and assess them."""

from datetime import date
from functools import cache

from assessment.impact import running
from assessment.impact.models import Measurement
from assessment.market_data.models import Clearing
from assessment.market_data.viewer import clearing
from coupling.continuous import StreamRecipe, generate_stream
from coupling.continuous.stream_file import encode_stream
from harness.rules.latency import INDICATORS
from tests.sessions import store
from tests.world import finished

ZONES = ("NORD", "CNOR", "CSUD")
RATE = {"op": "scale_order_rate", "factor": 2}
CONTINUOUS = {"algorithm": "intraday", "markets": ["continuous"], "operations": [RATE]}


@cache
def stream_bytes(day, events=200):
    return encode_stream(generate_stream(day, 0, StreamRecipe(ZONES, 60, events, iceberg_share=0.1)))


def streams(world, days=(date(2026, 3, 1),), name="streams", made_up=True, events=200):
    contents = [stream_bytes(day, events) for day in days]
    return store(world.secretariat, *contents, name=name, algorithm="continuous", made_up=made_up)


def replay_days():
    for waiting in Clearing.objects.filter(state="waiting"):
        clearing.CLEARING.attempt(waiting.pk)


def enter_rises(rise):
    """For tests of the procedure, which need exact verdicts: `rise(run)` multiplies each of the run's times."""
    while waiting := list(Measurement.objects.filter(state="waiting")):
        for run in waiting:
            factor = rise(run)
            vars(run).update(finished(0.01, 0.01 * factor))
            run.before_indicators = {key: [0.01] for key in INDICATORS}
            run.after_indicators = {key: [0.01 * factor] for key in INDICATORS}
            run.save()
        for pk in {run.trial.assessment_id for run in waiting}:
            running.advance(pk)
