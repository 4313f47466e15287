"""Replace the lines between some zones by flow-based constraints.

The lines stand for the grid, each conducting in proportion to its capacity, and a DC load flow gives the factors. A
constraint's margin is the least that admits every exchange the lines allowed: an ATC domain lies inside the flow-based
domain that it is drawn from.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from typing import Annotated

import numpy as np
from msgspec import Meta

from coupling import limits
from coupling.changes.base import BaseOperation, Claim, Fault, Values, repeated_zones
from coupling.changes.counts import Usage
from coupling.changes.fields import Label
from coupling.changes.network.base import NetworkOperation, lines_between
from coupling.changes.network.lines import without_lines
from coupling.changes.network.regions import islands, with_allocations, with_borders
from coupling.changes.reserves.carrying import carried
from coupling.changes.room import require_within
from coupling.changes.wording import listed
from coupling.decoupling import closed_lines
from coupling.fields import Name
from coupling.session import NONE, Allocations, Lines, Region, Session
from coupling.tables import Bools, Floats, Ints, product
from coupling.wording import counted

SHIFT_KEY_SPREAD = 0.02  # of a factor under an outage, from period to period
DECIMALS = 5
SURE_DECIMALS = 9  # of a load flow. Later ones depend on the processor, and could tip a factor's rounding


class MakeFlowBased(NetworkOperation, frozen=True, tag="make_flow_based"):
    title, position = "Go from ATC to flow-based", 55
    explanation = (
        "The lines between these zones become the constraints of a made-up grid, which allow at least the same trade. "
        "A line with a loss, tariff or ramping limit stays. For more constraints in a region that is flow-based "
        "already, scale their usage."
    )
    field_order = ("zones",)

    region: Annotated[Name, Label("Name of the region", "The name of an existing region extends it.")]
    zones: Annotated[
        tuple[Name, ...],
        Meta(min_length=2, max_length=limits.REGION_ZONES),
        Label("Zones of the region", offers="zones"),
    ]
    outages: Annotated[
        int,
        Meta(ge=0, le=limits.OUTAGES),
        Label("Outages watched for each border", "Each adds two constraints for every border and period."),
    ] = 3
    intuitive: Annotated[bool, Label("Intuitive: no power flows from a dearer to a cheaper zone")] = False

    @classmethod
    def faults(cls, values: Values) -> Iterator[Fault]:
        return repeated_zones(values)

    def __str__(self) -> str:
        outages = f", watching each border under {counted(self.outages, 'outage')}" * (self.outages > 0)
        kind = "intuitive flow-based" if self.intuitive else "flow-based"
        return f"Couple {listed(self.zones)} as the {kind} region {self.region}{outages}"

    def on_session(self, session: Session, random: np.random.Generator) -> Session:
        return carried(session, _flow_based(session, self, random), converts=True)

    def claims(self) -> Iterator[Claim]:
        yield Claim("sets", "the flow-based region of a zone", self.zones, self.region)
        model = f"{self.outages} outages, {'intuitive' if self.intuitive else 'plain'}"
        yield Claim("sets", f"the model of the region {self.region}", value=model)
        yield from (Claim("replaces", lines_between(*pair)) for pair in combinations(self.zones, 2))

    def added_products(self) -> set[str]:
        return {"flow_based_rows"}

    def removes_line(self, name: str, start: str, end: str, meshed: bool) -> bool:
        return meshed and {start, end} <= set(self.zones)

    def why_untested(self, usages: Sequence[Usage], earlier: Sequence[BaseOperation]) -> str | None:
        if (left := self.lines_left(usages, earlier)) is None:
            return None
        zones = set(self.zones)
        for name, members in (region for usage in usages for region in usage.regions.items()):
            zones |= set(members) if name == self.region or zones.intersection(members) else set()
        if any(isinstance(each, MakeFlowBased) and not zones <= set(each.zones) for each in earlier):
            return None  # it may extend that region
        found = any(meshed and {start, end} <= zones for _, start, end, meshed in left)
        return None if found else "no line without a loss, tariff, ramping limit or line set joins these zones"

    def preview_note(self, after: Session) -> str:
        inside = {after.zones.id[zone] for region in after.regions for zone in region.zones}
        outside = listed([zone for zone in self.zones if zone not in inside])
        why = "only a line with no loss, tariff, ramp or line set can join a zone"
        return outside and f"The region leaves out {outside}: {why}."


@dataclass(frozen=True)
class Grid:
    size: int
    branches: Ints  # branch x 2: the zones at its ends, by position in the region
    susceptance: Floats

    @cached_property
    def incidence(self) -> Floats:
        return np.eye(self.size)[self.branches[:, 0]] - np.eye(self.size)[self.branches[:, 1]]

    @cached_property
    def laplacian(self) -> Floats:
        return self.incidence.T @ (self.susceptance[:, None] * self.incidence)

    @cached_property
    def factors(self) -> Floats:
        """Branch x zone."""
        inverse = np.linalg.pinv(self.laplacian, 1e-12, hermitian=True)
        return (self.susceptance[:, None] * self.incidence @ inverse).round(SURE_DECIMALS)

    def under_outage(self, watched: Ints, lost: Ints) -> Floats:
        """The watched branches' factors, each with another branch out. An outage that cuts a zone off is not run."""
        on_watched, on_lost = ((self.factors[each] * self.incidence[lost]).sum(axis=1) for each in (watched, lost))
        possible = (watched != lost) & (on_lost < 0.999)
        diverted = np.where(possible, on_watched / np.where(possible, 1 - on_lost, 1), 0)
        return self.factors[watched] + diverted[:, None] * self.factors[lost]

    def arrival(self, members: Ints) -> Floats:
        """Member x zone: where the power of each zone enters this part of the grid."""
        others = np.setdiff1d(np.arange(self.size), members)
        shares = np.eye(self.size)[members]
        inner = np.linalg.pinv(self.laplacian[np.ix_(others, others)], 1e-12, hermitian=True)
        shares[:, others] = -self.laplacian[np.ix_(members, others)] @ inner
        return shares.round(SURE_DECIMALS)


