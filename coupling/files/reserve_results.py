"""Balancing capacity in a result file: written, and read back."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Annotated, Any

import numpy as np
from msgspec import Meta, Struct, field

from coupling.errors import InputError
from coupling.files import documents
from coupling.files.columns import require_series
from coupling.files.entries import Data
from coupling.reports.orders import offer_outcomes
from coupling.reports.prices import round_half_up
from coupling.reports.reserve_limits import ReserveShadowPrices
from coupling.reports.reserves import ReserveReport
from coupling.reserves import DIRECTIONS, PRODUCTS, Reserves, ReserveSolution
from coupling.result import Solution
from coupling.session import Session
from coupling.tables import Floats

Series = list[Annotated[float, Meta(ge=-1e18, le=1e18)]]
ByZone = dict[str, dict[str, Series]]
QUALITIES, WAYS = ("afrr", "mfrr"), ("forward", "backward")


class ExchangeEntry(Struct, kw_only=True):
    line: str | None = None
    from_zone: str = field(name="from")
    to_zone: str = field(name="to")
    provided: dict[str, Series]


class ReserveDocument(Struct):
    """A product, zone or border that is left out has zeros."""

    reserve_prices: ByZone
    reserve_offers: Series
    reserve_demand_met: ByZone
    reserve_premiums: ByZone = {}
    reserve_exchanges: list[ExchangeEntry] = []
    reserve_sharing: list[Series] = []
    reserve_substitution: ByZone = {}


def solution_to_data(session: Session, reserves: Reserves, found: ReserveSolution) -> Data:
    zones = session.zones.id
    return {
        "reserve_prices": _every(found.prices + 0.0, PRODUCTS, zones),
        "reserve_premiums": _some(found.premiums, PRODUCTS, zones),
        "reserve_offers": (found.ratios + 0.0).tolist(),
        "reserve_demand_met": _some(found.met, PRODUCTS, zones),
        "reserve_exchanges": [
            border | {"provided": _some(found.exchanges[:, number], PRODUCTS)}
            for number, border in enumerate(_borders(session, reserves))
        ],
        "reserve_sharing": found.shared.tolist(),
        "reserve_substitution": _some(found.substituted, DIRECTIONS, zones),
    }


def reports_to_data(report: ReserveReport, solution: Solution, shadow: ReserveShadowPrices) -> Data:
    session, reserves, zones = report.session, report.reserves, report.session.zones.id
    surplus: Data = {}
    for each in map(asdict, report.surplus()):
        surplus.setdefault(each.pop("product"), {})[each.pop("zone")] = each
    rounded = round_half_up(report.found.prices, session.zones.price_tick[:, None])
    outcomes = zip(np.flatnonzero(reserves.offers.is_block).tolist(), offer_outcomes(session, solution), strict=True)
    allocated, used_by_both = _short(report.allocated), _short(report.used_by_both)
    return {
        "rounded_reserve_prices": _every(rounded, PRODUCTS, zones),
        "reserve_volumes": {
            name: _some(_short(getattr(report, name)), PRODUCTS, zones)
            for name in ("procured", "unmet", "net_imports", "received_by_sharing", "spare")
        },
        "reserve_shortfall": _some(_short(report.shortfall), reserves.limits.id),
        "reserve_paradoxically_rejected": [n for n, each in outcomes if each.code == "paradoxically_rejected"],
        "reserve_allocations": [
            border
            | {"allocated": _every(allocated[:, number], WAYS)}
            | {"by_product": _some(_short(report.uses[:, :, number]), PRODUCTS, WAYS)}
            | {"used_by_both": _some(used_by_both[:, :, number], QUALITIES, WAYS)}
            | {"shadow_prices": _some(shadow.borders[:, :, number], PRODUCTS, WAYS)}
            for number, border in enumerate(_borders(session, reserves))
        ],
        "reserve_flow_based": {
            region.id: {
                "allocated": _short(report.loading(region, report.allocated)).tolist(),
                "by_product": _every(_short(np.array([report.loading(region, use) for use in report.uses])), PRODUCTS),
                "shadow_prices": shadow.regions[region.id].tolist(),
            }
            for region in session.regions
            if region.id in shadow.regions
        },
        "reserve_surplus": surplus,
    }


def solution_from_data(data: object, session: Session, reserves: Reserves) -> ReserveSolution:
    document, zones, periods = documents.convert(data, ReserveDocument), session.zones.id, session.periods
    for name, count in (("reserve_offers", len(reserves.offers)), ("reserve_sharing", len(reserves.sharing))):
        if len(given := getattr(document, name)) != count:
            raise InputError(f"has {len(given)} entries, but the session has {count}", field=name)
    for number, series in enumerate(document.reserve_sharing):
        require_series(series, periods, f"reserve_sharing[{number}]")
    position = {tuple(border.values()): number for number, border in enumerate(_borders(session, reserves))}
    exchanges = np.zeros((4, len(position), periods))
    for number, entry in enumerate(document.reserve_exchanges):
        place = f"reserve_exchanges[{number}]"
        if (border := position.pop((entry.line, entry.from_zone, entry.to_zone), None)) is None:
            raise InputError("is no border that reserves may cross, or is listed twice", field=place)
        exchanges[:, border] = _table(entry.provided, f"{place}.provided", periods, PRODUCTS)
    return ReserveSolution(
        prices=_table(document.reserve_prices, "reserve_prices", periods, PRODUCTS, zones),
        premiums=_table(document.reserve_premiums, "reserve_premiums", periods, PRODUCTS, zones),
        ratios=np.array(document.reserve_offers, dtype=np.float64),
        met=_table(document.reserve_demand_met, "reserve_demand_met", periods, PRODUCTS, zones),
        exchanges=exchanges,
        shared=np.array(document.reserve_sharing, dtype=np.float64).reshape(-1, periods),
        substituted=_table(document.reserve_substitution, "reserve_substitution", periods, DIRECTIONS, zones),
    )


def _borders(session: Session, reserves: Reserves) -> list[Data]:
    borders, zones = reserves.borders, session.zones.id
    ends = zip(borders.line, borders.from_zone, borders.to_zone, strict=True)
    return [{"line": line, "from": zones[start], "to": zones[end]} for line, start, end in ends]


def _short(values: Floats) -> Floats:
    return values.round(6) + 0.0


def _every(values: Floats, *names: Sequence[str]) -> Any:
    """Nested by the names of each axis, down to series."""
    if not names:
        return values.tolist()
    return {name: _every(row, *names[1:]) for name, row in zip(names[0], values, strict=True)}


def _some(values: Floats, *names: Sequence[str]) -> Any:
    """The same, without what is all zeros."""
    if not names:
        return values.tolist()
    return {name: _some(row, *names[1:]) for name, row in zip(names[0], values, strict=True) if row.any()}


def _table(given: Any, place: str, periods: int, *names: Sequence[str]) -> Floats:
    if not names:
        require_series(given, periods, place)
        return np.array(given, dtype=np.float64)
    table = np.zeros((*map(len, names), periods))
    for name, values in given.items():
        if name not in names[0]:
            raise InputError(f"the session has no '{name}'", field=place)
        table[names[0].index(name)] = _table(values, f"{place}.{name}", periods, *names[1:])
    return table
