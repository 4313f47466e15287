"""The count of effort. `benchmarks/effort.py` sets it beside processor time."""

import os
import subprocess
import sys
from dataclasses import replace
from datetime import date
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from benchmarks.effort import Comparison, compare, is_steady, scenario
from benchmarks.effort_cases import CASES, NOT_COUNTED, Case
from coupling.auction import effort
from coupling.auction.clearing import clear
from coupling.auction.model import simplex_meter
from coupling.auction.parameters import DEFAULT_PARAMETERS
from coupling.changes.specification import KINDS
from coupling.files.session_writer import encode_session
from coupling.generator import EUROPE, SMALL, generate_session

DAY = date(2027, 2, 3)


def test_the_benchmark_has_a_case_for_every_operation_on_auctions():
    kinds = {kind.__struct_config__.tag for kind in KINDS if kind.in_auctions}
    assert {case.change["op"] for case in CASES} == kinds - set(NOT_COUNTED)


@pytest.mark.slow
def test_every_case_changes_its_day():
    generate = cache(lambda recipe: generate_session(DAY, 1, replace(recipe, flow_based_rows=4, steps=12)))
    for case in CASES:
        before, _ = scenario(generate(case.recipe), case.baseline(), 1)
        if case.change["op"] == "limit_usage":  # its cap is above this thinner day's number
            case = replace(case, change=case.change | {"most": len(before.curves.volume) // 2})
        after, parameters = scenario(before, case.operations(before), 1)
        assert parameters != DEFAULT_PARAMETERS or encode_session(after) != encode_session(before), case.name


@pytest.mark.slow
def test_the_benchmark_compares_each_case_with_its_own_day_before():
    more = {"op": "scale_usage", "product": "curves", "factor": 20}
    fewer = {"op": "limit_usage", "product": "curves", "most": 5000}
    rise, fall = compare([Case("", more, recipe=SMALL), Case("", fewer, (more,), SMALL)], DAY, 1, runs=2)
    assert fall.by_count < 0.7 < 1.5 < rise.by_count
    assert [Comparison(rise.case, count, 2).met for count in (1.6, 1.8, 2.2, 2.4)] == [False, True, True, False]


def test_a_case_is_timed_again_while_most_of_its_times_disagree():
    assert [is_steady(each) for each in ([2, 2.1], [2, 3], [2, 3, 2.05], [2, 3, 1])] == [True, False, True, False]


def test_a_case_with_no_solution_in_time_is_a_miss(monkeypatch):
    monkeypatch.setattr("benchmarks.effort.TIME_LIMIT", 0)
    [stopped] = compare([Case("", {"op": "withdraw_product", "product": "blocks"}, recipe=SMALL)], DAY, 1, runs=2)
    assert not stopped.met
    assert "no solution" in str(stopped)


def test_neither_the_weights_nor_the_meter_steer_the_search(monkeypatch):
    session = generate_session(DAY, 1, replace(EUROPE, mtu_minutes=60, steps=8, blocks=300, flow_based_rows=8))
    work = clear(session, first_solution=True, settle_ties=False).work + 25
    usual = clear(session, work_limit=work, settle_ties=False)
    assert usual.work == work

    monkeypatch.setattr(simplex_meter.SimplexMeter, "read", lambda *_: None)
    for name in ("of_simplex_run", "of_forecast", "of_plan", "of_splitting_run", "of_revision"):
        monkeypatch.setattr(effort, name, lambda *_: 1)
    other = clear(session, work_limit=work, settle_ties=False)
    assert other.first_solution_effort < usual.first_solution_effort
    assert (other.solution.welfare, other.bound, other.log) == (usual.solution.welfare, usual.bound, usual.log)


ON_ONE_PROCESSOR = """
import hashlib
from dataclasses import replace
from datetime import date
from benchmarks.effort import scenario
from benchmarks.effort_cases import CASES
from coupling.auction.clearing import clear
from coupling.generator import EUROPE, EVERY_PRODUCT, generate_session

day = generate_session(date(2025, 7, 13), 1, replace(EUROPE, steps=12, blocks=600, flow_based_rows=6))
for case in (case for case in CASES if case.name in ("3 times the curve steps", "Germany in two", "Italy as one")):
    day, _ = scenario(day, case.operations(day), 1)
for session in (day, generate_session(date(2025, 7, 13), 1, EVERY_PRODUCT)):
    result = clear(session, first_solution=True, settle_ties=False)
    print(result.first_solution_effort, hashlib.sha256(result.solution.curve_volumes).hexdigest())
"""


@pytest.mark.slow
def test_the_count_is_the_same_without_the_processors_wider_instructions():
    def counts(**environment):
        command = [sys.executable, "-c", ON_ONE_PROCESSOR]
        return subprocess.check_output(command, env=os.environ | environment, cwd=Path(__file__).parents[3], text=True)

    wider = np.show_config(mode="dicts")["SIMD Extensions"].get("found", [])
    usual = counts()
    assert len(usual.splitlines()) == 2
    assert counts(NPY_DISABLE_CPU_FEATURES=" ".join(wider)) == usual
