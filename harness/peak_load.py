"""Replay a stream as a queue at peak load, and take the indicators of continuous trading."""

import hashlib
import time
from dataclasses import dataclass
from datetime import date
from functools import cache

import msgspec
import numpy as np

from coupling.continuous import StreamRecipe, generate_stream, replay
from coupling.continuous.events import Linked, Modify, Order, Stream
from coupling.continuous.replaying import Replay
from coupling.errors import InputError, NoSolutionError
from coupling.tables import Floats
from harness.rules import latency

# An event does the same work in every replay, so its least time is the one that the machine disturbed least.
REPLAYS = 2


@dataclass(frozen=True, eq=False)
class Queue:
    stream: Stream
    stored: Stream  # the unchanged day. It sets the arrival rate, so that growth and changes add to its load
    load_percent: float


@dataclass(frozen=True)
class Served:
    indicators: dict[str, float]
    work: int
    fingerprint: str  # of the trades


def serve(queue: Queue, time_limit: float) -> Served:
    is_order = np.array([isinstance(event, Order | Linked | Modify) for event in queue.stream.events], dtype=np.bool_)
    if not is_order.any():
        raise InputError("the stream has no order to time")
    _warm_up()
    ends = time.perf_counter() + time_limit

    def in_time(done: int) -> None:
        if time.perf_counter() > ends:
            raise NoSolutionError("the stream was not replayed within the time limit")

    usual = replay(queue.stored, clock=time.thread_time, progress=in_time).output_seconds.mean()
    order_seconds = output_seconds = np.full(len(is_order), np.inf)
    for _ in range(REPLAYS):
        found = replay(queue.stream, clock=time.thread_time, progress=in_time)
        order_seconds = np.minimum(order_seconds, found.order_seconds)
        output_seconds = np.minimum(output_seconds, found.output_seconds)
    indicators = latency.indicators(_arrivals(queue, max(float(usual), 1e-9)), order_seconds, output_seconds, is_order)
    return Served(indicators, found.work, _fingerprint(found))


def _arrivals(queue: Queue, seconds_an_event: float) -> Floats:
    """The rate scales with this machine's speed, so all are equally loaded. Events without times arrive evenly."""
    stream, stored, per_second = queue.stream, queue.stored, queue.load_percent / 100 / seconds_an_event
    if not stored.timed:
        return np.linspace(0, len(stored.events) / per_second, len(stream.events))
    return _times(stream) / latency.speed_up(_times(stored), per_second)


def _times(stream: Stream) -> Floats:
    return np.array([event.time for event in stream.events], dtype=np.float64)


def _fingerprint(found: Replay) -> str:
    return hashlib.sha256(msgspec.json.encode(found.trades)).hexdigest()


@cache
def _warm_up() -> None:
    replay(generate_stream(date(2025, 1, 1), 0, StreamRecipe(mtu_minutes=60, events=200)))
