"""One small session for each of time units, long-term allocations, storage and loops, worked out by hand."""

from tests.coupling.markets import at_price, block, curve, line, region, two_zones


def prices_of(*prices):
    curves = [each for period, price in enumerate(prices, 1) for each in at_price(price, period=period)]
    return {"periods": len(prices), "curves": curves}


def hourly_neighbour(capacity=(30, 20), **more):
    """A sells at 10 and then 50. B pays 70 for the hour, and imports the 20 MW that the line has in both halves."""
    curves = [curve("sell", (10, 500)), curve("sell", (50, 500), period=2), curve("buy", (70, 500), zone="B", length=2)]
    zones, lines = ("A", {"id": "B", "mtu_minutes": 60}), [line(list(capacity), [0, 0], **more)]
    return {"zones": zones, "periods": 2, "mtu_minutes": 30, "curves": curves, "lines": lines}


def allocated(capacity=50, margin=15):
    """From 10 in A to 50 in B. The flow-based domain carries 30 MW, and the long-term allocation 50."""
    lta = [{"from": "A", "to": "B", "capacity": [capacity]}]
    return two_zones() | {"flow_based": [region("AB", (margin, [0.5, 0]), (margin, [-0.5, 0]), lta=lta)]}


def between_two_domains():
    """A may send 40 MW to B, flow-based, or 60 MW to C, long-term. B takes only 10, so the shares are 1/4 and 3/4."""
    curves = [curve("sell", (10, 500)), curve("buy", (100, 10), zone="B"), curve("buy", (40, 500), zone="C")]
    constraints = (40, [0, -1, 0]), (0, [0, 0, -1]), (0, [0, 0, 1])
    lta = [{"from": "A", "to": "C", "capacity": [60]}]
    return {"zones": "ABC", "curves": curves, "flow_based": [region("ABC", *constraints, lta=lta)]}


def battery(prices=(10, 50), **more):
    """It buys 10 MWh at 10, stores 8, and sells them for 49.99, of which it asks 2."""
    order = {"id": "S", "zone": "A", "charge": 10, "discharge": 10, "capacity": 20, "efficiency": 0.8, "spread": 2}
    return prices_of(*prices) | {"storage": [order | more]}


def pump(prices=(10, 50), **more):
    """Its purchase loses EUR 50, and its sale gains about EUR 300."""
    blocks = [block("in", "buy", 5, [10], loop="L", **more), block("out", "sell", 20, [0, 10], loop="L", **more)]
    return prices_of(*prices) | {"blocks": blocks}
