import json

import numpy as np
import pytest

from coupling.auction.clearing import clear
from coupling.files.session_reader import read_session
from tests.known_answers import DATA, best_welfare, needs_data

pytestmark = needs_data

SMALL = ("small/blocks", "small/families", "small/lines", "small/mixed-mtu")


@pytest.mark.parametrize(("name", "welfare"), best_welfare("italy/", "iberia/", "small/"))
def test_the_production_engine_proves_the_best_welfare(name, welfare):
    result = clear(read_session(DATA / name))
    assert (result.status, result.solution.welfare) == ("optimal", pytest.approx(welfare, abs=0.05))
    assert result.bound >= welfare - 0.01


@pytest.mark.parametrize(("name", "welfare"), best_welfare("italy/2025-04-06", *SMALL))
def test_the_reference_proves_the_best_welfare(name, welfare):
    result = clear(read_session(DATA / name), engine="reference")
    assert (result.status, result.solution.welfare) == ("optimal", pytest.approx(welfare, abs=0.05))


def test_italian_days_come_close_to_what_was_published():
    errors, disagreements = [], 0
    for day, published in json.loads((DATA / "italy-published.json").read_text()).items():
        session = read_session(DATA / "italy" / f"{day}.json.gz")
        solution = clear(session).solution
        errors.append(abs(solution.prices - [published["prices"][zone] for zone in session.zones.id]))
        disagreements += sum(
            (solution.block_ratios > 0) != [published["blocks"][b] == "ACC" for b in session.blocks.id]
        )
    assert disagreements == 2
    assert np.mean(errors) < 0.3
