"""Write a result in the form that outside tools read."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict

import numpy as np

from coupling.files import reserve_results
from coupling.files.entries import Data
from coupling.reports import prices
from coupling.reports.constraints import limits_and_reserve_prices
from coupling.reports.exchanges import Level, hub_volumes, scheduled_exchanges
from coupling.reports.orders import BlockOutcome, block_outcomes, loop_outcomes, paradoxically_rejected
from coupling.reports.reference_prices import reference_prices
from coupling.reports.reserves import reserve_report
from coupling.reports.surplus import surplus_by_zone
from coupling.result import Result, Solution
from coupling.session import NONE, Session
from coupling.tables import Floats
from coupling.verifier import allocations
from coupling.verifier.inference import completed
from coupling.verifier.storage import states_of_charge


def result_to_data(session: Session, result: Result, *, reports: bool = True) -> Data:
    """Without `reports`, only what is needed to read the result back."""
    solution = completed(session, result.solution)
    data = {
        "status": result.status,
        "welfare": solution.welfare,
        "bound": result.bound,
        "first_solution_seconds": result.first_solution_seconds,
        "first_solution_processor_seconds": result.first_solution_processor_seconds,
        "first_solution_effort": result.first_solution_effort,
        "engine": result.engine,
        "work": result.work,
        **_solution(session, solution),
        **_storage_and_allocations(session, solution),
        "log": [asdict(entry) | {"kind": entry.kind, "meaning": entry.sentence} for entry in result.log],
    }
    if session.reserves and solution.reserves:
        data |= reserve_results.solution_to_data(session, session.reserves, solution.reserves)
    return data | _reports(session, solution) if reports else data


def _solution(session: Session, solution: Solution) -> Data:
    zones, exchanges = session.zones.id, iter(solution.exchanges.tolist())
    schedules = zip(
        session.complex.id, solution.complex_active.tolist(), solution.complex_volumes.tolist(), strict=True
    )
    starts = zip(session.flexible.id, solution.flexible_starts.tolist(), strict=True)
    return {
        "prices": _by_id(zones, solution.prices),
        "net_positions": _by_id(zones, solution.net_positions),
        "flows": _by_id(session.lines.id, solution.flows),
        "curves": solution.curve_volumes.tolist(),
        "blocks": _by_id(session.blocks.id, solution.block_ratios),
        "complex": {name: {"active": active, "volume": volume} for name, active, volume in schedules},
        "flexible": {name: None if start == NONE else start + 1 for name, start in starts},
        "merit_orders": _by_id(session.merit_orders.id, solution.merit_volumes),
        "exchanges": {
            each.id: [next(exchanges) for _ in each.borders] for each in session.regions if each.is_intuitive
        },
        "premiums": {zone: series for zone, series in _by_id(zones, solution.premiums).items() if any(series)},
    } | ({"long_curves_cut": True} if solution.long_curves_cut else {})


def _storage_and_allocations(session: Session, solution: Solution) -> Data:
    return _unless_empty(
        storage=_by_id(session.storage.id, solution.storage_volumes),
        storage_charges=_by_id(session.storage.id, solution.storage_charges),
        lta={
            region.id: {"share": (share + 0.0).tolist(), "exchanges": (exchanges + 0.0).tolist()}
            for region, share, exchanges in allocations.in_use(session, solution)
        },
    )


def _unless_empty(**fields: Data) -> Data:
    return {name: value for name, value in fields.items() if value}


def _reports(session: Session, solution: Solution) -> Data:
    levels, pun = scheduled_exchanges(session, solution), prices.pun_prices(session, solution)
    blocks, left_out = block_outcomes(session, solution), ("zone",) if len(session.storage) else ("zone", "storage")
    return {
        "rounded_prices": _by_id(session.zones.id, prices.rounded_prices(session, solution)),
        "rounded_net_positions": _by_id(session.zones.id, prices.rounded_net_positions(session, solution)),
        "pun": [None if np.isnan(price) else price for price in pun.tolist()] if session.merit_orders.pun.any() else [],
        "reference_prices": {
            name: None if series is None else series.tolist()
            for name, series in reference_prices(session, solution).items()
        },
        **_constraints(session, solution),
        "accepted_blocks": _accepted_blocks(session, blocks),
        **_unless_empty(
            states_of_charge=dict(
                zip(session.storage.id, map(short_series, states_of_charge(session, solution)), strict=True)
            ),
            loops={
                each.id: {"outcome": each.code, "ratio": each.ratio, "surplus": each.surplus}
                for each in loop_outcomes(blocks)
            },
        ),
        "paradoxically_rejected": paradoxically_rejected(session, solution),
        "surplus": {
            each.zone: {name: value for name, value in asdict(each).items() if name not in left_out}
            for each in surplus_by_zone(session, solution)
        },
        "hubs": _hubs(session, solution),
        # Without hubs, the areas' and hubs' exchanges are the zones'.
        "scheduled_exchanges": {name: _level(levels[name]) for name in (levels if len(session.hubs) else ["zones"])},
    }


def _constraints(session: Session, solution: Solution) -> Data:
    shadow_prices: defaultdict[str, Data] = defaultdict(dict)
    margins = {}
    limits, of_reserves = limits_and_reserve_prices(session, solution)
    for limit in limits:
        shadow_prices[limit.kind][limit.id] = limit.shadow_price.tolist()
        if limit.kind == "lta":
            shadow_prices["lta"][limit.id] = limit.shadow_price.reshape(-1, session.periods).tolist()
        if limit.kind == "flow_based":
            margins[limit.id] = {
                "allocated": short_series(limit.used),
                "remaining": short_series(limit.most - limit.used),
            }
    data = {"shadow_prices": dict(shadow_prices), "flow_based": margins}
    report = reserve_report(session, solution)
    return data | reserve_results.reports_to_data(report, solution, of_reserves) if report and of_reserves else data


def _accepted_blocks(session: Session, blocks: Sequence[BlockOutcome]) -> Data:
    totals: Data = {zone: {"count": 0, "energy": 0.0} for zone in session.zones.id}
    for block in blocks:
        totals[block.zone]["count"] += block.accepted
        totals[block.zone]["energy"] += block.ratio * block.energy
    return totals


def _hubs(session: Session, solution: Solution) -> Data:
    tick = dict(zip(session.zones.id, session.zones.volume_tick, strict=True))
    return {
        hub.hub: {
            name: short_series(getattr(hub, name)) for name in ("sold", "bought", "unsold", "unbought", "net_position")
        }
        | {"rounded_net_position": prices.round_half_up(hub.net_position, tick[hub.zone]).tolist()}
        for hub in hub_volumes(session, solution)
    }


def _level(level: Level) -> Data:
    return {
        "net_positions": {name: short_series(series) for name, series in level.net_positions.items()},
        "exchanges": [
            {"kind": each.kind, "link": each.link, "from": each.start, "to": each.end}
            | {"leaving": short_series(each.leaving), "arriving": short_series(each.arriving)}
            for each in level.exchanges
        ],
    }


def short_series(values: Floats) -> list[float]:
    return (values.round(6) + 0.0).tolist()


def _by_id(ids: Sequence[str], values: Floats) -> Data:
    return dict(zip(ids, (values + 0.0).tolist(), strict=True))  # adding zero turns -0.0 into 0.0
