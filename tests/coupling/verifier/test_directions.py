import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

from coupling.verifier.directions import Directions

TOLL = 0.01


@pytest.mark.parametrize("seed", range(30))
def test_rows_that_enter_hour_by_hour_give_the_gain_of_the_whole_program(seed, monkeypatch):
    monkeypatch.setattr("coupling.verifier.directions.BATCH", 2)
    random = np.random.default_rng(seed)
    hour, unit = np.arange(24) // 6, np.cumsum(random.random(24) < 0.7)
    unit -= unit[0]
    up, down = random.choice([0.0, 3, 10], (2, 24), p=[0.15, 0.3, 0.55])
    near = abs(random.integers(24, size=(30, 1)) - np.arange(24)) < 3
    rows, left = random.integers(-1, 2, (30, 24)) * near * 1.0, random.choice([0, 0, 2, 50, np.inf], 30)
    gain = random.normal(size=24) * (random.random(24) < 0.3)

    same, limited = np.diff(np.eye(24), axis=0)[np.diff(unit) == 0], np.isfinite(left)
    whole = linprog(
        np.append(TOLL - gain, TOLL + gain),
        np.hstack([rows, -rows])[limited],
        left[limited],
        np.hstack([same, -same]),
        np.zeros(len(same)),
        np.column_stack([np.zeros(48), np.append(up, down)]),
    )
    directions = Directions(up, down, sparse.csr_array(rows), left)
    assert not directions.can_gain(gain, TOLL, -whole.fun + 1e-4, hour, unit)
    assert directions.can_gain(gain, TOLL, -whole.fun - 1e-4, hour, unit)


@pytest.mark.parametrize("length", range(1, 7))
def test_a_chain_of_moves_that_only_make_room_for_each_other_gains_nothing(length):
    rows = sparse.csr_array(np.eye(length) - np.eye(length, k=1))
    chain = Directions(np.ones(length), np.zeros(length), rows, np.zeros(length))
    assert chain.best(np.zeros(length), TOLL).tolist() == [0] * length
