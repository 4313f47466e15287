import json
import random
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from coupling.auction.clearing import clear
from coupling.errors import NoSolutionError
from coupling.files.result_reader import result_from_data
from coupling.files.result_writer import result_to_data
from coupling.files.session_reader import session_from_data
from coupling.files.session_writer import encode_session, session_to_data
from coupling.reserves import IS_DOWN
from coupling.verifier import verify
from coupling.verifier.outputs import check_outputs
from coupling.verifier.ties import audit_ties
from tests.coupling.random_markets import random_document
from tests.coupling.reserves.random_reserves import reserve_document, reserve_market


def cleared(sessions, **options):
    """Random markets are thin, and a few have no prices within their limits."""
    found = []
    for session in sessions:
        try:
            found.append((session, clear(session, **options)))
        except NoSolutionError:
            continue
    return found


def test_a_session_without_reserves_clears_exactly_as_if_the_engine_had_none():
    """Its fields at their defaults change no byte and no step. Borders open to reserves change no outcome."""
    plain = cleared(session_from_data(random_document(seed, extended=True)) for seed in range(7))
    assert len(plain) >= 5
    for session, before in plain:
        data = session_to_data(session)
        assert (session.reserves, before.solution.reserves) == (None, None)
        assert "reserve" not in json.dumps([data, result_to_data(session, before, reports=False)])
        lines = data["lines"]
        same = session_from_data(
            data | {"reserve_offers": [], "lines": [each | {"reserve_share": 0} for each in lines]}
        )
        assert encode_session(same) == encode_session(session)
        assert clear(same).first_solution_effort == before.first_solution_effort
        opened = clear(session_from_data(data | {"lines": [each | {"reserve_share": 0.5} for each in lines]})).solution
        for name in ("welfare", "prices", "flows", "curve_volumes", "block_ratios"):
            assert getattr(opened, name) == approx(getattr(before.solution, name), abs=1e-3)


def test_co_optimised_surplus_is_never_below_that_of_a_fixed_split():
    fixed = (reserve_document(seed, divisible=True) | {"reserve_allocation": "fixed_split"} for seed in range(20))
    gains = [
        clear(
            replace(session, reserves=replace(session.reserves, fixed_split=False)), settle_ties=False
        ).solution.welfare
        - result.solution.welfare
        for session, result in cleared(map(session_from_data, fixed), settle_ties=False)
    ]
    assert min(gains) > -0.01
    assert sum(gain > 1 for gain in gains) >= 6


@pytest.mark.parametrize("seed", [2, 3, 7, 9, 10])
def test_both_engines_find_the_same_welfare(seed):
    session = reserve_market(seed, linear=False)
    production, reference = clear(session), clear(session, engine="reference")
    assert production.status == reference.status == "optimal"
    assert production.solution.welfare == approx(reference.solution.welfare, abs=0.01)


def test_sessions_and_results_survive_their_files_and_pass_every_check():
    results = cleared((reserve_market(seed, extended=True, coarse=seed % 2) for seed in range(3, 10)), work_limit=30)
    assert len(results) >= 5
    for session, result in results:
        assert encode_session(session_from_data(session_to_data(session))) == encode_session(session)
        data = json.loads(json.dumps(result_to_data(session, result), allow_nan=False))
        solution = result_from_data(data, session).solution
        assert verify(session, solution) + check_outputs(session, solution, data) + audit_ties(session, solution) == []


def test_no_activation_overloads_a_line_or_a_flow_based_constraint():
    """Each exchange is activated or not at random. A common allocation allows one direction at a time, so it is off."""
    draw, sessions = np.random.default_rng(0), []
    for seed in range(10):
        text = json.dumps(reserve_document(seed, divisible=True) | {"reserve_sharing": []})
        sessions.append(
            session_from_data(json.loads(text.replace('"reserve_common": true', '"reserve_common": false')))
        )
    results = cleared(sessions, settle_ties=False)
    assert sum(result.solution.reserves.exchanges.any() for _, result in results) >= 5
    for session, result in results:
        solution, lines, borders = result.solution, session.lines, session.reserves.borders
        called = draw.integers(2, size=(200, *solution.reserves.exchanges.shape))
        power = (called * solution.reserves.exchanges * np.where(IS_DOWN, -1, 1)[:, None, None]).sum(axis=1)
        flows = solution.flows + power[:, : len(lines)]
        is_open = ~lines.decoupled
        assert np.all(((flows <= lines.forward + 1e-3) & (-flows <= lines.backward + 1e-3))[:, is_open])
        each = np.eye(len(session.zones))
        sent = each[borders.from_zone] - each[borders.to_zone]
        for region in session.regions:
            over_lines = sent[: len(lines)].T @ solution.flows
            positions = solution.net_positions - over_lines + sent[len(lines) :].T @ power[:, len(lines) :]
            assert np.all(np.einsum("cz,nzc->nc", region.ptdf, positions[:, :, region.period]) <= region.margin + 1e-3)


@pytest.mark.parametrize("seed", [1, 2, 3, 7])
def test_the_order_of_the_file_decides_nothing(seed):
    data = reserve_document(seed, coarse=True, linear=False)
    lists = ("zones", "lines", "reserve_offers", "reserve_demand", "reserve_sharing", "reserve_procurement")
    shuffled = data | {name: random.Random(seed).sample(data[name], len(data[name])) for name in lists}
    one, other = (result_to_data(session, clear(session)) for session in map(session_from_data, (data, shuffled)))
    for field in ("prices", "flows", "reserve_prices", "reserve_demand_met", "reserve_substitution"):
        assert one[field] == other[field]
