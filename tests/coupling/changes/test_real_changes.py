"""Each change file of the manual, on a made-up day from before that change."""

import re
from collections import Counter
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
from pytest import approx

from coupling.auction.clearing import clear
from coupling.changes.network.landings import landings
from coupling.changes.streams.apply import apply_to_stream
from coupling.continuous import StreamRecipe, generate_stream, replay
from coupling.files.change_reader import read_change
from coupling.generator import Recipe, generate_session
from coupling.generator.geography import REGIONS
from coupling.session import BUY, SELL
from harness.rules.totals import untested, usage_of
from tests.coupling.changes.checks import changed, energy

DOCS = Path(__file__).parents[3] / "docs"
DAY = date(2027, 2, 10)
WEST = Recipe(("FR", "BE", "NL", "DE_LU", "DK_2", "GB", "IE_SEM"), steps=6, blocks=4, flow_based_rows=10)


def operations(name, day):
    change = read_change(DOCS / "changes" / f"{name}.json")
    usage = usage_of(day)
    change.check_zones(usage.zones)
    assert untested(change.operations, [usage]) == []
    return change.operations


def before_and_after(name, recipe=WEST):
    day = generate_session(DAY, 1, recipe)
    return day, changed(day, *operations(name, day))


def cleared(session):
    """`clear` gives only results that the verifier passes."""
    return clear(session, first_solution=True, settle_ties=False).solution


def test_the_manual_lists_every_file_and_each_is_run_here():
    files = {path.stem for path in (DOCS / "changes").glob("*.json")}
    assert set(re.findall(r"\(\.\./changes/([\w-]+)\.json\)", (DOCS / "guides/real-changes.md").read_text())) == files
    assert {name for name in files if f'("{name}"' in Path(__file__).read_text()} == files


def test_quarter_hours_in_all_zones_but_one():
    before, after = before_and_after("quarter-hours")
    assert after.zones.mtu_minutes.tolist() == [15] * 6 + [30]
    assert energy(after) == approx(energy(before), rel=0.01)
    prices = cleared(after).prices
    assert np.array_equal(prices[-1, ::2], prices[-1, 1::2])
    assert not np.array_equal(prices[0, ::2], prices[0, 1::2])


def test_nordic_flow_based_with_a_supplied_table():
    before, after = before_and_after("nordic-flow-based", Recipe((*REGIONS["Nordic"], "EE"), steps=4, blocks=0))
    [nordic] = after.regions
    table = np.loadtxt(DOCS / "changes/made-up-nordic-domain.csv", delimiter=",", skiprows=1, usecols=range(3, 16))
    assert (before.regions, after.lines.id) == ((), ("FI-EE",))
    assert np.array_equal(np.column_stack([nordic.ram, nordic.ptdf]), table)
    solution = cleared(after)
    positions = solution.net_positions[nordic.zones]
    positions[REGIONS["Nordic"].index("FI")] -= solution.flows[0]
    free = nordic.ram - (nordic.ptdf * positions.T[nordic.period]).sum(axis=1)
    assert free.min() == approx(0, abs=0.05)


def test_hybrid_coupling_in_core():
    before, after = before_and_after("hybrid-coupling", replace(WEST, blocks=0))
    assert Counter(landings(after).values()) == {"FR": 1, "BE": 1, "NL": 1, "DE_LU": 1}
    assert cleared(after).welfare > cleared(before).welfare + 1


def test_storage_orders():
    before, after = before_and_after("storage-orders")
    assert (len(before.storage), len(after.storage)) == (0, 200)
    assert cleared(after).storage_volumes.max() > 0


def test_the_end_of_long_term_allocations():
    recipe = Recipe(REGIONS["Core"], 60, "surplus", steps=4, blocks=0, flow_based_rows=100, long_term_allocations=True)
    before, after = before_and_after("end-of-allocations", recipe)
    assert [len(day.regions[0].lta) for day in (before, after)] == [38, 0]
    assert cleared(after).welfare < cleared(before).welfare - 1


def test_a_higher_price_limit():
    before, after = before_and_after("higher-price-limit", Recipe(weather="scarcity", steps=6, blocks=0))
    old, new = cleared(before).prices, cleared(after).prices
    assert (old.max(), new.max()) == (4000, 5000)
    assert (new == 5000).tolist() == (old == 4000).tolist()


def test_an_offshore_zone():
    _, after = before_and_after("offshore-zone")
    lines, curves = after.lines.where(after.lines.from_zone == 7), after.curves.where(after.curves.zone == 7)
    assert dict(zip(lines.id, lines.forward[:, 0], strict=True)) == {"Bornholm-DE_LU": 2000, "Bornholm-DK_2": 1200}
    assert (SELL in curves.side, BUY in curves.side) == (True, False)
    assert cleared(after).net_positions[7] == approx(curves.total(curves.volume))


def test_gate_closure_30_minutes_before_delivery():
    def shortest_lead(stream):
        """Minutes from a cross-zonal trade to its delivery."""
        crossing = [trade for trade in replay(stream).trades if trade.buy_zone != trade.sell_zone]
        return min(stream.market.delivery_start(trade.period) - trade.time for trade in crossing) / 60

    before = generate_stream(DAY, 1, StreamRecipe(("NL", "BE", "DE_LU"), 60, 2_000))
    after = apply_to_stream(before, operations("gate-closure", before), 1)
    assert 30 <= shortest_lead(after) < 60 <= shortest_lead(before)
