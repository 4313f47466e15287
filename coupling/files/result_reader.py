"""Read a result file back, against its session. Only the format's core fields are required, and reports are ignored."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from msgspec import Meta, Struct

from coupling.errors import InputError
from coupling.fields import Count
from coupling.files import documents, reserve_results
from coupling.files.columns import bools, ints, require_series
from coupling.journal import RULES, LogEntry
from coupling.result import Result, Solution
from coupling.session import NONE, Session
from coupling.tables import Floats
from coupling.verifier.inference import completed
from coupling.wording import counted

Number = Annotated[float, Meta(ge=-1e18, le=1e18)]
Series = list[Number]


class ScheduleEntry(Struct):
    active: bool
    volume: Series


class AllocationsEntry(Struct):
    share: Series
    exchanges: list[Series]


class ResultDocument(Struct):
    status: Literal["optimal", "feasible"]
    welfare: Number
    bound: Number
    prices: dict[str, Series]
    net_positions: dict[str, Series]
    first_solution_seconds: Number = 0
    first_solution_processor_seconds: Number = 0
    engine: str = ""
    work: int = 0
    flows: dict[str, Series] = {}
    curves: Series = []
    blocks: dict[str, Number] = {}
    complex: dict[str, ScheduleEntry] = {}
    flexible: dict[str, Count | None] = {}
    merit_orders: dict[str, Number] = {}
    exchanges: dict[str, list[Series]] = {}
    storage: dict[str, Series] = {}
    storage_charges: dict[str, Series] = {}
    lta: dict[str, AllocationsEntry] = {}
    premiums: dict[str, Series] = {}
    long_curves_cut: bool = False
    log: list[LogEntry] = []
    first_solution_effort: Annotated[int, Meta(ge=0)] = 0


def read_result(path: str | Path, session: Session) -> Result:
    return parse_result(documents.read_bytes(Path(path)), str(path), session)


def parse_result(content: bytes, name: str, session: Session) -> Result:
    with documents.naming(name):
        return result_from_data(documents.parse_json(content), session)


def result_from_data(data: object, session: Session) -> Result:
    """The result fits the session's lists. Whether it is valid is for `coupling.verifier.verify` to say."""
    document = documents.convert(data, ResultDocument)
    for number, entry in enumerate(document.log):
        if entry.code not in RULES:
            raise InputError(f"unknown rule '{entry.code}'", field=f"log[{number}].code")
    reserves = reserve_results.solution_from_data(data, session, session.reserves) if session.reserves else None
    return Result(
        solution=completed(session, replace(_solution(document, session), reserves=reserves)),
        status=document.status,
        bound=document.bound,
        first_solution_seconds=document.first_solution_seconds,
        first_solution_processor_seconds=document.first_solution_processor_seconds,
        engine=document.engine,
        work=document.work,
        log=tuple(document.log),
        first_solution_effort=document.first_solution_effort,
    )


def _solution(document: ResultDocument, session: Session) -> Solution:
    table = partial(_table, session.periods)
    if len(document.curves) != len(session.curves):
        raise InputError(
            f"has {counted(len(document.curves), 'number')} for {counted(len(session.curves), 'curve')}", field="curves"
        )
    zones, intuitive = session.zones.id, [region for region in session.regions if region.is_intuitive]
    exchanges = [np.zeros((0, session.periods))]
    for region, rows in zip(
        intuitive, _in_order(document.exchanges, [r.id for r in intuitive], "exchanges"), strict=True
    ):
        exchanges.append(_numbered(session.periods, rows, len(region.borders), f"exchanges.{region.id}"))
    shares, allocated = _allocations(document.lta, session)
    starts = _in_order(document.flexible, session.flexible.id, "flexible")
    return Solution(
        welfare=document.welfare,
        prices=table(document.prices, zones, "prices"),
        net_positions=table(document.net_positions, zones, "net_positions"),
        flows=table(document.flows, session.lines.id, "flows"),
        curve_volumes=np.array(document.curves, dtype=np.float64),
        block_ratios=np.array(_in_order(document.blocks, session.blocks.id, "blocks"), dtype=np.float64),
        complex_active=bools(each.active for each in _in_order(document.complex, session.complex.id, "complex")),
        complex_volumes=table(
            {name: each.volume for name, each in document.complex.items()}, session.complex.id, "complex"
        ),
        flexible_starts=ints(NONE if start is None else start - 1 for start in starts),
        merit_volumes=np.array(_in_order(document.merit_orders, session.merit_orders.id, "merit_orders"), np.float64),
        exchanges=np.concatenate(exchanges),
        premiums=table(dict.fromkeys(zones, [0.0] * session.periods) | document.premiums, zones, "premiums"),
        long_curves_cut=document.long_curves_cut,
        storage_volumes=table(document.storage, session.storage.id, "storage"),
        storage_charges=table(
            document.storage_charges, session.storage.id if document.storage_charges else (), "storage_charges"
        ),
        lta_shares=shares,
        lta_exchanges=allocated,
    )


def _allocations(given: dict[str, AllocationsEntry], session: Session) -> tuple[Floats, Floats]:
    """The shares and the exchanges. If the file has none, there are no exchanges yet, and they are inferred."""
    shares, exchanges = np.ones((len(session.regions), session.periods)), [np.zeros((0, session.periods))]
    regions = [region for region in session.regions if given and len(region.lta)]
    for region, entry in zip(regions, _in_order(given, [region.id for region in regions], "lta"), strict=True):
        require_series(entry.share, session.periods, f"lta.{region.id}.share")
        shares[session.regions.index(region)] = entry.share
        exchanges.append(_numbered(session.periods, entry.exchanges, len(region.lta), f"lta.{region.id}.exchanges"))
    return shares, np.concatenate(exchanges)


def _table(periods: int, given: dict[str, Series], ids: Sequence[str], field: str) -> Floats:
    rows = _in_order(given, ids, field)
    for name, row in zip(ids, rows, strict=True):
        require_series(row, periods, f"{field}.{name}")
    return np.array(rows, dtype=np.float64).reshape(len(ids), periods)


def _numbered(periods: int, rows: list[Series], count: int, field: str) -> Floats:
    given = {str(number): row for number, row in enumerate(rows)}
    return _table(periods, given, [str(number) for number in range(count)], field)


def _in_order(given: dict[str, Any], ids: Sequence[str], field: str) -> list[Any]:
    if unknown := sorted(given.keys() - set(ids)):
        raise InputError(f"the session has no '{unknown[0]}'", field=field)
    if missing := [name for name in ids if name not in given]:
        raise InputError(f"'{missing[0]}' is missing", field=field)
    return [given[name] for name in ids]
