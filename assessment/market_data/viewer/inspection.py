"""What the pages of one cleared session show. It holds orders. It runs in the sidecar process, without Django."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from assessment.market_data.viewer import schedules
from assessment.market_data.viewer.price_comparison import PriceComparison, compare_prices
from coupling.files.result_reader import parse_result
from coupling.files.session_reader import parse_session
from coupling.reports import constraints, curves, exchanges, orders, prices, surplus
from coupling.reports.reserves import reserve_report
from coupling.reserves import PRODUCT_NAMES, PRODUCTS
from coupling.result import Result
from coupling.session import Session

POINTS_BESIDE_THE_CHART = 5
LIMIT_NAMES = {
    "capacity": "Capacity of the line",
    "ramp": "Ramp of the line",
    "line_set": "Capacity of the set",
    "line_set_ramp": "Ramp of the set",
    "net_position": "Net position of",
    "net_position_ramp": "Ramp of the net position of",
    "flow_based": "Flow-based region",
    "lta": "Long-term allocation in",
}


@dataclass
class Inspection:
    session: Session
    result: Result

    @cached_property
    def period_names(self) -> list[str]:
        """With the period's number, because the day that the clocks go back has two of one hour."""
        return [f"{period + 1} ({self.session.period_start(period):%H:%M})" for period in range(self.session.periods)]

    @cached_property
    def prices(self) -> list[list[float]]:
        """By zone, then period."""
        return list(prices.rounded_prices(self.session, self.result.solution).tolist())

    @cached_property
    def blocks(self) -> list[orders.BlockOutcome]:
        return orders.block_outcomes(self.session, self.result.solution)

    @cached_property
    def paradoxically_rejected(self) -> dict[str, list[str]]:
        return orders.paradoxically_rejected(self.session, self.result.solution)

    @cached_property
    def surplus(self) -> list[surplus.ZoneSurplus]:
        return surplus.surplus_by_zone(self.session, self.result.solution)

    @cached_property
    def _binding(self) -> list[constraints.BindingConstraint]:
        return constraints.binding_constraints(self.session, self.result.solution)

    def price_rows(self) -> list[dict[str, Any]]:
        binding = Counter(each.period for each in self._binding)
        return [
            {
                "period": period + 1,
                "name": name,
                "prices": list(zip(self.session.zones.id, row, strict=True)),
                "binding": binding[period],
            }
            for period, (name, *row) in enumerate(zip(self.period_names, *self.prices, strict=True))
        ]

    def price_chart(self, zone: int) -> dict[str, Any]:
        return {"zones": self.session.zones.id, "chosen": zone, "periods": self.period_names, "prices": self.prices}

    def curves(self, zone: int, period: int) -> dict[str, Any]:
        found = curves.aggregated_curves(self.session, self.result.solution, zone, period)
        sides = {"supply": found.supply, "demand": found.demand}
        return {
            "price": self.prices[zone][period],
            "volume": found.volume,
            "net_position": found.net_position,
            "near": {name: _near(line, found.price) for name, line in sides.items()},
        } | {name: {"volumes": line.volumes.tolist(), "prices": line.prices.tolist()} for name, line in sides.items()}

    def flows(self, period: int) -> list[dict[str, Any]]:
        """Each in its direction of flow, including the scheduled exchanges of flow-based regions."""
        rows = []
        for each in exchanges.zone_exchanges(self.session, self.result.solution):
            forward = each.leaving[period] >= 0
            limit = self._capacity(each.link, forward, period) if each.kind == "line" else {"capacity": None}
            rows.append(
                {
                    "link": each.link,
                    "start": each.start if forward else each.end,
                    "end": each.end if forward else each.start,
                    "sent": float(max(abs(each.leaving[period]), abs(each.arriving[period]))),
                }
                | limit
            )
        return rows

    def _capacity(self, name: str, forward: bool, period: int) -> dict[str, Any]:
        """The least in the line's time unit, with its `minutes` if that is longer than the session's."""
        session, line = self.session, self.session.lines.id.index(name)
        length, series = int(session.line_units[line]), session.lines.forward if forward else session.lines.backward
        capacity = float(series[line].reshape(-1, length)[period // length].min())
        return {"capacity": capacity} | ({"minutes": length * session.mtu_minutes} if length > 1 else {})

    def reserves(self, period: int) -> dict[str, Any] | None:
        """The period's markets and allocations, and the whole session's surplus."""
        if not (report := reserve_report(self.session, self.result.solution)):
            return None
        zones, borders, names = self.session.zones.id, report.reserves.borders, PRODUCT_NAMES
        figures = {"price": report.found.prices, "demand": report.reserves.demand}
        figures |= {name: getattr(report, name) for name in ("procured", "net_imports", "received_by_sharing", "unmet")}
        ends = borders.from_zone, borders.to_zone
        return {
            "markets": [
                {"product": names[PRODUCTS[product]], "zone": zones[zone]}
                | {name: float(table[product, zone, period]) for name, table in figures.items()}
                for product, zone in np.argwhere((report.reserves.demand + report.procured)[:, :, period])
            ],
            "allocations": [
                {"start": zones[ends[way][border]], "end": zones[ends[1 - way][border]], "line": borders.line[border]}
                | {"volume": float(report.allocated[way, border, period])}
                for way, border in np.argwhere(report.allocated[:, :, period] > constraints.BINDS)
            ],
            "surplus": [(names[each.product], each) for each in report.surplus()],
        }

    def binding(self, period: int) -> list[dict[str, Any]]:
        return [
            {
                "name": f"{LIMIT_NAMES[each.kind]} {each.id}" + (f", {each.element}" if each.element else ""),
                "constraint": each,
            }
            for each in self._binding
            if each.period == period
        ]


def _near(line: curves.Polyline, price: float) -> list[tuple[float, float]]:
    """The volume on offer at the prices nearest to the clearing price."""
    offered = dict(zip(line.prices.tolist(), line.volumes.tolist(), strict=True))
    return [
        (each, offered[each])
        for each in sorted(sorted(offered, key=lambda each: abs(each - price))[:POINTS_BESIDE_THE_CHART])
    ]


class Files(NamedTuple):
    session: bytes
    result: bytes


@lru_cache(maxsize=1)  # a European day takes seconds to load, and is looked at period by period
def _inspect(files: Files) -> Inspection:
    session = parse_session(files.session, "the session")
    return Inspection(session, parse_result(files.result, "the result", session))


def view(files: Files, chosen: Mapping[str, str]) -> dict[str, Any]:
    """An unknown zone or period is replaced by the first."""
    found, text = _inspect(files), chosen.get("block", "").strip().lower()
    zones, periods = found.session.zones.id, [str(each + 1) for each in range(found.session.periods)]
    zone = zones.index(chosen["zone"]) if chosen.get("zone") in zones else 0
    period = periods.index(chosen["period"]) if chosen.get("period") in periods else 0
    blocks = [each for each in found.blocks if _matches(each, text, chosen.get("outcome", ""))]
    session, solution, names = found.session, found.result.solution, found.period_names
    return {
        "inspection": {
            "paradoxically_rejected": found.paradoxically_rejected,
            "price_rows": found.price_rows(),
            "surplus": found.surplus,
        },
        "result": found.result,
        "zone": zones[zone],
        "period": period + 1,
        "period_name": found.period_names[period],
        "price_chart": found.price_chart(zone),
        "curves": found.curves(zone, period),
        "flows": found.flows(period),
        "binding": found.binding(period),
        "reserves": found.reserves(period),
        "blocks": sorted(blocks, key=lambda each: text not in (each.id.lower(), each.loop.lower() or None)),
        "loops": orders.loop_outcomes(found.blocks),
        "mtu_minutes": session.mtu_minutes,
        "longer_units": schedules.longer_units(session),
        "unit": schedules.unit_of_zone(session, zone, period),
        "storage": schedules.storage(session, solution, names, chosen.get("storage", ""), zones[zone]),
        "allocations": schedules.allocations(session, solution, names, period),
    }


def _matches(block: orders.BlockOutcome, text: str, outcome: str) -> bool:
    is_named = text in block.id.lower() or text in block.loop.lower()
    return is_named and outcome in ("", block.code, "accepted" if block.accepted else "rejected")


def beside_published(files: Files, published: Mapping[str, Sequence[float]]) -> PriceComparison:
    found = _inspect(files)
    return compare_prices(found.session, found.result.solution, published)
