"""Time units, long-term allocations, storage and loops, added to a session that `random_markets` has drawn."""

from itertools import permutations

from tests.coupling.markets import block


def add_loops(draw, data):
    for name in ("L", "K")[: draw.pick([1, 1, 2])]:
        zone = draw.pick(draw.names)
        for number, side in enumerate(("buy", "sell", draw.pick(["buy", "sell"]))[: draw.pick([2, 2, 3])]):
            first = draw.pick(range(draw.periods))
            price = draw.prices(25, 1)[0] + (10 if side == "buy" else -10)
            volume, extras = draw.series(5, 40, draw.pick([1, draw.periods - first])), {"loop": name}
            extras |= draw.some(0.7, min_ratio=round(draw.random.uniform(0, 0.9), 2))
            data["blocks"].append(block(f"{name}{number}", side, price, volume, zone, first + 1, **extras))


def add_storage(draw, data):
    data["storage"] = []
    for number in range(draw.pick([1, 1, 2])):
        (charge, discharge), [capacity] = draw.series(2, 30, 2), draw.series(1, 20, 1)
        order = {"id": f"S{number}", "zone": draw.pick(draw.names), "charge": charge, "discharge": discharge}
        order |= {"capacity": capacity, "initial": capacity * draw.pick([0, 0.5, 1])}
        data["storage"].append(order | draw.some(0.6, efficiency=draw.pick([0.7, 0.9]), spread=draw.pick([0.5, 4])))


def add_lta(draw, data):
    for region in data["flow_based"]:
        pairs = [pair for pair in permutations(region["zones"], 2) if draw.chance(0.7)]
        region["lta"] = [{"from": start, "to": end, "capacity": draw.series(0, 50)} for start, end in pairs]
    for line in data["lines"] * bool(data["flow_based"]):  # or the lines would leave the region little to do
        line |= {way: [round(each / 4, 1) for each in line[way]] for way in ("forward", "backward")}


def add_time_units(draw, data):
    choices = [unit for unit in (1, 2, 4) if unit * data["mtu_minutes"] <= 60 and draw.periods % unit == 0]
    units = {name: draw.pick(choices) for name in draw.names}
    for zone in data["zones"]:
        zone["mtu_minutes"] = units[zone["id"]] * data["mtu_minutes"]
    for line in data["lines"]:
        line |= draw.some(0.3, mtu_minutes=draw.pick(choices) * data["mtu_minutes"])
    data["curves"] = [curve for curve in data["curves"] if (curve["period"] - 1) % units[curve["zone"]] == 0]
    for kind, fit in FITTING.items():
        for order in data.get(kind, []):
            order |= fit(order, units[order["zone"]], draw.periods)


def held(series, unit):
    return [series[period - period % unit] for period in range(len(series))]


def fit_block(order, unit, periods):
    profile = [0] * (order["first_period"] - 1) + order["volume"] + [0] * periods
    volume = [max(profile[start : start + unit]) for start in range(0, periods, unit) for _ in range(unit)]
    return {"first_period": 1, "volume": volume}


def fit_complex(order, unit, _):
    steps = zip(order["period"], order["price"], order["volume"], strict=True)
    steps = [(start + n, *step) for start, *step in steps if (start - 1) % unit == 0 for n in range(unit)]
    fitted = dict(zip(("period", "price", "volume"), map(list, zip(*steps, strict=True)), strict=True))
    fitted |= {"min_volume": held(order["min_volume"], unit)} if "min_volume" in order else {}
    return fitted | ({"scheduled_stop": list(range(1, unit + 1))} if "scheduled_stop" in order else {})


FITTING = {
    "curves": lambda order, unit, periods: {"length": min(order["length"] * unit, periods - order["period"] + 1)},
    "blocks": fit_block,
    "complex": fit_complex,
    "flexible": lambda order, unit, _: {"length": unit},
    "merit_orders": lambda order, unit, _: {"period": order["period"] - (order["period"] - 1) % unit},
}
FEATURES = {"loops": add_loops, "storage": add_storage, "lta": add_lta, "time_units": add_time_units}
