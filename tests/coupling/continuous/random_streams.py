"""Small, crowded, congested streams, in which the rules get in each other's way."""

import random
from itertools import combinations, pairwise

from tests.coupling.continuous.streams import event, stream_of
from tests.coupling.markets import curve

FEATURES = ("kinds", "operators", "ramps", "charges", "sums", "flow_based", "units", "times", "auctions")
RARE = ("stable", "intuitive", "shippers", "zone_units")  # only when asked for
PERIODS = 8
CONTRACTS = [(1, 1), (2, 1), (4, 1), (5, 1), (1, 2), (1, 4), (1, 4), (5, 4), (2, 3), (1, 8)]
START = -3_000


def random_stream(seed, features=None, size=90):
    """Without `features`, about half of them."""
    dice = random.Random(seed)
    features = {name for name in FEATURES if dice.random() < 0.55} if features is None else set(features)
    return _Maker(dice, features).stream(size)


class _Maker:
    def __init__(self, dice, features):
        self.dice, self.features = dice, features | ({"times"} if "auctions" in features else set())
        self.zones = list("ABCDE"[: dice.randint(3, 5)])
        self.contracts = dice.sample(CONTRACTS, dice.randint(1, 4))
        self.orders, self.halts, self.now = [], [], START
        self.market = self.make_market()

    def maybe(self, feature, chance, **fields):
        return fields if feature in self.features and self.dice.random() < chance else {}

    def series(self, low=0, high=12, length=PERIODS):
        return [self.dice.choice([0, *[round(self.dice.uniform(low, high), 1)] * 4]) for _ in range(length)]

    def rules(self):
        dice = self.dice
        gates = self.maybe("times", 0.2, gate_open=START + 60 * dice.randint(0, 20))
        gates |= self.maybe("times", 0.9, gate_close_minutes=dice.choice([0, 5, 15]))
        return gates | self.maybe("units", 0.25, mtu_minutes=dice.choice([30, 60])) | self.maybe("units", 0.4, cost=3)

    def constraints(self, rows):
        ptdf = [[round(self.dice.uniform(-0.6, 0.6), 2) for _ in self.members] for _ in range(rows)]
        return {"ram": [round(self.dice.uniform(-0.5, 6), 1) for _ in range(rows)], "ptdf": ptdf}

    def make_line(self, number, start, end):
        dice = self.dice
        return (
            {"id": f"L{number}", "from": start, "to": end, "forward": self.series(), "backward": self.series()}
            | self.maybe("ramps", 0.4, ramp=dice.randint(1, 6), previous_flow=dice.randint(-2, 2))
            | self.maybe("ramps", 0.3, nominated=self.series(-3, 3))
            | self.maybe("charges", 0.4, loss=dice.choice([0.02, 0.1]))
            | self.maybe("charges", 0.3, tariff=dice.choice([0.5, 3]))
            | ({"from_area": "A2"} if start == "A" and dice.random() < 0.5 else {})
            | self.rules()
        )

    def make_market(self):
        dice, pairs = self.dice, list(combinations(self.zones, 2))
        lines = [self.make_line(n, *dice.sample(dice.choice(pairs), 2)) for n in range(dice.randint(3, 7))]
        zones = [
            {"id": zone, "price_min": -10, "price_max": 62}
            | self.maybe("sums", 0.2, net_position_min=[-each for each in self.series()])
            | self.maybe("sums", 0.2, net_position_max=self.series())
            | self.maybe("ramps", 0.15, ramp=dice.randint(2, 8))
            | self.maybe("times", 0.3, gate_close_minutes=10, gate_open=START + 120)
            for zone in self.zones
        ]
        zones[0]["hubs"] = [{"id": "A north", "area": "A1", "nemo": "N"}, {"id": "A south", "area": "A2"}]
        market = {"zones": zones, "lines": lines, "periods": PERIODS, "mtu_minutes": 15}
        if "sums" in self.features:
            one, *others = dice.sample([line["id"] for line in lines], 3)
            limits = {"forward": self.series(), "backward": self.series()} | self.maybe("ramps", 0.5, ramp=5)
            market["line_sets"] = [{"id": "S", "lines": others, "reversed_lines": [one]} | limits]
        if "flow_based" in self.features:
            self.members = dice.sample(self.zones, dice.randint(2, len(self.zones)))
            periods = [period for period in range(1, PERIODS + 1) for _ in range(4)]
            region = {"id": "R", "zones": self.members, "period": periods} | self.constraints(len(periods))
            market["flow_based"] = [region | self.rules()]
        if "auctions" in self.features:
            auction = {"id": "IDA", "deadline": -1_500, "minutes_before": 3, "minutes_after": 2}
            auction |= {"first_period": dice.choice([1, 5]), "local_trading": dice.random() < 0.5}
            market["auctions"] = [auction | self.maybe("auctions", 0.3, zones=self.zones[1:])]
        self.add_rare_rules(market)
        return market | self.maybe("times", 0.5, trade_cancellation_minutes=5)

    def add_rare_rules(self, market):
        dice, regions = self.dice, market.get("flow_based", [])
        if "stable" in self.features:
            for each in (*market["lines"], *market.get("line_sets", ()), *dice.sample(market["zones"], 2)):
                each |= self.maybe("stable", 0.4, min_stable_flow=dice.choice([1, 2.5, 4]))
        if "intuitive" in self.features and regions:
            regions[0]["intuitive"] = True
            if dice.random() < 0.6:
                chain = [{"from": start, "to": end} for start, end in pairwise(self.members)]
                regions[0]["borders"] = [chain[0], *(each | {"intuitive": dice.random() < 0.6} for each in chain[1:])]
        if "shippers" in self.features:
            market["preferred_shippers"] = {nemo: dice.sample("STUV", dice.randint(1, 2)) for nemo in ("N", "B")}
            for each in (*market["lines"], *regions):
                each |= self.maybe("shippers", 0.4, shippers=dice.sample("STUV", 2))
        if "zone_units" in self.features:
            market["zones"].append({"id": "H", "mtu_minutes": 60})
            market["lines"] += [self.make_line(f"H{zone}", zone, "H") for zone in "BC"]

    def contract(self):
        return dict(zip(("period", "length"), self.dice.choice(self.contracts), strict=True))

    def order(self, plain=False):
        dice, zone, side = self.dice, self.dice.choice(self.zones), self.dice.choice(["buy", "sell"])
        order = event("order", id=f"O{len(self.orders)}", zone=zone, side=side, **self.contract())
        order |= {"price": dice.randint(40, 60), "volume": dice.choice([2, 4, dice.randint(1, 90) / 10])}
        order |= {"hub": dice.choice(["A north", "A south"])} if zone == "A" else {}
        self.orders.append(order)
        if plain:
            return order
        if "kinds" not in self.features:
            return order | {"execution": "limit"}
        kinds = [{"execution": name} for name in ("ioc", "fok", "aon", "aon", "limit")]
        kinds += [{"peak": dice.choice([1, 2]), "peak_step": dice.choice([0, 1.5])}] * 2 + [{}] * 5
        return order | dice.choice(kinds) | self.maybe("times", 0.2, expires=self.now + dice.choice([0, 60, 600]))

    def recent(self, side=None):
        orders = [order["id"] for order in self.orders[-14:] if side in (None, order["side"])]
        return self.dice.choice(orders or ["nobody"])

    def of_traders(self):
        dice = self.dice
        match dice.choice(["modify", "modify", "linked", "cancel_trade", "cancel_trade", "view"]):
            case "modify":
                terms = dice.choice([{"price": dice.randint(40, 60)}, {"volume": dice.choice([1, 2, 4, 9])}])
                return event("modify", id=self.recent(), **terms, **self.maybe("times", 0.2, expires=self.now + 90))
            case "linked":
                orders = [self.order(plain=True) | {"volume": 1} for _ in range(dice.randint(2, 3))]
                return event("linked", orders=orders)
            case "cancel_trade":
                return event("cancel_trade", buy=self.recent("buy"), sell=self.recent("sell"))
        return event("view", zone=dice.choice(self.zones), **self.contract())

    def of_operators(self):
        dice, line = self.dice, self.dice.choice(self.market["lines"])
        when = self.maybe("times", 0.4, effective=self.now + 120) | {"priority": dice.choice([0, 0, 0, 1])}
        match dice.choice(["explicit", "capacity", "capacity", "flow_based", "halt", "resume", "resume"]):
            case "explicit":
                terms = {"direction": dice.choice(["forward", "backward"]), "execution": dice.choice(["ioc", "fok"])}
                return event("explicit", id=f"X{dice.random()}", line=line["id"], volume=3, **terms, **self.contract())
            case "flow_based" if "flow_based" in self.features:
                period = self.contract()["period"]
                return event("flow_based", region="R", period=period, **self.constraints(dice.randint(0, 4)), **when)
            case "halt":
                subjects = [{"line": line["id"]}, {"border": [line["to"], line["from"]]}, self.contract()]
                subjects += [{"zone": line["to"]}, {"area": dice.choice(["A2", "B"])}, {"nemo": "N"}]
                self.halts.append(dice.choice(subjects + [{"region": "R"}] * ("flow_based" in self.features)))
                return event("halt", **self.halts[-1])
            case "resume" if self.halts:
                return event("resume", **self.halts.pop(0))
        name = dice.choice(["forward", "backward", *["nominated"] * ("ramps" in self.features)])
        return event("capacity", line=line["id"], **{name: self.series(0, 4 if name == "nominated" else 20)}, **when)

    def auction_orders(self):
        dice, first = self.dice, self.market["auctions"][0]["first_period"]
        curves = [
            curve(side, (dice.randint(40, 60), dice.randint(1, 9)), zone=zone, period=period)
            for zone in self.zones[1:]
            for side in ("buy", "sell")
            for period in (first, first + 1)
        ]
        return event("auction_orders", auction="IDA", curves=curves, time=START)

    def stream(self, size):
        events = [self.auction_orders()] if "auctions" in self.features else []
        for _ in range(size):
            self.now += self.dice.choice([0, 30, 30, 60, 90])
            luck = self.dice.random()
            if luck < 0.06:
                made = event("cancel", id=self.recent())
            elif luck < 0.24 and "kinds" in self.features:
                made = self.of_traders()
            elif luck > 0.86 and "operators" in self.features:
                made = self.of_operators()
            else:
                made = self.order()
            events.append(made | self.maybe("times", 1, time=self.now))
        return stream_of(*events, **self.market)
