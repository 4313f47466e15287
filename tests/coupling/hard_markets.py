"""Made-up days on which the selections of most welfare have no valid prices."""

import numpy as np

from tests.coupling.markets import block, complex_order, curve, line, market


def with_more_orders(draw, data):
    """Twice the complex orders of a random session, and some with a minimum income that is hard to meet."""
    more = [order | {"id": f"more {order['id']}"} for order in draw.complex_orders()]
    for order in more:
        if order["kind"] == "mic" and order["side"] == "sell":
            order["variable_term"] = draw.prices(20, 1)[0]
    draw.give_hubs({"complex": more})
    return data | {"complex": data["complex"] + more}


def sloping_curves(random, zone, periods, steps, depth):
    curves = []
    for period in range(1, periods + 1):
        for side, limit in (("sell", -500), ("buy", 4000)):
            prices = sorted(random.uniform(0, 260, steps).round(2).tolist(), reverse=side == "buy")
            volumes = (0.1 + depth * random.dirichlet(np.full(steps, 0.5))).round(1).tolist()
            firm = round(depth * (1 if side == "sell" else random.uniform(1, 1.6)))
            curves.append(curve(side, (limit, firm), *zip(prices, volumes, strict=True), zone=zone, period=period))
    return curves


def thin_day(seed, blocks=150, periods=24, depth=5_000):
    """One zone, with blocks that are large beside its curves."""
    random, orders = np.random.default_rng(seed), []
    for number in range(blocks):
        length = int(random.integers(2, periods + 1))
        first, volume = int(random.integers(periods - length + 1)), min(round(random.lognormal(6, 1)), 2500)
        side, price = "sell" if random.random() < 0.8 else "buy", round(random.normal(130, 35), 2)
        orders.append(block(f"B{number}", side, price, [volume] * length, first_period=first + 1))
    return market(periods=periods, curves=sloping_curves(random, "A", periods, 60, depth), blocks=orders)


def minimum_income_day(seed, orders=24, periods=6, zones="A", depth=8_000):
    """Plant that offers its least output at any price, and relies on its minimum income to be kept off."""
    random, plant = np.random.default_rng(seed), []
    for number in range(orders):
        size, cost = round(random.uniform(200, 500)), round(random.uniform(100, 190), 2)
        offers = ((0, size / 2), (cost, size / 4), (cost + 10, size / 4))
        steps = [(period, *offer) for period in range(1, periods + 1) for offer in offers]
        terms = {"fixed_term": round(random.uniform(0, 1_000) * periods), "variable_term": cost}
        plant.append(complex_order(f"C{number}", "mic", "sell", *steps, zone=zones[number % len(zones)], **terms))
    curves = [each for zone in zones for each in sloping_curves(random, zone, periods, 60, depth / len(zones))]
    lines = [line([depth / 6] * periods, [depth / 6] * periods)] * (len(zones) > 1)
    return market(zones=zones, periods=periods, curves=curves, complex=plant, lines=lines)
