"""Move gate closure and gate opening times, of borders or within zones."""

import dataclasses
from collections.abc import Iterable, Iterator
from itertools import permutations
from typing import Annotated, Any, Literal, cast

from msgspec import Meta
from msgspec.structs import replace

from coupling import limits
from coupling.changes.base import Claim, Fault, Values, in_zones
from coupling.changes.fields import AnyZones, Label
from coupling.changes.network.landings import landing_zones
from coupling.changes.trading_rules.base import Day, TimeOfDay, TimetableOperation, in_words, seconds
from coupling.changes.trading_rules.retiming import Shift, retimed
from coupling.changes.wording import where
from coupling.continuous.events import Stream
from coupling.continuous.market import MarketSetup
from coupling.fields import Name
from coupling.session import Session
from coupling.wording import counted

GATES = {"cross_zonal": "Across borders", "zonal": "Within zones"}
Neighbours = Annotated[
    Annotated[tuple[Name, ...], Meta(min_length=1, max_length=limits.ZONES)] | None,
    Label("Only their borders with", "Tick none for all their borders.", offers="zones"),
]


class BorderClaim(Claim):
    """Its scope has the zones on one side, an empty name, and those on the other. None on a side means all."""

    @property
    def sides(self) -> tuple[set[str], set[str]]:
        scope = self.scope or ("",)
        return set(scope[: scope.index("")]), set(scope[scope.index("") + 1 :])

    def meets(self, other: Claim) -> bool:
        def overlap(one: set[str], another: set[str]) -> bool:
            return not (one and another and one.isdisjoint(another))

        (near, far), (their_near, their_far) = self.sides, cast(BorderClaim, other).sides
        # Claims cannot tell whether two zones have a border, unless one of them names it.
        turned = bool(far or their_far) and overlap(near, their_far) and overlap(far, their_near)
        return turned or (overlap(near, their_near) and overlap(far, their_far))


class GateOperation(TimetableOperation, frozen=True, kw_only=True):
    gate: Annotated[Literal["cross_zonal", "zonal"], Label("For trade", choices=GATES, radio=True)] = "cross_zonal"
    zones: AnyZones = None
    neighbours: Neighbours = None

    @classmethod
    def faults(cls, values: Values) -> Iterator[Fault]:
        yield from super().faults(values)
        if values["neighbours"] and values["gate"] == "zonal":
            yield Fault("neighbours", "'neighbours' is only for the cross-zonal gate", "Tick these only for borders.")
        elif values["neighbours"] and not values["zones"]:
            yield Fault("zones", "'neighbours' needs 'zones'", "Tick the zones on this side of the borders.")

    @property
    def place(self) -> str:
        if self.gate == "zonal":
            return f"within {where(self.zones)}"
        if self.neighbours:
            return f"on the borders of {where(self.zones)} with {where(self.neighbours)}"
        return f"on the borders of {where(self.zones)}" if self.zones else "on all borders"

    def chosen_zones(self, network: Session) -> list[str]:
        return [zone for zone, chosen in zip(network.zones.id, in_zones(network, self.zones), strict=True) if chosen]

    def with_borders(self, market: MarketSetup, **rule: Any) -> tuple[MarketSetup, list[str]]:
        """And the zones at those borders. A flow-based region has one gate, which moves with any of its borders."""
        network, lines = market.network, market.network.lines
        landing = landing_zones(network)
        near, far = (
            chosen | chosen[landing] for chosen in (in_zones(network, self.zones), in_zones(network, self.neighbours))
        )

        def named(zones: Iterable[int]) -> bool:
            return any(
                near[one] and far[other] for one, other in permutations(zones, 2) if landing[one] != landing[other]
            )

        every_line = zip(lines.id, zip(lines.from_zone, lines.to_zone, strict=True), strict=True)
        of_lines = {name: ends for name, ends in every_line if not self.zones or named(ends)}
        of_regions = {region.id: tuple(region.zones) for region in network.regions if named(region.zones)}
        changed = dataclasses.replace(
            market,
            line_rules=market.line_rules | {name: replace(market.of_line(name), **rule) for name in of_lines},
            region_rules=market.region_rules | {name: replace(market.of_region(name), **rule) for name in of_regions},
        )
        reached = {landing[zone] for ends in (*of_lines.values(), *of_regions.values()) for zone in ends}
        return changed, [network.zones.id[zone] for zone in sorted(reached)]

    def setting(self, what: str, value: str) -> Iterator[Claim]:
        if self.gate == "zonal":
            yield Claim("sets", f"the gate {what} within a zone", self.zones, value)
            return
        places = (*(self.zones or ()), "", *(self.neighbours or ()))
        yield BorderClaim("sets", f"the cross-zonal gate {what}", places, value)


