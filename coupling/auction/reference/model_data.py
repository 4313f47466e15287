"""A session as plain records, so that the models read like their equations."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any

from coupling.errors import InputError
from coupling.reserves import Offers
from coupling.session import NONE, SELL, Session


@dataclass(frozen=True)
class Step:
    """A segment of a curve, or a step of a complex order."""

    order: int
    zone: int
    side: int
    periods: range
    price: float
    volume: float
    slope: float = 0  # EUR/MWh for each MW accepted


@dataclass(frozen=True)
class Block:
    zone: int
    side: int
    price: float
    volume: dict[int, float]  # by period
    min_ratio: float
    parent: int | None
    group: int | None
    loop: str = ""


@dataclass(frozen=True)
class Way:
    """One direction of a line in one period."""

    line: int
    period: int
    sign: int  # 1 for forward
    sender: int
    receiver: int
    least: float
    most: float
    loss: float
    tariff: float


@dataclass(frozen=True)
class Allocation:
    region: str
    sender: int
    receiver: int
    capacity: list[float]  # by period


WayKey = tuple[int, int, int]  # line, period, sign
Limit = tuple[float, Any, float]  # least <= expression <= most


class ModelData:
    def __init__(self, session: Session) -> None:
        _refuse_extensions(session)
        self.session = session
        self.periods = range(session.periods)
        self.places = [(zone, period) for zone in range(len(session.zones)) for period in self.periods]
        self.steps = _steps(session)
        self.linear = [number for number, step in enumerate(self.steps) if step.slope]
        self.complex_steps = _complex_steps(session)
        self.steps_of_complex = [
            range(len(self.complex_steps))[session.complex.steps_of(n)] for n in range(len(session.complex))
        ]
        self.blocks = _blocks(session)
        self.ways = _ways(session)
        self.lossy = [(way.line, way.period) for way in self.ways.values() if way.loss and way.sign == 1]
        self.allocations = _allocations(session)
        self.group_names = list(session.blocks.group_names)
        self.reserve_places: list[tuple[int, int]] = []  # product by product, then as `places`
        self.offer_steps: dict[int, int] = {}
        self.offer_blocks: dict[int, int] = {}
        if session.reserves:
            self._add_offers(session.reserves.offers)

    def _add_offers(self, offers: Offers) -> None:
        """Offers of balancing capacity are steps and blocks, in markets numbered on from the zones."""
        count, names = len(self.session.zones), list[str | None](self.session.blocks.id)
        self.reserve_places = [(zone, period) for zone in range(count, 5 * count) for period in self.periods]
        names += [name for name, is_block in zip(offers.id, offers.is_block, strict=True) if is_block]
        self.group_names += sorted(set(filter(None, offers.group)) - set(self.group_names))
        for n, (parent, child, group) in enumerate(zip(offers.parent, offers.child, offers.group, strict=True)):
            zone, price = int((1 + offers.product[n]) * count + offers.zone[n]), float(offers.price[n])
            periods, volume = range(offers.period[n], offers.period[n] + offers.length[n]), float(offers.volume[n])
            if not offers.is_block[n]:
                self.offer_steps[n] = len(self.steps)
                self.steps.append(Step(NONE, zone, SELL, periods, price, volume))
                continue
            self.offer_blocks[n] = len(self.blocks)
            if child:
                self.blocks[names.index(child)] = replace(self.blocks[names.index(child)], parent=len(self.blocks))
            links = names.index(parent) if parent else None, self.group_names.index(group) if group else None
            self.blocks.append(
                Block(zone, SELL, price, dict.fromkeys(periods, volume), float(offers.min_ratio[n]), *links)
            )

    def price_takers(self) -> list[list[int]]:
        """For each side, zone and period that has any, the steps that take any price."""
        zones, takers = self.session.zones, defaultdict(list)
        for number, step in enumerate(self.steps[: len(self.session.curves.price)]):
            limit = (zones.price_min if step.side == SELL else zones.price_max)[step.zone]
            if step.volume and not step.slope and step.price == limit:
                for period in step.periods:
                    takers[step.side, step.zone, period].append(number)
        return list(takers.values())

    def continues_unit(self, zone: int, period: int) -> bool:
        """Whether the period lies in the same time unit of the zone as the one before."""
        return bool(period % self.session.zone_units[zone])

    def unit_of_line(self, line: int, period: int) -> range:
        return _unit(period, self.session.line_units[line])

    def gradients(self, order: int, period: int) -> tuple[float, float]:
        """The least and the most by which a complex order's volume may change as the period begins."""
        orders = self.session.complex
        if self.continues_unit(orders.zone[order], period):
            return 0, 0
        return -orders.gradient_down[order], orders.gradient_up[order]

    def loop(self, member: int) -> list[int]:
        """The blocks that have one ratio with this one: its loop, or else itself."""
        name = self.blocks[member].loop
        return [number for number, block in enumerate(self.blocks) if block.loop == name] if name else [member]

    def family(self, head: int) -> list[int]:
        """A block and its descendants."""
        return [head, *(member for child in self.children(head) for member in self.family(child))]

    def children(self, parent: int) -> list[int]:
        return [number for number, block in enumerate(self.blocks) if block.parent == parent]

    def members(self, group: int) -> list[int]:
        return [number for number, block in enumerate(self.blocks) if block.group == group]


