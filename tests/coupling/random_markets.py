"""Tiny sessions drawn at random. Orders are few and large, so the best selection often has no valid prices."""

import numpy as np

from coupling.files.session_reader import session_from_data
from tests.coupling.markets import block, complex_order, curve, document, flexible, line, merit
from tests.coupling.random_features import FEATURES


class Draw:
    """`extended` adds what the reference engine lacks. `coarse` draws from few prices, so that ties abound.

    `features` names some of `FEATURES` to add, such as `features=["storage"]`; `features=FEATURES` adds them all.
    """

    def __init__(self, seed, *, extended=False, coarse=False, linear=True, features=()):
        self.random = np.random.default_rng(seed)
        self.extended, self.coarse = extended, coarse
        self.periods, self.names = int(self.random.integers(1, 4)), ["A", "B", "C"][: self.random.integers(1, 4)]
        self.level = -20 if self.chance(0.33) else 50
        self.linear, self.scarce = linear and self.chance(0.3), self.chance(0.3)
        self.has_hubs = extended and self.chance(0.3)
        self.features = features
        if features:
            self.periods, self.names = self.pick([2, 4]), ["A", "B", "C"][: self.pick([2, 3])]

    def document(self):
        lines = self.lines()
        parts = {"lines": lines, "line_sets": self.line_sets(lines), "flow_based": self.regions()}
        parts |= {"curves": self.curves(), "blocks": self.blocks(), "complex": self.complex_orders()}
        if self.extended:
            parts |= {"flexible": self.flexible_orders(), "merit_orders": self.merit_orders()}
            parts |= self.some(0.3, start_period=5, reference_regions=[{"id": "all", "zones": self.names}])
        self.give_hubs(parts)
        minutes = [15, 30] if "time_units" in self.features else [15, 60]
        data = document(zones=self.zones(), periods=self.periods, mtu_minutes=self.pick(minutes), **parts)
        for name, add in FEATURES.items():
            if name in self.features:
                add(self, data)
        self.give_hubs(data)
        return data

    def give_hubs(self, parts):
        for kind in ("curves", "blocks", "complex", "flexible", "merit_orders", "storage"):
            for order in parts.get(kind, []):
                if self.has_hubs and "hub" not in order:
                    order["hub"] = order["zone"] + self.pick("123")

    def chance(self, probability):
        return bool(self.random.random() < probability)

    def pick(self, options):
        return options[self.random.integers(len(options))]

    def some(self, probability, **fields):
        return {name: value for name, value in fields.items() if self.chance(probability)}

    def series(self, low, high, length=None):
        return self.random.uniform(low, high, self.periods if length is None else length).round(1).tolist()

    def prices(self, spread, count):
        drawn = self.random.uniform(self.level - spread, self.level + spread, count)
        return (20 * (drawn / 20).round() if self.coarse else drawn.round(2)).tolist()

    def place(self):
        return {"side": self.pick(["buy", "sell"]), "zone": self.pick(self.names)}

    def zones(self):
        zones = [{"id": name} | self.some(0.1, ramp=25, previous_net_position=5) for name in self.names]
        for zone in zones:
            name = zone["id"]
            if self.chance(0.2):
                zone |= {"net_position_min": self.series(-30, 0), "net_position_max": self.series(0, 30)}
            if self.extended:
                zone |= self.some(0.1, curtailment=self.pick(["local", "shared"]), decoupled=True, price_tick=0.5)
            if self.has_hubs:
                zone["hubs"] = [{"id": f"{name}{n}", "area": f"{name}-{n // 3}", "nemo": f"N{n}"} for n in (1, 2, 3)]
        return zones

    def lines(self):
        lines = []
        for start, end in [("A", "B"), ("B", "C"), ("C", "A")][: len(self.names) * (len(self.names) - 1) // 2]:
            extras = self.some(0.3, loss=0.08, tariff=1.5, ramp=12, previous_flow=4, nominated=self.series(-3, 3))
            backward = self.series(-3 if self.chance(0.2) else 0, 40)
            lines.append(line(self.series(5, 40), backward, start, end, **extras | self.some(0.05, decoupled=True)))
        return lines

    def line_sets(self, lines):
        if len(lines) < 3 or self.chance(0.6):
            return []
        limits = self.some(0.7, forward=self.series(5, 30), backward=self.series(5, 30), ramp=15)
        return [{"id": "out of A", "lines": ["A-B"], "reversed_lines": ["C-A"]} | limits]

    def regions(self):
        if len(self.names) < 2 or self.chance(0.2 if "lta" in self.features else 0.6):
            return []
        rows, size = 3 * self.periods, len(self.names)
        entry = {"id": "R", "zones": self.names, "period": [row // 3 + 1 for row in range(rows)]}
        entry |= {
            "ram": self.series(2, 12, rows),
            "ptdf": self.random.uniform(-0.4, 0.4, (rows, size)).round(3).tolist(),
        }
        existing = [[volume] * self.periods for volume in (2, -2, 0)[:size]]
        entry |= self.some(
            0.3, existing_positions=existing, zero_balanced=False, element=[f"E{n}" for n in range(rows)]
        )
        return [entry | self.some(0.4 * self.extended, intuitive=True)]

    def curves(self):
        places = [
            (zone, t, side) for zone in self.names for t in range(1, self.periods + 1) for side in ("buy", "sell")
        ]
        return [self.curve(*place) for place in places if self.chance(0.95)]

    def curve(self, zone, period, side):
        count = int(self.random.integers(1, 4))
        points = sorted(self.prices(45, 2 * count), reverse=side == "buy")
        starts, ends = points[::2], points[1::2]
        ends = [end if self.linear and self.chance(0.6) else start for start, end in zip(starts, ends, strict=True)]
        volumes = self.series(5, 60, count)
        if self.scarce and side == "buy":
            starts[0] = ends[0] = 4000
            volumes[0] *= 2
        length = 2 if period < self.periods and self.chance(0.2) else 1
        return curve(side, *zip(starts, volumes, strict=True), zone=zone, period=period, length=length, price_end=ends)

    def blocks(self):
        blocks = []
        for number in range(self.random.integers(0, 5)):
            first = int(self.random.integers(self.periods))
            extras = self.some(0.3, min_ratio=round(self.random.uniform(0, 0.9), 2), group="G")
            extras |= self.some(0.3 * (number > 0), parent=f"B{number - 1}")
            price, volume = self.prices(25, 1)[0], self.series(10, 60, self.periods - first)
            blocks.append(
                block(f"B{number}", price=price, volume=volume, first_period=first + 1, **self.place(), **extras)
            )
        return blocks

    def complex_orders(self):
        orders = []
        for number in range(self.pick([0, 0, 1, 2])):
            kind, place, periods = self.pick(["scalable", "mic"]), self.place(), [*range(1, self.periods + 1)] * 2
            steps = zip(periods, self.prices(30, len(periods)), self.series(5, 30, len(periods)), strict=True)
            extras = self.some(0.4, gradient_up=8, gradient_down=10)
            if kind == "mic" and place["side"] == "buy":
                extras |= {"fixed_term": 100, "variable_term": self.prices(20, 1)[0]}
            else:
                extras |= self.some(0.8, fixed_term=self.series(0, 400)[0])
                extras |= (
                    {"variable_term": self.level - 15}
                    if kind == "mic"
                    else self.some(0.6, min_volume=self.series(0, 12))
                )
            extras |= self.some(0.5 * (self.extended and place["side"] == "sell"), scheduled_stop=[1])
            orders.append(complex_order(f"C{number}", kind, place["side"], *steps, zone=place["zone"], **extras))
        return orders

    def flexible_orders(self):
        return [flexible("F", price=self.prices(25, 1)[0], volume=25, **self.place())] if self.chance(0.3) else []

    def merit_orders(self):
        orders, has_pun = [], self.chance(0.3)
        for number in range(self.pick([0, 3, 6])):
            place, period = self.place(), self.pick(range(self.periods)) + 1
            pun = has_pun and place["side"] == "buy"
            price, volume = self.prices(30, 1)[0], self.series(5, 30)[0]
            orders.append(
                merit(f"M{number}", price=price, volume=volume, number=number, period=period, pun=pun, **place)
            )
        return orders


def random_document(seed, **options):
    return Draw(seed, **options).document()


def random_market(seed, **options):
    return session_from_data(random_document(seed, **options))
