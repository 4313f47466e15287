"""What the engine hands out is made of Python's own numbers, since encoders refuse NumPy's."""

from dataclasses import fields, is_dataclass
from datetime import date

import msgspec
import numpy as np
import pytest

from coupling.auction.clearing import clear
from coupling.continuous import replay, summarise
from coupling.continuous.result_file import outputs_to_data
from coupling.files.result_writer import result_to_data
from coupling.files.session_writer import session_to_data
from coupling.generator import EVERY_PRODUCT, generate_session
from coupling.reports.constraints import binding_constraints
from coupling.reports.orders import block_outcomes
from coupling.reports.reserves import reserve_report
from coupling.totals import totals
from tests.coupling.continuous.random_streams import random_stream
from tests.coupling.large import treat_as_large
from tests.coupling.random_markets import random_market
from tests.coupling.reserves.random_reserves import reserve_market


def numpy_scalars(value, place=""):
    if is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in fields(value)}
    elif isinstance(value, msgspec.Struct):
        value = msgspec.structs.asdict(value)
    if isinstance(value, dict):
        return [found for key, each in value.items() for found in numpy_scalars([key, each], f"{place}.{key}")]
    if isinstance(value, list | tuple):
        return [found for each in value for found in numpy_scalars(each, place)]
    return [place] if isinstance(value, np.generic) else []


def handed_out(session, result):
    report = reserve_report(session, result.solution)
    return {
        "result": result,
        "result file": result_to_data(session, result),
        "session file": session_to_data(session),
        "totals": totals(session),
        "blocks": block_outcomes(session, result.solution),
        "constraints": binding_constraints(session, result.solution),
        "reserves": report and report.surplus(),
    }


@pytest.mark.parametrize(("large", "runs"), [(False, 25), (False, 40), (True, 40)])
def test_a_result_that_is_not_proven_best_can_be_encoded(monkeypatch, large, runs):
    if large:
        treat_as_large(monkeypatch)
    session = generate_session(date(2027, 2, 3), 1, EVERY_PRODUCT)
    result = clear(session, work_limit=runs)
    assert result.status == "feasible"
    assert numpy_scalars(handed_out(session, result)) == []
    assert msgspec.json.decode(msgspec.json.encode(result_to_data(session, result)))["bound"] == result.bound


@pytest.mark.parametrize("seed", [2, 3, 7, 9])
@pytest.mark.parametrize(("draw", "engine"), [(reserve_market, "production"), (random_market, "reference")])
def test_results_and_reports_hold_no_numpy_scalar(draw, engine, seed):
    session = draw(seed, extended=engine == "production", linear=False)
    assert numpy_scalars(handed_out(session, clear(session, engine=engine, work_limit=60))) == []


@pytest.mark.parametrize("seed", range(6))
def test_a_replay_holds_no_numpy_scalar(seed):
    stream = random_stream(seed)
    result = replay(stream)
    assert numpy_scalars([result.trades, outputs_to_data(result), summarise(stream)]) == []
