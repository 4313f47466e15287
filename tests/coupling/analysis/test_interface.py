"""`import coupling`, as an analyst uses it. The figures are those worked out by hand in `tests/coupling/effects`."""

import json
import subprocess
import sys
import zipfile
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import coupling
from coupling.continuous import StreamRecipe, generate_stream
from coupling.files.session_writer import encode_session
from tests.coupling.changes.supplied_tables import capacities
from tests.coupling.effects.cases import islands
from tests.coupling.effects.test_showing import sheets_of
from tests.coupling.markets import curve, line, market

ROOT = Path(__file__).parents[3]
CABLE = {"op": "add_line", "from": "A", "to": "B", "forward": 50, "backward": 50, "loss": 0.1, "tariff": 1}
MONEY = ["consumer_surplus", "producer_surplus", "congestion_income"]


def saved(folder, session, name="day.json"):
    (folder / name).write_bytes(encode_session(session))
    return folder / name


def compared(day, change, **more):
    return coupling.compare(coupling.clear(day), coupling.clear(coupling.apply(day, change, **more)))


def test_a_new_line_from_the_file_to_the_workbook(tmp_path):
    day = coupling.load(saved(tmp_path, islands()))
    changed = coupling.apply(day, [CABLE])
    before, after = coupling.clear(day), coupling.clear(changed)
    assert (before.welfare, after.welfare, after.status, after.gap < 1) == (26_200, approx(30_800), "optimal", True)
    assert after.prices.index.equals(pd.date_range("2027-02-03", periods=2, freq="h", tz="Europe/Brussels"))
    assert after.prices.to_dict("list") == {"A": approx([20, 20]), "B": approx([50, 50])}
    assert (after.flows["A-B"].tolist(), after.net_positions["B"].tolist()) == (approx([50] * 2), approx([-45] * 2))
    assert (len(day.lines), changed.lines.loc["A-B", ["to", "forward", "loss"]].tolist()) == (0, ["B", 50, 0.1])
    assert (changed.capacities["A-B", "backward"].tolist(), day.zones.curves.tolist()) == ([50, 50], [6, 6])

    found = coupling.compare(before, after)
    assert found.zones[MONEY].to_numpy() == approx(np.array([[-2_000, 2_400, 1_200], [6_000, -4_200, 1_200]]))
    assert (found.welfare, found.gains.total.to_dict()) == (approx(4_600), approx({"A": 1_600, "B": 3_000}))
    pd.testing.assert_frame_equal(found.zones_on("after"), after.zones)
    pd.testing.assert_frame_equal(found.borders_on("after"), after.borders)
    assert found.borders.loc["A → B", ["flow", "losses"]].tolist() == approx([50, 10])
    assert found.prices["B"].iloc[0].to_dict() == {"before": 80, "after": 50, "change": -30}
    assert (found.flows["A → B", "change"].tolist(), found.prices.index.equals(after.prices.index)) == ([50, 50], True)
    assert found.topology.to_dict("index") == {"A-B": {"kind": "line", "status": "new"}}
    assert ("B: +3,000 EUR a day" in found.plot_map(), "Prices in B" in found.plot_prices()) == (True, True)
    assert after.plot_prices("B").data[0].y.tolist() == approx([50, 50])
    found.to_excel(tmp_path / "effects.xlsx")
    gains = sheets_of((tmp_path / "effects.xlsx").read_bytes())["Gains"]
    assert [row["Total (EUR)"] for row in gains] == approx([4_600, 1_600, 3_000])


def test_a_split_zone_shares_its_gain_and_the_zones_still_sum_to_the_welfare():
    curves = [curve("sell", (60, 200)), curve("buy", (100, 100)), curve("sell", (10, 500), zone="B")]
    session = market(zones="AB", curves=curves, lines=[line([500], [500])])
    found = compared(session, {"op": "split_zone", "zone": "A", "new_zone": "S", "share": 0.5, "capacity": 20})
    assert found.gains.total.to_dict() == approx({"A + S": -1_500, "B": 0})
    assert (found.zones[MONEY].sum().sum(), found.topology.status["S"]) == (approx(-1_500), "new")


def test_a_table_is_a_copy():
    result = coupling.clear(coupling.generate(steps=3, blocks=4))
    for table in (result.prices, result.blocks, result.day.zones):
        table.iloc[:, :] = table.iloc[::-1].to_numpy()
    again = coupling.clear(coupling.generate(steps=3, blocks=4))
    assert result.prices.equals(again.prices) and result.blocks.equals(again.blocks)
    assert result.day.zones.equals(again.day.zones)


