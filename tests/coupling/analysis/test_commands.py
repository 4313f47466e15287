"""`python -m coupling compare` and `changegate assess --effects` give what Python gives."""

import json

import msgspec
import pytest
from pytest import approx

import coupling
from changegate import assess
from coupling.__main__ import main
from coupling.effects.method import DRAWS, seed_of_draw
from coupling.effects.summary import Effects
from tests.coupling.analysis.test_interface import CABLE, saved
from tests.coupling.effects.cases import islands
from tests.coupling.effects.test_showing import sheets_of
from tests.coupling.markets import line

SPLIT = {"op": "split_zone", "zone": "ES", "new_zone": "S", "share": 0.5, "capacity": 20}


def change_file(folder, *operations, name="change.json"):
    (folder / name).write_text(json.dumps({"format": "change/1", "operations": operations}))
    return str(folder / name)


def test_compare_prints_the_effects_and_writes_the_workbook_and_the_map(tmp_path, capsys):
    book, drawing = tmp_path / "effects.xlsx", tmp_path / "map.svg"
    files = [str(saved(tmp_path, islands())), change_file(tmp_path, CABLE)]
    assert main(["compare", *files, "--xlsx", str(book), "--map", str(drawing)]) == 0
    text = " ".join(capsys.readouterr().out.split())
    for words in ("rises by EUR 4,600 a day", "B +6,000 -4,200 +1,200 +3,000", "A → B (new) +50.0", "not Euphemia"):
        assert words in text
    assert [row["Total (EUR)"] for row in sheets_of(book.read_bytes())["Gains"]] == approx([4_600, 1_600, 3_000])
    assert "B: +3,000 EUR a day" in drawing.read_text()


def test_the_commands_and_python_agree_on_a_change_that_involves_chance(tmp_path, capsys):
    (history := tmp_path / "days").mkdir()
    day = coupling.generate("2026-03-03", zones=["ES", "PT"], steps=6, blocks=20)
    path, split = saved(history, day.session), change_file(tmp_path, SPLIT)
    draws = [coupling.clear(coupling.apply(day, SPLIT, seed_of_draw(1, draw))) for draw in range(DRAWS)]
    expected = coupling.compare(coupling.clear(day), draws).effects
    assert expected.total.total.spread > 0

    assert main(["compare", str(path), split, "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    changes = ["--change", split, "--change", change_file(tmp_path, name="nothing.json")]
    assert assess.main(["--history", str(history), *changes, "--cores=1", "--seed=0", "--effects", "--json"]) == 0
    assessed = json.loads(capsys.readouterr().out)["effects"]
    for found in msgspec.convert([printed, assessed["combined"], assessed["individual"][0]], list[Effects]):
        assert (found.gains, found.zones, found.borders) == (expected.gains, expected.zones, expected.borders)
    assert assessed["individual"][1]["welfare"] == 0


@pytest.mark.slow
def test_large_days_are_cleared_side_by_side_with_the_same_result(tmp_path, capsys, monkeypatch):
    arguments = ["compare", str(saved(tmp_path, islands())), change_file(tmp_path, CABLE), "--json"]
    main(arguments)
    in_turn = capsys.readouterr().out
    monkeypatch.setattr("coupling.analysis.command.LARGE", 0)
    monkeypatch.delattr("coupling.auction.bundled.search")  # so that only another process can clear them
    assert (main(arguments), capsys.readouterr().out) == (0, in_turn)


def test_compare_says_which_side_has_no_result(tmp_path, capsys):
    day = saved(tmp_path, islands(lines=[line([50] * 2, [-50] * 2)]))
    assert main(["compare", str(day), change_file(tmp_path, {"op": "limit_net_position", "exports": 1})]) == 1
    assert "day.json: with the change, the session has no valid result" in capsys.readouterr().err


def test_assess_prints_the_effects_after_the_verdict(tmp_path, capsys):
    (history := tmp_path / "days").mkdir()
    saved(history, islands())
    assess.main(["--history", str(history), "--change", change_file(tmp_path, CABLE), "--cores", "1", "--effects"])
    assert "all changes combined The total surplus rises by EUR 4,600" in " ".join(capsys.readouterr().out.split())


@pytest.mark.parametrize(
    ("operation", "more", "message"),
    [
        (CABLE | {"to": "C"}, [], "change.json: operations[0].to: unknown zone 'C'"),
        (CABLE, ["--xlsx", "day.json"], "--xlsx would overwrite the session"),
        (CABLE, ["--xlsx", "out", "--map", "out"], "--map would overwrite the workbook"),
    ],
)
def test_compare_refuses_bad_input_and_writes_nothing(tmp_path, capsys, monkeypatch, operation, more, message):
    monkeypatch.chdir(tmp_path)
    assert main(["compare", str(saved(tmp_path, islands())), change_file(tmp_path, operation), *more]) == 2
    assert (message in capsys.readouterr().err, len(list(tmp_path.iterdir()))) == (True, 2)