def _with_zones(stream: Stream, market: MarketSetup, shifts: dict[str, Shift], **rule: Any) -> Stream:
    rules = market.zone_rules | {zone: replace(market.of_zone(zone), **rule) for zone in shifts}
    moving = {zone: shift for zone, shift in shifts.items() if shift.early or shift.late}
    return retimed(Stream(dataclasses.replace(market, zone_rules=rules), stream.events), moving)


def _opening(stream: Stream, zone: str) -> float:
    """When trading begins there: at its gate, or else with the day's first event."""
    opens = stream.market.of_zone(zone).gate_open
    return opens if opens is not None else (stream.events[0].time or 0) if stream.events else 0


class MoveGateClosure(GateOperation, frozen=True, kw_only=True, tag="move_gate_closure"):
    title, position = "Move the gate closure", 25
    explanation = (
        "Orders can cross borders until the new time. A zone whose own gate would close sooner stays open as long. "
        "Where a zone's gate moves, its orders move with it."
    )
    field_order = ("minutes",)

    minutes: Annotated[
        int, Meta(ge=0, le=1_440), Label("Minutes before delivery", "It is 60 on most borders.", initial=30)
    ]

    def __str__(self) -> str:
        return f"Close the gate {counted(self.minutes, 'minute')} before delivery {self.place}"

    def on_stream(self, stream: Stream, seed: int) -> Stream:
        market, minutes = stream.market, float(self.minutes)
        if self.gate == "zonal":
            zones = self.chosen_zones(market.network)
        else:
            market, reached = self.with_borders(market, gate_close_minutes=minutes)
            zones = [zone for zone in reached if market.of_zone(zone).gate_close_minutes > minutes]
        later = {zone: 60 * (market.of_zone(zone).gate_close_minutes - minutes) for zone in zones}
        shifts = {zone: Shift(_opening(stream, zone), 0, by) for zone, by in later.items()}
        return _with_zones(stream, market, shifts, gate_close_minutes=minutes)

    def claims(self) -> Iterator[Claim]:
        return self.setting("closure", f"{counted(self.minutes, 'minute')} before delivery")

    def preview_note(self, after: Session) -> str:
        return "It changes when orders can trade, and not how many there are."


class MoveGateOpening(GateOperation, frozen=True, kw_only=True, tag="move_gate_opening"):
    title, position = "Move the gate opening", 26
    explanation = "Orders can trade from the new time. Where a zone's gate moves, its first orders move with it."
    field_order = ("time", "day")

    time: TimeOfDay
    day: Day = "before"

    def __str__(self) -> str:
        return f"Open the gate at {in_words(self.day, self.time)} {self.place}"

    def on_stream(self, stream: Stream, seed: int) -> Stream:
        market = stream.market
        opens = seconds(market.network.delivery_day, self.day, self.time)
        if self.gate == "zonal":
            zones = self.chosen_zones(market.network)
        else:
            market, reached = self.with_borders(market, gate_open=opens)
            zones = [zone for zone in reached if (own := market.of_zone(zone).gate_open) is not None and own > opens]
        shifts = {zone: Shift(was := _opening(stream, zone), opens - was, 0) for zone in zones}
        return _with_zones(stream, market, shifts, gate_open=opens)

    def claims(self) -> Iterator[Claim]:
        return self.setting("opening", in_words(self.day, self.time))

    preview_note = MoveGateClosure.preview_note
