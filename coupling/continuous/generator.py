"""Made-up trading days on Europe's real bidding zones. Every order and capacity is invented."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from coupling import limits
from coupling.continuous.events import FORMAT, Cancel, Capacity, Event, Explicit, Linked, Modify, Order, Stream
from coupling.continuous.market import MarketSetup
from coupling.continuous.market_file import market_from_data
from coupling.errors import InputError
from coupling.generator import grid
from coupling.generator.geography import ITALY, REGIONS
from coupling.generator.outlook import Outlook
from coupling.generator.recipe import Recipe
from coupling.tables import Bools, Floats, Ints

THIRTY_ZONES = (*REGIONS["Core"], *REGIONS["Nordic"], "ES", "PT", "NORD", "EE", "LV", "LT")
OPENING = -9 * 3_600.0  # 15:00 on the day before
NEMOS = ("NEMO A", "NEMO B")
USUAL_EVENTS = 20_000  # for each zone in a day. Capacities follow the number of events, so that small days congest too


@dataclass(frozen=True)
class StreamRecipe:
    zones: tuple[str, ...] = ITALY
    mtu_minutes: int = 15
    events: int = 5_000
    # Shares of the events. The rest are new orders.
    cancel_share: float = 0.25
    modify_share: float = 0.15
    explicit_share: float = 0.001
    update_share: float = 0.0005
    # Shares of the new orders.
    block_share: float = 0.005
    iceberg_share: float = 0.02
    immediate_share: float = 0.04  # immediate-or-cancel and fill-or-kill
    linked_share: float = 0.002
    two_nemos: bool = False  # every zone has a hub of each
    cable_rules: bool = False  # losses, ramps and tariffs on the sea cables
    flow_based_rows: int = 0  # for each period, in each region that has three or more neighbouring zones here

    def __post_init__(self) -> None:
        self.for_network()
        if not 1 <= self.events <= limits.STREAM_EVENTS:
            raise InputError(f"expected from 1 to {limits.STREAM_EVENTS:,}", field="events")
        for name, value in vars(self).items():
            if name.endswith("_share") and not 0 <= value <= 1:
                raise InputError("expected from 0 to 1", field=name)
        if self.cancel_share + self.modify_share + self.explicit_share + self.update_share > 0.9:
            raise InputError("at least a tenth of the events must be new orders", field="cancel_share")
        if self.iceberg_share + self.immediate_share + self.linked_share > 1:
            raise InputError("the shares of the kinds of order add up to more than 1", field="iceberg_share")

    def for_network(self) -> Recipe:
        return Recipe(self.zones, self.mtu_minutes, cable_rules=self.cable_rules, flow_based_rows=self.flow_based_rows)


SMALL_STREAM = StreamRecipe()
EUROPEAN_STREAM = StreamRecipe(zones=THIRTY_ZONES, events=1_000_000)


def generate_stream(day: date, seed: int, recipe: StreamRecipe = SMALL_STREAM) -> Stream:
    """The same day, seed and recipe give the same stream, of exactly `recipe.events` events."""
    weather, borders, trading, operating = np.random.default_rng([seed, day.toordinal()]).spawn(4)
    outlook = Outlook(day, recipe.for_network(), weather)
    market = _market(day, recipe, outlook, borders)
    events = list(_of_operators(market, recipe, operating))
    events += _Traders(market, recipe, outlook, trading).events(recipe.events - len(events))
    return Stream(market, sorted(events, key=lambda event: event.time or 0))


def _market(day: date, recipe: StreamRecipe, outlook: Outlook, random: np.random.Generator) -> MarketSetup:
    """What the day-ahead auction left: plenty on most borders, and on some nothing in one direction."""
    scale = 0.15 * max(recipe.events / len(recipe.zones) / USUAL_EVENTS, 0.005) ** 0.7
    lines, hours = grid.lines(recipe.for_network(), outlook, random), outlook.periods // outlook.per_hour
    for line in lines:
        used = (random.normal(0, 0.9) + random.normal(0, 0.4, hours)).clip(-1, 1).repeat(outlook.per_hour)
        line["forward"] = (scale * (1 - used) * line["forward"]).round().tolist()
        line["backward"] = (scale * (1 + used) * line["backward"]).round().tolist()
        if "ramp" in line:
            line["ramp"] = round(line["ramp"] * scale, 1)
    regions = grid.regions(recipe.for_network(), outlook, random)
    for region in regions:
        region["ram"] = (scale * random.uniform(0.1, 1.2, len(region["ram"])) * region["ram"]).round(1).tolist()
    zones: list[dict[str, Any]] = [{"id": zone, "gate_open": OPENING, "gate_close_minutes": 5} for zone in recipe.zones]
    for zone in zones if recipe.two_nemos else ():
        zone["hubs"] = [{"id": f"{zone['id']} {nemo}", "nemo": nemo} for nemo in NEMOS]
    calendar = {"delivery_day": day.isoformat(), "mtu_minutes": recipe.mtu_minutes, "periods": outlook.periods}
    return market_from_data({"format": FORMAT, **calendar, "zones": zones, "lines": lines, "flow_based": regions})


def _of_operators(market: MarketSetup, recipe: StreamRecipe, random: np.random.Generator) -> list[Event]:
    """Explicit requests and capacity updates, each for one hour of one line."""
    lines, hour, events = market.network.lines, 60 // recipe.mtu_minutes, list[Event]()
    requests, updates = (int(share * recipe.events) for share in (recipe.explicit_share, recipe.update_share))
    for number in range(requests + updates if len(lines) else 0):
        line, first = random.integers(len(lines)), hour * int(random.integers(market.network.periods // hour))
        time = round(random.uniform(OPENING, market.delivery_start(first + 1) - 3_600), 3)
        common: dict[str, Any] = {"time": time, "line": lines.id[line], "period": first + 1}
        if number < requests:
            common["direction"] = "forward" if random.random() < 0.5 else "backward"
            events.append(Explicit(id=f"X{number}", length=hour, volume=float(random.integers(1, 30)), **common))
        else:
            usual = (lines.forward[line, first] + lines.backward[line, first]) / 2
            for name in ("forward", "backward"):
                megawatts = max(round(getattr(lines, name)[line, first] + usual * random.normal(0.03, 0.15)), 0)
                common[name] = (float(megawatts),) * hour
            events.append(Capacity(**common))
    return events


class _Traders:
    """They quote around a price that drifts, mostly in the last hours before delivery, and now and then in a burst."""

    def __init__(
        self, market: MarketSetup, recipe: StreamRecipe, outlook: Outlook, random: np.random.Generator
    ) -> None:
        self.market, self.recipe, self.outlook, self.random = market, recipe, outlook, random
        # The day-ahead auction has taken out most of the difference between zones.
        common = np.median(outlook.price, axis=0)
        self.expected: Floats = common + (0.06 * (outlook.price - common)).clip(-6, 6)
        steps = random.normal(0, 0.25, (len(recipe.zones), 1, 140)) + random.normal(0, 0.6, (25, 140))
        self.drift: Floats = steps.cumsum(axis=2)  # zone x hour of delivery x quarter-hour of trading

    def events(self, count: int) -> list[Event]:
        recipe, random = self.recipe, self.random
        cancels, changes = int(recipe.cancel_share * count), int(recipe.modify_share * count)
        size = count - cancels - changes
        zone, sells = self.outlook.some_zones(size, random), random.random(size) < 0.5
        first, length, is_block = self._contracts(size)
        closes = 60.0 * recipe.mtu_minutes * first - 301
        time = self._times(closes)
        in_turn = time.argsort(kind="stable")
        first, length, is_block = first[in_turn], length[in_turn], is_block[in_turn]
        closes, time = closes[in_turn], time[in_turn]
        shares = np.array([recipe.iceberg_share, recipe.immediate_share, recipe.linked_share]).cumsum()
        kind = np.where(is_block, 3, np.searchsorted(shares, random.random(size), side="right"))
        eager = (kind == 1) | (kind == 2) | (random.random(size) < 0.1)
        away = np.where(eager, -random.exponential(2.5, size), 0.5 + random.exponential(6, size))
        price = (self._fair(zone, first, time) + np.where(sells, away, -away)).round(2)
        volume = np.where(is_block, 5 * random.integers(1, 5, size), random.lognormal(1.1, 1, size).clip(0.1, 200))
        columns = zone, sells, first, length, time, price, volume.round(1), kind, random.random(size)
        orders = zip(range(size), *(each.tolist() for each in columns), strict=True)
        events: list[Event] = [self._order(*row) for row in orders]

        resting = np.flatnonzero(~eager) if not eager.all() else np.arange(size)
        life = np.minimum(random.exponential(900, size), closes - time)
        cancelled = np.sort(np.resize(random.permutation(resting), cancels))
        ends = (time + life)[cancelled].round(3).tolist()
        events += [Cancel(time=at, id=f"O{order}") for order, at in zip(cancelled.tolist(), ends, strict=True)]
        changed = np.sort(random.choice(resting, changes))
        when = (time[changed] + life[changed] * random.random(changes)).round(3)
        away = away[changed] * random.uniform(0.2, 1.2, changes)
        prices = (self._fair(zone[changed], first[changed], when) + np.where(sells[changed], away, -away)).round(2)
        rows = zip(changed.tolist(), when.tolist(), prices.tolist(), strict=True)
        return events + [Modify(time=at, id=f"O{order}", price=price) for order, at, price in rows]

    def _contracts(self, size: int) -> tuple[Ints, Ints, Bools]:
        """Hours and single periods, a few half-hours, and blocks of two to four hours."""
        random, hour, periods = self.random, self.outlook.per_hour, self.outlook.periods
        length = random.choice([1, max(hour // 2, 1), hour], size, p=[0.55, 0.05, 0.4])
        first = random.integers(periods // length) * length
        is_block = random.random(size) < self.recipe.block_share
        length = np.where(is_block, hour * random.choice([2, 4], size), length)
        return np.where(is_block, random.integers(periods // length) * length, first), length, is_block

    def _times(self, closes: Floats) -> Floats:
        random, size = self.random, len(closes)
        time = closes - random.gamma(1.5, 2 * 3_600, size) % (closes - OPENING)
        # New forecasts arrive on the quarter-hour, and some traders react within seconds.
        burst = np.minimum(time // 900 * 900 + random.exponential(4, size), closes)
        return np.where(random.random(size) < 0.08, burst, time).round(3)

    def _fair(self, zone: Ints, first: Ints, time: Floats) -> Floats:
        quarter = ((time - OPENING) // 900).astype(np.int64)
        return self.expected[zone, first] + self.drift[zone, first // self.outlook.per_hour, quarter]

    def _order(
        self, number: int, zone: int, sells: bool, first: int, length: int, time: float, *terms: Any
    ) -> Order | Linked:
        price, volume, kind, luck = terms
        name = self.recipe.zones[zone]
        fields: dict[str, Any] = {"id": f"O{number}", "zone": name, "side": "sell" if sells else "buy"}
        fields |= {"period": first + 1, "length": length, "price": price, "volume": volume}
        if self.recipe.two_nemos:
            fields["hub"] = f"{name} {NEMOS[number % 3 == 0]}"
        if kind == 0:
            fields |= {"peak": max(volume, 1.0), "volume": round(5 * max(volume, 1.0), 1), "peak_step": 0.1}
        elif kind == 1:
            fields["execution"] = "fok" if luck < 0.25 else "ioc"
        elif kind == 2:
            following = min(first + length, self.outlook.periods - length) // length * length
            second: dict[str, Any] = fields | {"id": f"O{number}b", "period": following + 1}
            return Linked(time=time, orders=(Order(**fields), Order(**second)))
        elif luck < 0.1:
            fields["expires"] = round(time + 60 + 18_000 * luck, 3)
        return Order(time=time, **fields)