@pytest.mark.parametrize(("day", "hours"), [("2027-03-28", 23), ("2027-10-31", 25)])
def test_every_hour_has_its_own_label_when_the_clocks_change(day, hours):
    hourly = coupling.generate(day, zones=["ES", "PT"], steps=3, blocks=0)
    before, after = map(coupling.clear, (hourly, coupling.apply(hourly, {"op": "shorten_mtu", "mtu_minutes": 15})))
    assert after.prices.index.equals(pd.date_range(day, periods=4 * hours, freq="15min", tz="Europe/Brussels"))
    prices = coupling.compare(before, after).prices["ES"]
    assert prices.index.equals(before.prices.index)
    assert prices.after.to_numpy() == approx(after.prices["ES"].resample("h").mean().to_numpy(), abs=1e-3)


def test_lists_give_means_over_days_and_the_spread_between_draws():
    days = [coupling.generate(date(2027, 2, each), zones=["ES", "PT"], steps=6, blocks=0) for each in (3, 4)]
    split = {"op": "split_zone", "zone": "ES", "new_zone": "S", "share": 0.5, "capacity": 20}
    befores = [coupling.clear(day) for day in days]
    afters = [coupling.clear(coupling.apply(day, split, seed)) for seed in np.arange(2) for day in days]
    found = coupling.compare(befores[::-1], afters)
    mean = np.mean([each.welfare for each in afters]) - np.mean([each.welfare for each in befores])
    assert (found.welfare, found.effects.draws, len(found.prices)) == (approx(mean), 2, 48)
    assert found.gains.spread["ES + S"] > 0 and found.prices.index.is_monotonic_increasing
    for before, after, message in (
        (befores, afters[0], "after: it lacks the session that starts at 2027-02-04 00:00"),
        (befores[0], afters[1], "after: `before` lacks the session"),
        (befores[0], [afters[0], befores[0]], "after: the results of one day must be draws of one change"),
        (afters, befores, "before: two results are of the session"),
    ):
        with pytest.raises(coupling.InputError, match=message):
            coupling.compare(before, after)


def test_made_up_orders_are_illustrative_whichever_side_has_them(tmp_path):
    day = coupling.load(path := saved(tmp_path, islands()))
    more = coupling.apply(day, {"op": "scale_usage", "product": "curves", "factor": 2})
    plain, invented, cable, both = map(coupling.clear, (day, more, *(coupling.apply(x, CABLE) for x in (day, more))))
    marked = coupling.clear(coupling.load(path, made_up=True))
    for pair in ((plain, invented), (invented, plain), (cable, invented), (invented, both), (marked, cable)):
        assert coupling.compare(*pair).headline.startswith("Illustrative only")
    assert not coupling.compare(plain, cable).effects.illustrative


def test_load_takes_one_day_of_a_folder_or_an_archive_and_a_saved_day_comes_back(tmp_path):
    (folder := tmp_path / "days").mkdir()
    files = [saved(folder, replace(islands(), delivery_day=date(2027, 2, n)), f"{n}.json") for n in (3, 4)]
    with zipfile.ZipFile(tmp_path / "days.zip", "w") as archive:
        for file in files:
            archive.write(file, file.name)
    for given in (folder, files, folder.glob("*"), str(tmp_path / "days.zip")):
        assert coupling.load(given, day=pd.Timestamp("2027-02-04")).delivery_day == date(2027, 2, 4)
    for day, end in ((None, "choose it with day="), ("2027-02-05", "2027-02-05 is not among them")):
        with pytest.raises(coupling.InputError, match=f"^day: the files hold 2027-02-03, 2027-02-04; .*{end}$"):
            coupling.load(*files, day=day)
    coupling.apply(coupling.load(files[0]), CABLE).save(tmp_path / "changed.json.gz")
    assert coupling.clear(coupling.load(tmp_path / "changed.json.gz")).welfare == approx(30_800)


def test_a_change_may_be_a_file_its_content_or_hold_numpy_values_or_a_table(tmp_path):
    change = {"format": "change/1", "title": "Cable", "operations": [CABLE]}
    (file := tmp_path / "change.json").write_text(json.dumps(change))
    cable = coupling.apply(islands(), file)
    for given in (change, str(file), [CABLE | {"forward": np.int64(50)}], cable.operations, iter([CABLE])):
        assert coupling.apply(islands(), given).operations == cable.operations
    (table := tmp_path / "capacities.csv").write_bytes(capacities([cable.delivery_day]))
    narrowed = coupling.apply(cable, {"op": "supply_capacities", "table": table})
    assert narrowed.lines.forward.tolist() == [11.5]


def test_the_engine_that_a_change_names_clears_it():
    version = coupling.auction.clearing.ENGINES["reference"].version
    assert coupling.clear(coupling.apply(islands(), {"op": "use_engine", "version": version})).result.engine == version


