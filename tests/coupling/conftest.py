import itertools

import pytest

from coupling.auction import incumbent, tie_budget
from coupling.auction.clearing import ENGINES, clear
from tests.coupling.markets import market


def solver(engine):
    def solve(**parts):
        result = clear(market(**parts), engine=engine)
        assert result.status == "optimal"
        return result.solution

    return solve


@pytest.fixture(params=ENGINES)
def solve(request):
    """Clear to the optimum, on each engine in turn."""
    return solver(request.param)


@pytest.fixture
def produce():
    """Clear to the optimum, for what only the bundled engine does."""
    return solver("production")


@pytest.fixture
def slow_clock(monkeypatch):
    """Every look at the clock takes a second."""
    clock = type("Clock", (), {"perf_counter": itertools.count().__next__, "thread_time": float})
    monkeypatch.setattr(incumbent, "time", clock)
    monkeypatch.setattr(tie_budget, "GRACE", 1000)