def _refuse_extensions(session: Session) -> None:
    used = {
        "flexible": len(session.flexible),
        "merit_orders": len(session.merit_orders),
        "scheduled_stop": session.complex.scheduled_stop.any(),
        "intuitive": any(region.is_intuitive for region in session.regions),
        "curtailment": session.zones.keeps_curtailment.any(),
    }
    for field, is_used in used.items():
        if is_used:
            raise InputError("only the bundled engine can clear this", field=field)


def _steps(session: Session) -> list[Step]:
    curves = session.curves
    segments = zip(
        *(each.tolist() for each in (curves.owner, curves.price, curves.price_end, curves.volume)), strict=True
    )
    return [
        Step(
            curve,
            int(curves.zone[curve]),
            int(curves.side[curve]),
            range(curves.period[curve], curves.period[curve] + curves.length[curve]),
            price,
            volume,
            (price_end - price) / volume if volume else 0,
        )
        for curve, price, price_end, volume in segments
    ]


def _complex_steps(session: Session) -> list[Step]:
    orders = session.complex
    steps = zip(*(each.tolist() for each in (orders.owner, orders.period, orders.price, orders.volume)), strict=True)
    return [
        Step(order, int(orders.zone[order]), int(orders.side[order]), range(period, period + 1), price, volume)
        for order, period, price, volume in steps
    ]


def _blocks(session: Session) -> list[Block]:
    blocks = session.blocks
    return [
        Block(
            int(blocks.zone[number]),
            int(blocks.side[number]),
            float(blocks.price[number]),
            {period: volume for period, volume in enumerate(blocks.volume[number].tolist()) if volume},
            float(blocks.min_ratio[number]),
            None if blocks.parent[number] == NONE else int(blocks.parent[number]),
            None if blocks.group[number] == NONE else int(blocks.group[number]),
            blocks.loop[number],
        )
        for number in range(len(blocks))
    ]


def _ways(session: Session) -> dict[WayKey, Way]:
    lines, ways = session.lines, {}
    for line in range(len(lines)):
        start, end = int(lines.from_zone[line]), int(lines.to_zone[line])
        loss, tariff = float(lines.loss[line]), float(lines.tariff[line])
        for period in range(session.periods):
            unit = _unit(period, session.line_units[line])
            there, back = float(lines.forward[line, unit].min()), float(lines.backward[line, unit].min())
            ways[line, period, 1] = Way(line, period, 1, start, end, max(-back, 0), max(there, 0), loss, tariff)
            ways[line, period, -1] = Way(line, period, -1, end, start, max(-there, 0), max(back, 0), loss, tariff)
    return ways


def _unit(period: int, length: int) -> range:
    start = period - period % length
    return range(start, start + length)


def _allocations(session: Session) -> list[Allocation]:
    return [
        Allocation(region.id, sender, receiver, capacity)
        for region in session.regions
        for (sender, receiver), capacity in zip(
            region.zones[region.lta.ends].tolist(), region.lta.capacity.tolist(), strict=True
        )
    ]
