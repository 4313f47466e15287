from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from coupling.auction.clearing import clear
from coupling.files.session_writer import encode_session
from coupling.verifier import verify
from tests.coupling.published_files import earlier_omie_files, omie_results
from tests.coupling.saved_files import fault, omie_files, only_session, read
from tests.known_answers import DATA, needs_data

FILES = omie_files()
CAB, DET, CAPACITIES, PRICES = FILES


@needs_data
def test_the_published_files_give_the_known_welfare_and_prices():
    batch, [session] = read({path.name: path.read_bytes() for path in (DATA / "omie").iterdir()})
    result = clear(session)
    assert (batch.faults, result.status) == ([], "optimal")
    assert result.solution.welfare == pytest.approx(264_369_908.16, abs=0.01)
    published = [batch.prices[date(2025, 6, 21)][zone] for zone in session.zones.id]
    # In four hours the orders leave a range of prices, and the real auction also had France's orders to choose by.
    assert (np.flatnonzero((abs(result.solution.prices - published) >= 0.005).any(axis=0)) + 1).tolist() == [
        16,
        17,
        22,
        23,
    ]
    assert verify(session, replace(result.solution, prices=np.array(published))) == []
    assert [len(batch.prices[day]["ES"]) for day in sorted(batch.prices)] == [23, 24, 100]
    assert any("lie past period 24" in note for note in batch.notes)


def test_a_made_up_day_clears_as_worked_out_by_hand():
    batch, [session] = read(FILES)
    hour = 140 * 90 + 10 * 4000 - 150 * 20  # France takes any price
    assert clear(session).solution.welfare == pytest.approx(24 * hour - 100 + 100 * (90 - 5))
    assert batch.prices == {date(2026, 3, 16): {"PT": [21.5] * 24, "ES": [20] * 24}}


def test_a_long_day_of_quarter_hours_has_a_hundred_periods():
    periods = [f"H{hour}Q{quarter}" for hour in range(1, 26) for quarter in range(1, 5)]
    session = only_session(omie_files("20261025", periods))
    assert (session.periods, session.mtu_minutes) == (100, 15)


def test_omie_writes_the_day_first():
    assert only_session(omie_files("20260304")).delivery_day == date(2026, 3, 4)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_files_that_an_editor_saved_again_read_the_same(encoding):
    saved = {
        name.lower() + ".txt": text.decode("latin-1").replace("\r", "").encode(encoding) for name, text in FILES.items()
    }
    assert encode_session(only_session(saved)) == encode_session(only_session(FILES))


def test_prices_are_found_below_a_title():
    batch, _ = read({"prices.csv": b"sep=;\r\nPrices of 2026, by hour\r\n\r\n" + FILES[PRICES]})
    assert batch.prices == read(FILES)[0].prices


def test_a_later_version_of_a_file_takes_its_place():
    batch, [session] = read(FILES | {"DET_20260316.2": FILES[DET].replace(b" 5.000", b" 6.000")})
    assert session.blocks.price.tolist() == [6]
    assert f"{DET}: left out, since DET_20260316.2 is a later version." in batch.notes


def without_line(name, number):
    lines = FILES[name].splitlines(keepends=True)
    return FILES | {name: b"".join(lines[: number - 1] + lines[number:])}


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({name: FILES[name] for name in (CAB, DET)}, "its day also needs capacidad_inter_pbc_20260316.1"),
        (FILES | {DET: FILES[DET][:-20]}, f"{DET}: line 50: is cut short"),
        (FILES | {DET: FILES[DET][: 62 * 30]}, f"{DET}: is cut short: it has no steps of the order 3"),
        (FILES | {DET: FILES[DET] * 2}, "line 51: this step is also in line 1"),
        (without_line(CAB, 2), "the order 2 is not in the day's CAB file"),
        (without_line(CAPACITIES, 6), "there is nothing for border 2 in period 2"),
        (without_line(PRICES, 4), "expected period 3"),
    ],
)
def test_files_that_are_not_whole_are_refused(files, message):
    assert message in fault(files)


@pytest.mark.parametrize(("fixed_term", "active"), [(100, True), (1e6, False)])
def test_the_earlier_layout_has_minimum_incomes_scheduled_stops_and_gradients(fixed_term, active):
    session = only_session(earlier_omie_files(fixed_term))
    orders = session.complex
    assert (orders.scalable.tolist(), orders.fixed_term[0], orders.variable_term[0]) == ([False, True], fixed_term, 25)
    assert (orders.gradient_up.tolist(), orders.gradient_down.tolist()) == ([np.inf, 90], [np.inf, 120])
    assert np.argwhere(orders.scheduled_stop).tolist() == [[0, 0]]
    with_it, without = 200 * 90 + 10 * 4000 - 150 * 20 - 60 * 30, 90 * 90 + 10 * 4000 - 100 * 30
    assert clear(session).solution.welfare == pytest.approx(with_it + 23 * (with_it if active else without))


def test_the_results_give_the_prices_of_each_quarter_hour():
    batch, _ = read({"INT_PBC_EV_H_1_25_10_2026_25_10_2026.TXT": omie_results()})
    assert batch.prices == {date(2026, 10, 25): {"ES": [at + 0.25 for at in range(100)], "PT": [-1.5] * 100}}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (omie_results(hours=24), "row 3: expected the 25 hours or 100 quarter-hours of 2026-10-25"),
        (omie_results().replace(b" 6,25", b"six"), "row 4, period 7: expected a number, found 'six'"),
        (
            omie_results().replace(b"l (EUR/MWh)", b"l (Cent/kWh)"),
            "expected one row 'Precio marginal en el sistema esp",
        ),
    ],
    ids=["day", "number", "unit"],
)
def test_results_that_are_not_whole_are_refused(content, message):
    assert message in fault({"results.txt": content})
