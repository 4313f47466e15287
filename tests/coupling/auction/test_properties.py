"""Random sessions that mix every feature."""

import json
import logging

import numpy as np
import pytest
from pytest import approx

from coupling.auction.clearing import clear
from coupling.auction.pricing import polytope
from coupling.errors import NoSolutionError
from coupling.files.result_reader import result_from_data
from coupling.files.result_writer import result_to_data
from coupling.files.session_reader import session_from_data
from coupling.verifier import verify
from coupling.verifier.outputs import check_outputs
from coupling.verifier.ties import audit_ties
from tests.coupling.enumeration import best_by_enumeration
from tests.coupling.large import treat_as_large
from tests.coupling.random_markets import random_document, random_market


@pytest.fixture(autouse=True)
def the_verifier_refuses_nothing(caplog):
    yield
    assert not [record.message for record in caplog.get_records("call") if record.levelno >= logging.WARNING]


def best_or_none(session, engine="production", work_limit=None):
    """The most welfare with prices within their limits. Where there is none, see `test_shortages`."""
    try:
        result = clear(session, engine=engine, work_limit=work_limit)
    except NoSolutionError as error:
        assert work_limit or "has no valid result" in str(error)
        return None
    if "shortage" in [entry.code for entry in result.log]:
        return None
    assert result.status == "optimal"
    return result.solution.welfare


@pytest.mark.parametrize("seed", range(50))
def test_the_bundled_engine_agrees_with_the_reference(seed):
    session = random_market(seed, coarse=seed % 4 == 0)
    assert best_or_none(session) == approx(best_or_none(session, "reference"), abs=0.02)


def enumerable(seed, **options):
    data = random_document(seed, extended=True, linear=False, **options)
    opt_in = {"zones": "curtailment", "lines": "loss", "flow_based": "intuitive", "merit_orders": "pun"}
    for kind, field in opt_in.items():
        for entry in data[kind]:
            entry.pop(field, None)
    return session_from_data(data)


@pytest.mark.parametrize("seed", range(80))
def test_the_bundled_engine_agrees_with_plain_enumeration(seed):
    session = enumerable(seed)
    assert best_or_none(session) == approx(best_by_enumeration(session), abs=0.02)


@pytest.mark.parametrize("seed", range(30))
def test_the_methods_for_large_days_change_no_optimum(seed, monkeypatch):
    session = random_market(seed)
    plain = best_or_none(session)
    treat_as_large(monkeypatch)
    assert best_or_none(session) == approx(plain, abs=0.02)


@pytest.mark.parametrize("seed", range(80))
def test_a_written_result_reads_back_valid_with_its_ties_and_reports_in_order(seed):
    assert_reads_back_valid(random_document(seed, extended=True, coarse=seed % 2 == 0))


def assert_reads_back_valid(document):
    session = session_from_data(document)
    try:
        result = clear(session, work_limit=300)
    except NoSolutionError:
        assert best_or_none(without_pun(document)) is None
        return
    data = json.loads(json.dumps(result_to_data(session, result), allow_nan=False))
    stored = result_from_data(data, session)
    assert result_to_data(session, stored, reports=False) == result_to_data(session, result, reports=False)
    assert verify(session, stored.solution) == check_outputs(session, stored.solution, data) == []
    assert audit_ties(session, stored.solution) == []
    assert "tie_unresolved" not in [entry.code for entry in result.log]
    if data.keys() & (inferred := {"lta", "storage_charges"}):
        core = {name: value for name, value in data.items() if name not in inferred}
        assert verify(session, result_from_data(core, session).solution) == []


def without_pun(data):
    return session_from_data(data | {"merit_orders": [order | {"pun": False} for order in data["merit_orders"]]})


def shuffled(data, random):
    def reorder(entry, *names):
        order = random.permutation(len(entry[names[0]]))
        entry |= {name: [entry[name][n] for n in order] for name in names if name in entry}
        return order

    data = json.loads(json.dumps(data))
    for region in data["flow_based"]:
        reorder(region, "period", "ram", "ptdf", "element")
        order = reorder(region, "zones", "existing_positions")
        region["ptdf"] = [[row[n] for n in order] for row in region["ptdf"]]
    for order in data["complex"]:
        reorder(order, "period", "price", "volume")
    for name in ("zones", "lines", "blocks", "complex", "flexible", "merit_orders", *data.keys() & {"storage"}):
        reorder(data, name)
    return data, reorder(data, "curves")


def outcome(data, **options):
    """What a run must repeat exactly, or its error."""
    session = session_from_data(data)
    try:
        written = result_to_data(session, clear(session, **options), reports=False)
    except NoSolutionError as error:
        return {"error": str(error), "curves": [0] * len(data["curves"])}
    return {name: value for name, value in written.items() if not name.endswith("seconds")}


@pytest.mark.parametrize("seed", range(40))
def test_the_order_of_the_lists_changes_nothing(seed):
    assert_the_order_changes_nothing(random_document(seed, extended=True, coarse=True), seed)


def assert_the_order_changes_nothing(data, seed):
    other, curve_order = shuffled(data, np.random.default_rng(seed))
    expected = outcome(data, work_limit=60)
    assert outcome(other, work_limit=60) == expected | {"curves": [expected["curves"][n] for n in curve_order]}


@pytest.mark.parametrize("seed", range(20))
def test_the_shortcut_for_large_ties_changes_no_result(seed, monkeypatch):
    data = random_document(seed, coarse=True)
    plain = outcome(data)
    monkeypatch.setattr(polytope, "MANY", 0)
    shortened = outcome(data)
    assert shortened["curves"] == approx(plain["curves"], abs=1e-4)
    for field in ("prices", "flows"):
        for name, series in plain.get(field, {}).items():
            assert shortened[field][name] == approx(series, abs=1e-4)
