"""Replay a stream as a queue at peak load, and take the indicators of continuous trading."""

import hashlib
import time
from dataclasses import replace
from datetime import date
from functools import cache

import msgspec
import numpy as np

from coupling.continuous import StreamRecipe, generate_stream, replay
from coupling.continuous.events import Linked, Modify, Order, Stream
from coupling.errors import InputError, NoSolutionError
from coupling.tables import Floats
from harness.recipe import VERSIONS, Recipe, Setup
from harness.rules import latency
from harness.runs import Run

# An event does the same work in every replay, so its least time is the one that the machine disturbed least.
REPLAYS = 2


def run(stream: Stream, stored: Stream, setup: Setup, recipe: Recipe) -> Run:
    """`stored` is the unchanged day. It sets the arrival rate, so that growth and changes add to its load."""
    if VERSIONS.get(setup.engine) != setup.version:
        raise InputError(f"this machine does not have the engine {setup.version}")
    started = time.perf_counter()
    try:
        found = _replayed(stream, stored, recipe)
    except NoSolutionError as error:
        found = Run(None, note=str(error))
    return replace(found, elapsed=time.perf_counter() - started)


def _replayed(stream: Stream, stored: Stream, recipe: Recipe) -> Run:
    is_order = np.array([isinstance(event, Order | Linked | Modify) for event in stream.events], dtype=np.bool_)
    if not is_order.any():
        raise InputError("the stream has no order to time")
    _warm_up()
    ends = time.perf_counter() + recipe.clock_limit

    def in_time(done: int) -> None:
        if time.perf_counter() > ends:
            raise NoSolutionError("the stream was not replayed within the time limit")

    usual = replay(stored, clock=time.thread_time, progress=in_time).output_seconds.mean()
    order_seconds = output_seconds = np.full(len(is_order), np.inf)
    for _ in range(REPLAYS):
        found = replay(stream, clock=time.thread_time, progress=in_time)
        order_seconds = np.minimum(order_seconds, found.order_seconds)
        output_seconds = np.minimum(output_seconds, found.output_seconds)
    load = (recipe.peak_load_percent or latency.LatencyThresholds.peak_load_percent) / 100
    arrivals = _arrivals(stream, stored, per_second=load / max(float(usual), 1e-9))
    indicators = latency.indicators(arrivals, order_seconds, output_seconds, is_order)
    fingerprint = hashlib.sha256(msgspec.json.encode(found.trades)).hexdigest()
    return Run(indicators[latency.LEADING], found.work, fingerprint, indicators=indicators)


def _arrivals(stream: Stream, stored: Stream, per_second: float) -> Floats:
    """The rate scales with this machine's speed, so all are equally loaded. Events without times arrive evenly."""
    if not stored.timed:
        return np.linspace(0, len(stored.events) / per_second, len(stream.events))
    return _times(stream) / latency.speed_up(_times(stored), per_second)


def _times(stream: Stream) -> Floats:
    return np.array([event.time for event in stream.events], dtype=np.float64)


@cache
def _warm_up() -> None:
    replay(generate_stream(date(2025, 1, 1), 0, StreamRecipe(mtu_minutes=60, events=200)))
