from io import BytesIO
from itertools import combinations
from xml.etree.ElementTree import fromstring

import openpyxl
import pytest
import typst

from coupling.changes.zones.add import SplitZone
from coupling.changes.zones.offshore import AddOffshoreZone
from coupling.effects import tables
from coupling.effects.comparing import compare
from coupling.effects.drawing.bars import draw_gains
from coupling.effects.drawing.map import draw_map
from coupling.effects.drawing.places import EUROPE, places
from coupling.effects.drawing.prices import draw_prices, most_moved
from coupling.effects.drawing.svg import BLUES, ORANGES
from coupling.effects.workbook import workbook
from coupling.errors import InputError
from coupling.generator.geography import ZONES
from tests.coupling.effects.cases import effects_of, figures_of, islands, new_line
from tests.coupling.markets import curve, market


def zones_drawn(svg):
    groups = fromstring(svg).findall("{*}g")
    return {group.findtext("{*}title"): group.find("{*}rect").get("fill") for group in groups}


def sheets_of(content):
    """Each as a list of its rows, by their headings."""
    book = openpyxl.load_workbook(BytesIO(content))
    assert not [cell for sheet in book for row in sheet.rows for cell in row if cell.data_type == "f" or cell.hyperlink]
    rows = {sheet.title: list(sheet.values) for sheet in book}
    summary = dict(rows.pop("Summary"))
    return {"Summary": summary} | {
        name: [dict(zip(own[1], row, strict=True)) for row in own[2:]] for name, own in rows.items()
    }


def test_the_map_colours_each_zone_by_its_effect_and_draws_the_change_of_flow():
    effects = new_line()
    assert zones_drawn(draw_map(effects, "consumers")) == {
        "A: -2,000 EUR a day": ORANGES[2],
        "B: +6,000 EUR a day": BLUES[2],
    }
    assert zones_drawn(draw_map(effects, "price")) == {"A: +10.00 EUR/MWh": ORANGES[2], "B: -30.00 EUR/MWh": BLUES[2]}
    [border] = [each for each in fromstring(draw_map(effects)).findall("{*}line") if len(each)]
    assert (border.findtext("{*}title"), bool(border.get("stroke-dasharray"))) == ("A → B: +50.0 MW", True)
    with pytest.raises(InputError, match="colour: 'red' is not one of total, consumers"):
        draw_map(effects, "red")


def test_the_halves_of_a_zone_show_one_gain_and_made_up_orders_are_marked():
    split = effects_of(islands(), SplitZone(zone="A", new_zone="S", share=0.5, capacity=99))
    assert list(zones_drawn(draw_map(split))) == ["A: none found", "B: none found", "S: together with A, none found"]
    offshore = effects_of(islands(), AddOffshoreZone(new_zone="W", wind=50, shores=("B",), capacity=50))
    for drawn in (draw_map(offshore), draw_gains(offshore), draw_prices(offshore, "W")):
        assert fromstring(drawn).findtext("{*}text").startswith("Illustrative: ")


def test_every_zone_has_a_place_of_its_own_and_an_unknown_one_lies_by_its_neighbours():
    near = {zone: [] for zone in ZONES} | {"Island": ["PT"], "Islet": ["Island"], "Alone": [], "DE": ["DE_LU"]}
    found = places(near)
    assert all(abs(a[0] - b[0]) > 0.8 or abs(a[1] - b[1]) > 0.65 for a, b in combinations(found.values(), 2))
    for zone, other in (("Island", "PT"), ("Islet", "Island"), ("DE", "DE_LU")):
        assert abs(complex(*found[zone]) - complex(*found[other])) < 1.3
    assert places({"no2": [], "IT-North": []}) == {"no2": EUROPE["NO_2"], "IT-North": EUROPE["NORD"]}


def test_a_zones_name_stays_text_in_the_drawings_and_the_workbook(tmp_path):
    west, east = '=1+1<b a="&', "https://example.org"
    effects = new_line(west, east)
    assert (most_moved(effects), next(iter(zones_drawn(draw_map(effects))))) == (
        [east, west],
        f"{west}: +1,600 EUR a day",
    )
    for name, drawn in enumerate([draw_map(effects), draw_gains(effects), draw_prices(effects, west)]):
        assert not [each for each in fromstring(drawn).iter() if "style" in each.attrib or each.tag.endswith("}b")]
        (tmp_path / f"{name}.svg").write_text(drawn)
    (tmp_path / "all.typ").write_text('#image("0.svg") #image("1.svg") #image("2.svg")')
    assert typst.compile(tmp_path / "all.typ", ignore_system_fonts=True).startswith(b"%PDF")
    assert [row["Zone"] for row in sheets_of(workbook(effects, "=A1"))["Zones"]] == [west, east]


def test_a_zone_whose_prices_flatten_around_the_same_mean_is_not_called_unchanged():
    def day(*prices):
        sellers = [curve("sell", (price, 200), period=period) for period, price in enumerate(prices, 1)]
        return market(periods=2, curves=[*sellers, *(curve("buy", (100, 100), period=each) for each in (1, 2))])

    prices = tables.means(compare(figures_of(day(-10, 90)), figures_of(day(30, 50))))[1]
    assert (prices.rows, prices.others) == ([["A", "none found", "40.00", "100.00 → 20.00", "1.00 → 0.00", "0.00"]], [])


def test_the_workbook_and_the_tables_have_the_worked_figures():
    effects = new_line()
    sheets = sheets_of(workbook(effects))
    assert list(sheets) == ["Summary", "Gains", "Zones", "Borders", "Prices by hour", "Flows by hour"]
    assert {*effects.headline, *effects.caveats} < sheets["Summary"].keys()
    assert sheets["Summary"]["Change in welfare (EUR)"] == 4_600
    assert [row["Total (EUR)"] for row in sheets["Gains"]] == [4_600, 1_600, 3_000]
    assert [sheets["Zones"][1][f"Mean price: {side} (EUR/MWh)"] for side in ("before", "after", "change")] == [
        80,
        50,
        -30,
    ]
    assert list(sheets["Prices by hour"][3].values()) == ["B", "01:00", 80, 50, -30]
    assert [table.rows[:2] for table in tables.means(effects)] == [
        [["All zones", "+4,000", "-1,800", "+2,400", "+4,600"], ["B", "+6,000", "-4,200", "+1,200", "+3,000"]],
        [
            ["B", "-30.00", "80.00 → 50.00", "0.00", "0.00", "0.00"],
            ["A", "+10.00", "10.00 → 20.00", "0.00", "0.00", "0.00"],
        ],
        [["A → B (new)", "+50.0", "0.0 → 50.0", "0 → 100", "none → 2.00", "none → 0.0"]],
        [["All zones", "400", "400 → 410", "0.0", "0.0", "0.0"], ["A", "200", "200 → 300", "0.0", "0.0", "0.0"]],
    ]
