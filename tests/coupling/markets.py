"""Tiny sessions, written out or drawn at random."""

import numpy as np
from hypothesis import settings
from hypothesis import strategies as st

from coupling.files.session_reader import session_from_data

seeds = st.integers(0, 2**32)


def quick(examples):
    return settings(max_examples=examples, derandomize=True, deadline=None, database=None)


def document(*, zones=("A",), periods=1, mtu_minutes=60, **lists):
    zones = [{"id": zone} if isinstance(zone, str) else zone for zone in zones]
    head = {"format": "session/1", "delivery_day": "2027-02-03", "mtu_minutes": mtu_minutes, "periods": periods}
    return head | {"zones": zones} | lists


def market(**parts):
    return session_from_data(document(**parts))


def curve(side, *steps, zone="A", period=1, **more):
    prices, volumes = [price for price, _ in steps], [volume for _, volume in steps]
    return {"zone": zone, "side": side, "period": period, "price": prices, "volume": volumes} | more


def block(name, side, price, volume, zone="A", first_period=1, **more):
    entry = {"id": name, "zone": zone, "side": side, "price": price, "first_period": first_period, "volume": volume}
    return entry | more


def line(forward, backward, start="A", end="B", **more):
    return {"id": f"{start}-{end}", "from": start, "to": end, "forward": forward, "backward": backward} | more


def random_document(seed):
    """Few, large orders, so that the best selection often has no valid prices. A third have negative prices."""
    random = np.random.default_rng(seed)
    periods, names = int(random.integers(1, 4)), ["A", "B", "C"][: random.integers(1, 4)]
    level = -20 if random.random() < 0.33 else 50

    def chance(probability):
        return random.random() < probability

    def series(low, high, length=periods):
        return random.uniform(low, high, length).round(1).tolist()

    def steps(side):
        prices = sorted(series(level - 45, level + 45, random.integers(1, 4)), reverse=side == "buy")
        return zip(prices, series(5, 60, len(prices)), strict=True)

    zones = [
        {"id": name} | ({"net_position_min": series(-30, 0), "net_position_max": series(0, 30)} if chance(0.2) else {})
        for name in names
    ]
    curves = [
        curve(side, *steps(side), zone=name, period=period + 1, length=2 if period + 1 < periods and chance(0.2) else 1)
        for name in names
        for period in range(periods)
        for side in ("buy", "sell")
        if chance(0.95)
    ]
    lines = []
    for start, end in [("A", "B"), ("B", "C"), ("C", "A")][: len(names) * (len(names) - 1) // 2]:
        extras = {"loss": 0.08, "tariff": 1.5, "ramp": 12, "previous_flow": 4}
        forward, backward = series(5, 40), series(-3 if chance(0.2) else 0, 40)
        lines.append(line(forward, backward, start, end, **{key: extras[key] for key in extras if chance(0.35)}))
    blocks = []
    for number in range(random.integers(0, 6)):
        first = int(random.integers(periods))
        extras = {"min_ratio": round(random.uniform(0, 0.9), 2), "group": "G", "parent": f"B{max(number - 1, 0)}"}
        extras = {key: value for key, value in extras.items() if chance(0.3) and value != f"B{number}"}
        side, zone = str(random.choice(["buy", "sell"])), str(random.choice(names))
        price, volume = round(level + random.uniform(-25, 25), 2), series(10, 60, periods - first)
        blocks.append(block(f"B{number}", side, price, volume, zone, first + 1, **extras))
    minutes = int(random.choice([15, 60]))
    return document(zones=zones, periods=periods, mtu_minutes=minutes, lines=lines, curves=curves, blocks=blocks)


def random_market(seed):
    return session_from_data(random_document(seed))