def _flow_based(session: Session, operation: MakeFlowBased, random: np.random.Generator) -> Session:
    """A region that has this name, or one of these zones, is taken in with its constraints."""
    chosen = np.isin(session.zones.id, operation.zones)
    old = [each for each in session.regions if each.id == operation.region or chosen[each.zones].any()]
    converted = _convertible(session, chosen, old)
    if not converted.any():
        return session
    lines = session.lines.where(converted)
    zones = np.unique(np.concatenate([lines.from_zone, lines.to_zone, *(each.zones for each in old)]))
    require_within(len(zones), limits.REGION_ZONES, "zones in a flow-based region")

    ends = np.searchsorted(zones, np.column_stack([lines.from_zone, lines.to_zone]))
    borders, border_of = np.unique(np.sort(ends, axis=1), axis=0, return_inverse=True)
    strength = np.bincount(border_of.ravel(), (lines.forward + lines.backward).mean(axis=1))
    strength = strength.clip(min=max(strength.max(), 1) / 1000)
    places = [np.searchsorted(zones, each.zones) for each in old]
    branches = np.vstack([borders, *(place[each.borders] for place, each in zip(places, old, strict=True))])
    grid = Grid(len(zones), branches, np.append(strength, np.full(len(branches) - len(borders), strength.mean())))
    rows = 2 * len(borders) * (1 + operation.outages) * session.periods + sum(len(each.ram) for each in old)
    require_within(rows * max(len(zones), len(lines)), limits.FLOW_BASED_FACTORS, "flow-based factors in a region")

    is_new = ~np.isin(np.arange(len(zones)), np.concatenate([[NONE], *places]))
    ptdf = _watching(grid, len(borders), operation.outages, is_new, session.periods, random)
    ptdf = np.concatenate([ptdf, _island_balances(grid, session.periods)], axis=1)
    kept = [product(each.ptdf, grid.arrival(place)).round(DECIMALS) for place, each in zip(places, old, strict=True)]
    # Regions that become one share one choice between their two domains, so each margin must hold both by itself.
    margins = [_holding_allocations(each) if len(old) > 1 else each.margin for each in old]
    region = Region(
        id=operation.region,
        zones=zones,
        period=np.concatenate([np.arange(session.periods).repeat(ptdf.shape[1]), *(each.period for each in old)]),
        ram=np.concatenate([_margins(ptdf, ends, lines).ravel(), *margins]).clip(-limits.VOLUME, limits.VOLUME),
        ptdf=np.vstack([ptdf.reshape(-1, len(zones)), *kept]).clip(-100, 100) + 0.0,
        element=(),
        existing_positions=np.zeros((len(zones), session.periods)),
        zero_balanced=True,
        borders=branches,
        intuitive=np.concatenate([np.full(len(borders), operation.intuitive), *(each.intuitive for each in old)]),
        lta=Allocations.none(session.periods),
    )
    if any(len(each.lta) for each in old):
        for place, each in zip(places, old, strict=True):
            region = with_allocations(region, place[each.lta.ends], each.lta.capacity)
        capacity = np.vstack([lines.forward, lines.backward]).clip(min=0)
        region = with_allocations(region, np.vstack([ends, ends[:, ::-1]]), capacity)
    regions = (*(each for each in session.regions if each not in old), with_borders(region, branches, region.intuitive))
    return replace(without_lines(session, converted), regions=regions)


