"""Tiny sessions, written out."""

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


def complex_order(name, kind, side, *steps, zone="A", **more):
    """Each step is a period, a price and a volume."""
    period, price, volume = map(list, zip(*steps, strict=True))
    return {
        "id": name,
        "zone": zone,
        "side": side,
        "kind": kind,
        "period": period,
        "price": price,
        "volume": volume,
    } | more


def merit(name, side, price, volume, number, zone="A", period=1, **more):
    return {
        "id": name,
        "zone": zone,
        "side": side,
        "period": period,
        "price": price,
        "volume": volume,
        "number": number,
    } | more


def flexible(name, side, price, volume, zone="A", **more):
    return {"id": name, "zone": zone, "side": side, "price": price, "volume": volume} | more


def region(zones, *constraints, **more):
    """Each constraint is a margin and its factors, in period 1."""
    ram, ptdf = [ram for ram, _ in constraints], [ptdf for _, ptdf in constraints]
    return {"id": "R", "zones": list(zones), "period": [1] * len(ram), "ram": ram, "ptdf": ptdf} | more


def at_price(price, zone="A", period=1, depth=500):
    """Curves that buy or sell anything up to `depth` at about this price."""
    return [
        curve("sell", (price, depth), zone=zone, period=period),
        curve("buy", (price - 0.01, depth), zone=zone, period=period),
    ]


def two_zones(periods=1, cheap=10, dear=50):
    curves = []
    for period in range(1, periods + 1):
        curves += [curve("sell", (cheap, 500), period=period), curve("buy", (dear, 500), zone="B", period=period)]
    return {"zones": ("A", "B"), "periods": periods, "curves": curves}


def scarcity(a=None, b=None):
    """100 MW for buyers of 100 MW in each of A and B, who take any price. The power lies in A."""
    zones = [{"id": name} | ({"curtailment": rule} if rule else {}) for name, rule in (("A", a), ("B", b))]
    curves = [curve("sell", (50, 100)), curve("buy", (4000, 100)), curve("buy", (4000, 100), zone="B")]
    return {"zones": zones, "curves": curves}


def triangle(**more):
    """The best use of the one constraint sends power from B to the cheaper A, which relieves it."""
    curves = [curve("sell", (10, 500)), curve("buy", (9, 500)), curve("sell", (15, 100), zone="B")]
    curves += [curve("buy", (100, 20), zone="C")]
    return {"zones": "ABC", "curves": curves, "flow_based": [region("ABC", (4, [0.5, 0.4, 0]), **more)]}
