"""The server and `changegate assess` follow one function, so the same counts lead both to the same trials."""

import json
import random
from datetime import date

import pytest

from assessment.impact import starting
from assessment.jobs import confined
from changegate.cli import main
from harness import counting
from harness.rules.verdict import MOST_REPEATS
from tests.world import fresh, run_measurements, session_bytes

FACTORS = (2, 3, 4)  # each request scales the blocks by one of these, by which its work is known
DAYS = 9
# What each request adds to the work, in percent, where 50 is the threshold; and the noise of a draw.
CASES = [((0, 10, 10), 0.02), ((0, 50, 200), 0.05)]


def made_up_counts(monkeypatch, added, noise):
    """They are decided by the scenario alone. Returns the list of those that were asked for."""
    asked = []

    def count(scenario, *_):
        asked.append(key := scenario.key())
        percent = 100 + sum(added[FACTORS.index(operation.factor)] for operation in scenario.recipe.change)
        draw = random.Random(f"{scenario.stored} {scenario.recipe.seed} {percent} {len(scenario.recipe.baseline)}")
        return counting.Count(key, round(100 * percent * draw.gauss(1, noise)), 1.0, "", {})

    monkeypatch.setattr(confined, "count", count)
    monkeypatch.setattr(counting, "count", count)
    return asked


def scaling(factor):
    return [{"op": "scale_usage", "product": "blocks", "factor": factor}]


@pytest.fixture
def arguments(tmp_path):
    (tmp_path / "days").mkdir()
    for day in range(1, DAYS + 1):
        (tmp_path / "days" / f"{day}.json").write_bytes(session_bytes(date(2026, 3, day), 2))
    arguments = ["assess", "--json", "--cores", "1", "--history", str(tmp_path / "days")]
    for factor in FACTORS:
        path = tmp_path / f"{factor}.json"
        path.write_text(json.dumps({"format": "change/1", "title": "More blocks", "operations": scaling(factor)}))
        arguments += ["--change", str(path)]
    return arguments


@pytest.mark.parametrize(("added", "noise"), CASES)
def test_both_reach_the_very_same_figures(world, arguments, monkeypatch, capsys, added, noise):
    seed = starting.seed_of(world.data_set(days=DAYS, steps=2))
    asked = made_up_counts(monkeypatch, added, noise)
    assert main([*arguments, "--seed", str(seed)]) == 0
    report = json.loads(capsys.readouterr().out)
    found = [each["scenarios"] for each in (report["combined"], *report["individual"])]
    assert len(asked) == len(set(asked))

    *_, window = (world.checked(operations=scaling(factor)).window for factor in FACTORS)
    assessment = world.start(window)
    run_measurements()
    assert [trial.results for trial in fresh(assessment).trials.all()[: 1 + len(FACTORS)]] == found
    if report["individual"]:
        assert [each["partial"] for each in report["individual"]] == [False, False, True]
        assert max(each["draws"] for each in found[2].values()) == 1 + MOST_REPEATS