def test_a_stream_has_trades_prices_and_flows(tmp_path):
    stream = generate_stream(date(2027, 2, 3), 1, StreamRecipe(events=300))
    coupling.apply(stream, []).save(tmp_path / "events.jsonl")
    day = coupling.load(tmp_path / "events.jsonl")
    before = coupling.clear(day)
    standing = before.trades[~before.trades.cancelled]
    assert (standing.volume * standing.length).sum() * day.session.hours == approx(before.zones.bought.sum())
    assert list(before.flows) == list(day.lines.index) and str(before.prices.index.tz) == "Europe/Brussels"
    busiest = before.flows.abs().sum().idxmax()
    changed = coupling.apply(
        day,
        [{"op": "remove_line", **day.lines.loc[busiest, ["from", "to"]]}, {"op": "withdraw_product", "product": "mic"}],
    )
    found = coupling.compare(before, coupling.clear(changed))
    assert (found.welfare, found.topology.status[busiest], len(found.gains)) == (None, "removed", 0)
    assert "acts on another kind of market" in repr(changed) and "Mean price" in repr(found)


def test_printed_forms_are_short_and_names_stay_text():
    day = coupling.generate(
        recipe="plain_europe",
        mtu_minutes=60,
        steps=2,
        blocks=0,
        scalable_orders=0,
        mic_orders=0,
        flexible_orders=0,
        merit_orders=0,
        flow_based_rows=0,
        cable_rules=False,
    )
    result = coupling.clear(day, first_solution=True)
    assert all(len(repr(each).splitlines()) < 25 for each in (day, result, coupling.compare(result, result)))
    assert repr(result).endswith("40 more.")
    name = "<b>A"
    found = compared(islands(name), CABLE | {"from": name})
    assert (name in repr(found), name in found._repr_html_(), "&lt;b&gt;A" in found._repr_html_()) == (
        True,
        False,
        True,
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: coupling.apply(islands(), [CABLE | {"to": "C"}]), r"operations\[0\].to: unknown zone 'C'; .* A, B"),
        (lambda: coupling.apply(islands(), [CABLE, CABLE | {"loss": 2}]), r"operations\[1\].loss: expected a number"),
        (lambda: coupling.apply(islands(), CABLE | {"mw": 1}), r"operations\[0\].mw: unknown field; add_line has from"),
        (lambda: coupling.apply(islands(), CABLE | {"tariff": np.nan}), r"operations\[0\].tariff: expected a number"),
        (lambda: coupling.apply(islands(), [{"op": "cable"}]), r"operations\[0\].op: unknown value .*add_line"),
        (lambda: coupling.apply(islands(), [CABLE], seed="one"), "seed: expected a"),
        (lambda: coupling.apply("day.json", [CABLE]), "day: expected what coupling.load, generate or apply gives"),
        (lambda: coupling.clear(islands(), time_limit=0), "time_limit: expected a number above 0"),
        (lambda: coupling.clear(islands(), engine="euphemia"), "engine: unknown value .*production"),
        (lambda: coupling.compare(coupling.generate(steps=2), None), "before: expected what coupling.clear gives"),
        (lambda: coupling.generate("3 Feb"), "day: expected a date such as"),
        (lambda: coupling.generate(recipe="world"), "recipe: unknown value .*europe"),
        (lambda: coupling.generate(block=3), "block: unknown field; a recipe has zones"),
        (lambda: coupling.generate(zones="FR"), "zones: expected a list"),
        (lambda: coupling.generate(mtu_minutes=5), "mtu_minutes: expected 15, 30 or 60"),
        (lambda: coupling.load("missing.json"), "missing.json: cannot be read"),
        (lambda: coupling.load([]), "files: expected at least one path"),
        (lambda: coupling.load("day.csv", decimal_mark=","), "decimal_mark: unknown value .*comma"),
    ],
)
def test_an_error_names_the_field(call, message):
    with pytest.raises(coupling.InputError, match=f"^{message}"):
        call()


def test_the_list_of_operations_names_their_fields():
    assert coupling.operations().loc["scale_usage", ["required", "optional"]].tolist() == ["product, factor", "zones"]


def test_importing_loads_nothing_heavy_and_comparing_needs_neither_django_nor_pandas():
    script = """
import sys, coupling
assert "numpy" not in sys.modules and "compare" in dir(coupling)
result = coupling.clear(coupling.generate(steps=2, blocks=0))
print(coupling.compare(result, result))
assert not {"django", "pandas", "plotly"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True, cwd=ROOT)


def test_the_example_notebook_goes_from_a_made_up_day_to_the_map(tmp_path, monkeypatch):
    import nbclient
    import nbformat

    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    notebook = nbformat.read(ROOT / "docs" / "notebooks" / "market-effects.ipynb", 4)
    nbclient.execute(notebook, cwd=tmp_path)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert not [output for output in outputs if output.get("name") == "stderr"]
    drawn = outputs[-1].data["image/svg+xml"]
    assert "Map. Illustrative: change in total surplus" in drawn and "ES → FR" in drawn
    assert (tmp_path / "effects.xlsx").exists()
