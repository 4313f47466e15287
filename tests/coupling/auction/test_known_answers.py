import csv
import json

import numpy as np
import pytest

from coupling.auction.clearing import clear
from coupling.files.session_reader import read_session
from tests.coupling.markets import curve, market, region
from tests.known_answers import DATA, best_welfare, needs_data

pytestmark = needs_data

FEATURES = ("blocks", "families", "flow-based", "lines", "mic", "mixed-mtu", "scalable")
SMALL = [f"small/{feature}-{number}" for feature in FEATURES for number in (1, 2)]


@pytest.mark.parametrize(("name", "welfare"), best_welfare("italy/", "iberia/", "small/"))
def test_the_bundled_engine_proves_the_best_welfare(name, welfare):
    result = clear(read_session(DATA / name))
    assert (result.status, result.solution.welfare) == ("optimal", pytest.approx(welfare, abs=0.05))
    assert result.bound >= welfare - 0.01


@pytest.mark.parametrize("feature", ["time-units", "lta", "storage", "together"])
@pytest.mark.parametrize("number", [1, 2, 3])
def test_the_bundled_engine_proves_the_best_welfare_of_todays_market(feature, number):
    name = f"{feature}-{number}.json"
    welfare = json.loads((DATA / "today" / "best-welfare.json").read_text())[name]
    result = clear(read_session(DATA / "today" / name))
    assert (result.status, result.solution.welfare) == ("optimal", pytest.approx(welfare, abs=0.05))
    assert "tie_unresolved" not in [entry.code for entry in result.log]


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


def table(name, delimiter):
    with (DATA / "flow-based" / name).open() as file:
        return list(csv.DictReader(file, delimiter=delimiter))


@pytest.mark.parametrize("hour", range(6))
def test_a_flow_based_hour_reaches_the_extreme_net_positions_of_its_vertices(hour):
    zones, constraints = ["BE", "DE", "FR", "NL"], table("PTDF6h.csv", ";")
    period = sorted({row["Period"] for row in constraints})[hour]
    rows = [(float(row["RAM"]), [float(row[zone]) for zone in zones]) for row in constraints if row["Period"] == period]
    vertices = np.array(
        [[float(row[z]) for z in zones[:3]] for row in table("vertices6h.csv", ",") if row["Period"] == period]
    )
    vertices = np.column_stack([vertices, -vertices.sum(axis=1)])
    for number, zone in enumerate(zones):
        for price, extreme in ((10, vertices[:, number].max()), (90, vertices[:, number].min())):
            prices = dict.fromkeys(zones, 50) | {zone: price}
            curves = [curve(side, (prices[z], 10**5), zone=z) for z in zones for side in ("buy", "sell")]
            solution = clear(market(zones=zones, curves=curves, flow_based=[region(zones, *rows)])).solution
            assert solution.net_positions[number, 0] == pytest.approx(extreme, abs=0.05)


def test_a_plain_day_of_european_size_has_a_first_solution_with_its_ties_resolved():
    result = clear(read_session(DATA / "europe" / "day-60min-plain.json.gz"), first_solution=True)
    assert result.bound - result.solution.welfare < 1e-5 * result.bound
    assert "tie_unresolved" not in [entry.code for entry in result.log]
