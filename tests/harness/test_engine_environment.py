"""An engine gets an allow-list of environment variables."""

import json
import os
import platform
import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from datetime import date
from multiprocessing import get_context

import numpy as np
import pytest

from coupling.generator import generate_session
from harness.confinement import ConfinedProcess
from harness.recipe import Setup
from harness.runs import first_solution

REPORTER = """
import json, os, sys
json.dump(list(os.environ), open(sys.argv[1], "w"))
json.dump({"status": "no_solution"}, open(sys.argv[sys.argv.index("--out") + 1], "w"))
sys.exit(1)
"""
LIMITS = {"seconds": 60, "memory": 2**32, "wanted": lambda: True}


@pytest.fixture
def process(monkeypatch):
    monkeypatch.setenv("POSTGRES_PASSWORD", "made up")
    monkeypatch.setenv("SOLVER_LICENCE", "made up")
    monkeypatch.setenv("CHANGEGATE_ENGINE_VARIABLES", "UNSET, SOLVER_LICENCE")
    with closing(ConfinedProcess()) as process:
        yield process


def test_the_engines_process_gets_only_what_is_listed(process):
    found = [process.call(os.getenv, name, **LIMITS) for name in ("POSTGRES_PASSWORD", "SOLVER_LICENCE")]
    assert found == [None, "made up"]


@pytest.mark.parametrize("confined", [True, False], ids=["on a worker", "in a replay"])
def test_so_does_an_outside_engine(process, tmp_path, confined):
    session, seen = generate_session(date(2026, 3, 1), 0, steps=2, blocks=1), tmp_path / "seen.json"
    arguments = session, Setup("command:it", "1"), 60, {"it": [sys.executable, "-c", REPORTER, str(seen)]}
    process.call(first_solution, *arguments, **LIMITS) if confined else first_solution(*arguments)
    asked = {"POSTGRES_PASSWORD", "SOLVER_LICENCE", "PATH", "PYTHONPATH"}
    assert asked.intersection(json.loads(seen.read_text())) == {"SOLVER_LICENCE", "PATH"}


def rounded_sums():
    values = np.random.default_rng(0).normal(size=(300, 300))
    return (values[0] @ values).tobytes()


@pytest.mark.skipif(platform.machine() != "x86_64", reason="The kernel that it names is for x86")
def test_the_engines_process_rounds_as_its_caller_does(monkeypatch):
    monkeypatch.setenv("OPENBLAS_CORETYPE", "Nehalem")
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    with ProcessPoolExecutor(1, get_context("spawn")) as caller, closing(ConfinedProcess()) as process:
        assert process.call(rounded_sums, **LIMITS) == caller.submit(rounded_sums).result()
