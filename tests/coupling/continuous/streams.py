"""Tiny streams, written out as a file would have them."""

import json

from coupling.continuous import replay
from coupling.continuous.stream_file import parse_stream


def header(*, zones=("A", "B"), periods=1, mtu_minutes=60, **more):
    zones = [{"id": zone} if isinstance(zone, str) else zone for zone in zones]
    calendar = {"delivery_day": "2027-02-03", "mtu_minutes": mtu_minutes, "periods": periods}
    return {"format": "events/1", **calendar, "zones": zones} | more


def text_of(*events, **market):
    return "".join(json.dumps(line) + "\n" for line in (header(**market), *events))


def stream_of(*events, **market):
    return parse_stream(text_of(*events, **market).encode(), "day.jsonl")


def run(*events, **market):
    return replay(stream_of(*events, **market))


def event(kind, **fields):
    return {"type": kind} | fields


def sell(name, price, volume, zone="A", period=1, **more):
    return event("order", id=name, zone=zone, side="sell", period=period, price=price, volume=volume, **more)


def buy(*terms, **more):
    return sell(*terms, **more) | {"side": "buy"}


def deals(result):
    return [(trade.buy, trade.sell, trade.price, trade.volume) for trade in result.trades]


def volumes(result):
    return [trade.volume for trade in result.trades]


def flows(result):
    return {line: flow.round(4).tolist() for line, flow in result.outputs.flows.items()}


def causes(result):
    return [rejection.cause for rejection in result.rejections]
