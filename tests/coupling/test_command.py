import json
import os
import subprocess
import sys

import pytest

from coupling.__main__ import main
from tests.coupling.markets import block, curve, document, line

SESSION = document(
    zones=("A", "B"),
    lines=[line([30], [30])],
    curves=[curve("sell", (10, 100)), curve("buy", (50, 100), zone="B")],
    blocks=[block("x", "sell", 20, [10], zone="B")],
)


@pytest.fixture
def arguments(tmp_path):
    def arguments(session, out="result.json"):
        (tmp_path / "day.json").write_text(json.dumps(session))
        return ["clear", str(tmp_path / "day.json"), "--out", str(tmp_path / out)]

    return arguments


def test_the_command_writes_a_result_without_django(arguments, tmp_path):
    environment = os.environ | {"DJANGO_SETTINGS_MODULE": "no.such.settings"}
    subprocess.run([sys.executable, "-m", "coupling", *arguments(SESSION)], env=environment, check=True)
    result = json.loads((tmp_path / "result.json").read_text())
    expected = {
        "status": "optimal",
        "welfare": 1500,
        "prices": {"A": [10], "B": [50]},
        "net_positions": {"A": [30], "B": [-30]},
        "flows": {"A-B": [30]},
        "curves": [30, 40],
        "blocks": {"x": 1},
        "complex": {},
    }
    assert {key: result[key] for key in expected} == expected
    assert 1500 <= result["bound"] <= 1501
    assert result["first_solution_seconds"] > 0


@pytest.mark.parametrize(
    ("session", "flags", "code", "message"),
    [
        (SESSION | {"periods": 0}, [], 2, "day.json: periods:"),
        (SESSION | {"zones": [{"id": "A", "net_position_min": [31]}, {"id": "B"}]}, [], 1, "no valid result"),
        (SESSION, ["--parameter", "quick_dive_rounds=1.5"], 2, "quick_dive_rounds: expected a whole number"),
        (SESSION, ["--parameter", "rough_tolerance=nan"], 2, "rough_tolerance: expected a number of at least 0"),
        (SESSION, ["--time-limit", "1e-9"], 1, "within 1e-09 seconds"),
    ],
)
def test_only_a_day_with_no_solution_fails_with_a_file(arguments, tmp_path, capsys, session, flags, code, message):
    assert main([*arguments(session), *flags]) == code
    assert message in capsys.readouterr().err
    written = [json.loads(path.read_text())["status"] for path in tmp_path.glob("result.json")]
    assert written == (["no_solution"] if code == 1 else [])


@pytest.mark.parametrize("out", ["missing/result.json", "day.json"])
def test_a_bad_place_for_the_result_is_refused(arguments, capsys, out):
    assert main(arguments(SESSION, out)) == 2
    assert "--out" in capsys.readouterr().err


def test_the_verify_command_passes_a_written_result_and_names_what_a_spoiled_one_breaks(arguments, tmp_path, capsys):
    assert (
        main([*arguments(SESSION), "--work-limit", "50", "--extension", "5", "--parameter", "rough_tolerance=0"]) == 0
    )
    path = tmp_path / "result.json"
    verify, result = ["verify", str(tmp_path / "day.json"), str(path), "--ties"], json.loads(path.read_text())
    for spoiled, code, message in (
        ({}, 0, "valid: welfare EUR 1,500.00"),
        ({"flows": {"A-B": [31]}}, 1, "capacity: line A-B, period 1"),
        ({"flows": {}}, 2, "result.json: flows: 'A-B' is missing"),
    ):
        path.write_text(json.dumps(result | spoiled))
        assert main(verify) == code
        assert message in "".join(capsys.readouterr())
