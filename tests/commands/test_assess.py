import json
import subprocess
import sys
from datetime import date

import psutil
import pytest

from changegate.cli import main
from coupling import limits
from coupling.files.session_reader import parse_session
from coupling.usage import count_by_zone
from tests.known_answers import DATA, needs_data
from tests.world import session_bytes

HEAVY = [
    {"op": "scale_usage", "product": "blocks", "factor": 100},
    {"op": "scale_usage", "product": "curves", "factor": 10},
]


@pytest.fixture
def arguments(tmp_path):
    (tmp_path / "days").mkdir()
    for day in (1, 2):
        (tmp_path / "days" / f"{day}.json").write_bytes(session_bytes(date(2026, 3, day), steps=40))

    def arguments(*changes, history=tmp_path / "days"):
        flags = ["assess", "--history", str(history)]
        for number, operations in enumerate(changes):
            path = tmp_path / f"change{number}.json"
            path.write_text(json.dumps({"format": "change/1", "title": f"[red]No. {number}", "operations": operations}))
            flags += ["--change", str(path)]
        return flags

    return arguments


def test_a_negative_combination_is_assessed_one_by_one_in_the_order_of_the_files(arguments, capsys):
    assert main([*arguments([], HEAVY), "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert [each["verdict"] for each in (report["combined"], *report["individual"])] == [
        "negative",
        "positive",
        "negative",
    ]
    assert list(report["combined"]["scenarios"]) == ["historical", "near_future"]


def test_the_table_gives_the_verdict_the_thresholds_and_titles_as_written(arguments, capsys):
    assert main(arguments(HEAVY)) == 0
    output = capsys.readouterr()
    for text in ("All changes combined: fails", "[red]No. 0, alone: fails", "at most +50%", "Euphemia"):
        assert text in output.out
    assert "100%" in output.err


def test_any_number_of_cores_gives_the_very_same_report(arguments, capsys, monkeypatch):
    monkeypatch.setattr("harness.local_trials.BRIEF_SECONDS", 0)
    reports, children = [], psutil.Process().children()
    for cores in "12":
        assert main([*arguments([HEAVY[0] | {"factor": 2}]), "--json", "--cores", cores]) == 0
        reports.append(capsys.readouterr())
    assert (reports[0].out, "Expect 8 runs" in reports[1].err) == (reports[1].out, True)
    assert psutil.Process().children() == children
    report = json.loads(reports[0].out)
    result = report["combined"]["scenarios"]["historical"]
    assert result["increase_percent"] == pytest.approx(result["effort_increase_percent"], abs=0.01)
    assert (result["mean_before_seconds"], report["within_europe"]) == (135, False)
    assert 0 < report["share_of_europe"] < 0.05


@pytest.mark.slow
def test_within_europe_a_change_in_one_zone_weighs_less(arguments, capsys):
    rises = []
    for more in ([], ["--within-europe"]):
        assert main([*arguments([HEAVY[1] | {"zones": ["NORD"]}]), "--json", "--sample", "1", *more]) == 0
        report = json.loads(capsys.readouterr().out)
        rises.append(report["combined"]["scenarios"]["historical"]["increase_percent"])
    assert (rises[1] < rises[0] / 2, "rest of Europe is made up" in report["note"]) == (True, True)


def test_changes_that_conflict_draw_a_warning(arguments, capsys):
    limits = [[{"op": "limit_usage", "product": "flexible", "most": most}] for most in (1, 2)]
    assert main([*arguments(*limits), "--json", "--sample", "1"]) == 0
    assert "change0.json sets the limit on flexible orders to 1" in json.loads(capsys.readouterr().out)["warnings"][-1]


def test_a_change_that_growth_takes_past_a_limit_is_refused_before_any_run(arguments, capsys):
    blocks = sum(count_by_zone(parse_session(session_bytes(date(2026, 3, 1), steps=40), ""))["blocks"].values())
    factor = (0.95 * limits.BLOCKS / blocks) ** 0.5
    assert main(arguments([], [{"op": "scale_usage", "product": "blocks", "factor": factor}] * 2)) == 2
    said = capsys.readouterr().err
    assert ("change1.json: on 1.json" in said, "anticipated growth" in said, "Combined" in said) == (True, True, False)


def test_a_day_with_no_solution_until_the_change_gives_no_verdict(arguments, tmp_path, capsys):
    day = json.loads(session_bytes(date(2026, 3, 1)))
    stuck = day["zones"][0]
    periods = len(day["lines"][0]["forward"])
    day["zones"].append(stuck | {"id": "ISLE", "net_position_min": [10] * periods})
    (tmp_path / "stuck").mkdir()
    (tmp_path / "stuck" / "day.json").write_text(json.dumps(day))
    assert main([*arguments([{"op": "remove_zone", "zone": "ISLE"}], history=tmp_path / "stuck"), "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert (report["combined"]["verdict"], report["individual"]) == ("no verdict", [])


def test_it_needs_no_server_and_leaves_no_files(arguments, tmp_path):
    (tmp_path / "here").mkdir()
    command = [sys.executable, "-m", "changegate", *arguments([]), "--json"]
    report = json.loads(subprocess.run(command, cwd=tmp_path / "here", env={}, check=True, capture_output=True).stdout)
    assert (report["combined"]["verdict"], report["individual"]) == ("positive", [])
    assert list((tmp_path / "here").iterdir()) == []


@needs_data
@pytest.mark.parametrize(("operations", "verdict"), [([], "positive"), (HEAVY, "negative")])
def test_on_real_italian_days(arguments, capsys, operations, verdict):
    assert main([*arguments(operations, history=DATA / "italy"), "--json", "--sample", "3"]) == 0
    assert json.loads(capsys.readouterr().out)["combined"]["verdict"] == verdict


@pytest.mark.parametrize(
    ("operations", "message"),
    [
        ([HEAVY[0] | {"zones": ["North"]}], "change0.json: operations[0].zones[0]: unknown zone 'North'"),
        ([HEAVY[0] | {"factor": "3"}], "change0.json: operations[0].factor: expected a number"),
        ([HEAVY[0]] * 2, "change0.json: on 1.json, the change would give a session more than the limit"),
    ],
)
def test_a_bad_change_exits_with_2(arguments, capsys, operations, message):
    assert main(arguments(operations)) == 2
    output = capsys.readouterr()
    assert (message in output.err, output.out) == (True, "")


def test_a_bad_session_or_folder_exits_with_2(arguments, tmp_path, capsys):
    assert main(arguments([], history=tmp_path / "nowhere")) == 2
    (tmp_path / "days" / "3.json").write_text('{"format": "session/1"}')
    assert main(arguments([])) == 2
    assert "3.json: the field 'delivery_day' is missing" in capsys.readouterr().err
