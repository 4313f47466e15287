"""Put a session's lists in one order, so that the order in its file cannot decide a tie or steer the search."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from coupling.auction.model.reserves.canonical_order import ReserveOrdering
from coupling.result import Solution
from coupling.session import NONE, Blocks, Curves, Region, Session
from coupling.tables import Ints


class Ordering:
    """Hubs and reference regions have no part in clearing, and are left out of account."""

    def __init__(self, session: Session) -> None:
        self._zones = _sorted(session.zones.id)
        self._zone_rank = rank = np.argsort(self._zones)
        self._lines, self._blocks = _sorted(session.lines.id), _sorted(session.blocks.id)
        self._flexible, self._complex = _sorted(session.flexible.id), _sorted(session.complex.id)
        self._merit, self._curves = _sorted(session.merit_orders.id), self._curve_order(session.curves)
        self._storage, self._regions = _sorted(session.storage.id), _sorted([region.id for region in session.regions])
        self._allocations = _sorted([(region.id, *key) for region in session.regions for key in self._keys(region)])
        self._borders = _sorted(
            [
                (region.id, *rank[region.zones[ends]])
                for region in session.regions
                if region.is_intuitive
                for ends in region.borders
            ]
        )
        lines, sets = session.lines.take(self._lines), session.line_sets.take(_sorted(session.line_sets.id))
        self._reserves = ReserveOrdering(session.reserves, self._zones) if session.reserves else None
        self.session = replace(
            session,
            reserves=self._reserves.reserves if self._reserves else None,
            zones=session.zones.take(self._zones),
            lines=replace(lines, from_zone=rank[lines.from_zone], to_zone=rank[lines.to_zone]),
            line_sets=replace(sets, sign=sets.sign[:, self._lines]),
            regions=tuple(self._region(session.regions[number]) for number in self._regions),
            curves=self._orders(session.curves, self._curves),
            blocks=self._linked(self._orders(session.blocks, self._blocks)),
            flexible=self._orders(session.flexible, self._flexible),
            complex=self._orders(session.complex, self._complex),
            merit_orders=self._orders(session.merit_orders, self._merit),
            storage=self._orders(session.storage, self._storage),
        )

    def restore(self, solution: Solution) -> Solution:
        """A solution of the ordered session, as one of the original."""
        orders = {
            "prices": self._zones,
            "net_positions": self._zones,
            "premiums": self._zones,
            "flows": self._lines,
            "curve_volumes": self._curves,
            "block_ratios": self._blocks,
            "complex_active": self._complex,
            "complex_volumes": self._complex,
            "flexible_starts": self._flexible,
            "merit_volumes": self._merit,
            "exchanges": self._borders,
            "storage_volumes": self._storage,
            "storage_charges": self._storage,
            "lta_exchanges": self._allocations,
            "lta_shares": self._regions,
        }
        if self._reserves and solution.reserves:
            solution = replace(solution, reserves=self._reserves.restore(solution.reserves))
        return replace(solution, **{name: getattr(solution, name)[np.argsort(order)] for name, order in orders.items()})

    def _orders(self, orders: Any, order: Ints) -> Any:
        return replace(orders.take(order), zone=self._zone_rank[orders.zone[order]])

    def _linked(self, blocks: Blocks) -> Blocks:
        groups = _sorted(blocks.group_names)
        return replace(
            blocks,
            parent=np.append(np.argsort(self._blocks), NONE)[blocks.parent],
            group=np.append(np.argsort(groups), NONE)[blocks.group],
            group_names=tuple(sorted(blocks.group_names)),
        )

    def _curve_order(self, curves: Curves) -> Ints:
        """Curves have no ids. Those of one zone, period, length and side are told apart by their segments."""
        places = np.stack([curves.side, curves.length, curves.period, self._zone_rank[curves.zone]])
        order = np.lexsort(places)
        starts = np.flatnonzero(np.append(True, np.diff(places[:, order]).any(axis=0)))
        counts = np.diff(starts, append=len(order))

        def segments(curve: int) -> bytes:
            steps = curves.steps_of(curve)
            return np.column_stack([curves.price[steps], curves.price_end[steps], curves.volume[steps]]).tobytes()

        for start, count in zip(starts[counts > 1], counts[counts > 1], strict=True):
            order[start : start + count] = sorted(order[start : start + count], key=segments)
        return order

    def _keys(self, region: Region) -> list[tuple[list[int], list[float]]]:
        """Long-term allocations have no ids either. They are told apart by their ends and capacities."""
        ends = self._zone_rank[region.zones[region.lta.ends]]
        return list(zip(ends.tolist(), region.lta.capacity.tolist(), strict=True))

    def _region(self, region: Region) -> Region:
        members, lta = np.argsort(self._zone_rank[region.zones]), region.lta.take(_sorted(self._keys(region)))
        region = replace(
            region,
            zones=self._zone_rank[region.zones[members]],
            ptdf=region.ptdf.take(members, axis=1),
            existing_positions=region.existing_positions[members],
            borders=np.argsort(members)[region.borders],
            lta=replace(lta, ends=np.argsort(members)[lta.ends]),
        )
        rows, borders = _constraint_order(region), np.lexsort(region.borders.T[::-1])
        return replace(
            region,
            period=region.period[rows],
            ram=region.ram[rows],
            ptdf=region.ptdf[rows],
            element=(),
            borders=region.borders[borders],
            intuitive=region.intuitive[borders],
        )


def _constraint_order(region: Region) -> Ints:
    """By period and margin. Few agree in both, and only they need sorting by their factors."""
    order = np.lexsort((region.ram, region.period))
    as_next = (np.diff(region.period[order]) == 0) & (np.diff(region.ram[order]) == 0)
    tied = np.flatnonzero(np.append(as_next, False) | np.append(False, as_next))
    rows = order[tied]
    order[tied] = rows[np.lexsort((*region.ptdf[rows].T, region.ram[rows], region.period[rows]))]
    return order


def _sorted(keys: Sequence[Any]) -> Ints:
    return np.array(sorted(range(len(keys)), key=keys.__getitem__), dtype=np.int64)