def _holding_allocations(region: Region) -> Floats:
    """Margins wide enough for every use of the region's long-term allocations."""
    if not len(region.lta):
        return region.margin
    start, end = region.lta.ends.T
    load = (region.ptdf[:, start] - region.ptdf[:, end]).clip(min=0) * region.lta.capacity.T[region.period]
    return np.maximum(region.margin, load.sum(axis=1))


def is_meshed(session: Session) -> Bools:
    """The lines that can be part of a grid. One with a loss, tariff or ramp is a cable, and a closed one is no use.

    A line set could not limit a line that had become part of a grid.
    """
    lines, virtual = session.lines, session.zones.virtual
    plain = (lines.loss == 0) & (lines.tariff == 0) & np.isinf(lines.ramp) & ~session.line_sets.sign.any(axis=0)
    return plain & ~closed_lines(session) & ~virtual[lines.from_zone] & ~virtual[lines.to_zone]


def _convertible(session: Session, chosen: Bools, old: list[Region]) -> Bools:
    part = np.where(chosen, len(old) + np.arange(len(chosen)), NONE)
    for number, region in enumerate(old):
        part[region.zones] = number
    start, end = part[session.lines.from_zone], part[session.lines.to_zone]
    return is_meshed(session) & (start != end) & (start != NONE) & (end != NONE)


def _watching(
    grid: Grid, borders: int, outages: int, is_new: Bools, periods: int, random: np.random.Generator
) -> Floats:
    """Period x constraint x zone: each border both ways, in the whole grid and then under each outage."""
    watched = np.tile(np.arange(borders), outages)
    lost = grid.under_outage(watched, random.integers(len(grid.branches), size=len(watched)))
    lost = lost + is_new * random.normal(0, SHIFT_KEY_SPREAD, (periods, *lost.shape))
    one_way = np.concatenate([np.tile(grid.factors[:borders], (periods, 1, 1)), lost], axis=1).round(DECIMALS)
    return np.concatenate([one_way, -one_way], axis=1)


def _island_balances(grid: Grid, periods: int) -> Floats:
    """Parts that no branch joins must each balance, or they would trade through the region without limit."""
    island = islands(grid.branches, grid.size)
    inside = (np.arange(island.max())[:, None] == island).astype(np.float64)
    return np.tile(np.vstack([inside, -inside]), (periods, 1, 1))


def _margins(ptdf: Floats, ends: Ints, lines: Lines) -> Floats:
    load = ptdf[:, :, ends[:, 0]] - ptdf[:, :, ends[:, 1]]  # of a MW on each line
    most = np.maximum(load * lines.forward.T[:, None], -load * lines.backward.T[:, None]).sum(axis=2)
    return np.ceil(most * 100 - 1e-6) / 100 + 0.0
