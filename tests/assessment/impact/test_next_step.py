"""The server and `changegate assess` follow one function, so the same times lead both to the same trials."""

import json
import random
from collections import Counter
from dataclasses import asdict
from datetime import date

import pytest

from assessment.impact import running
from assessment.impact.models import Measurement
from changegate.cli import main
from harness.pairing import SIDES
from harness.rules.verdict import MOST_REPEATS
from harness.runs import Run
from tests.world import fresh, session_bytes

FACTORS = (2, 3, 4)  # each request scales the blocks by one of these, by which its times are known
# What a request adds to 100 s, where 50 s is the threshold; and the noise.
SECONDS, NOISE = (0, 0, 0, 10, 25, 49, 51, 90), (0, 0.01, 0.2)


class Times:
    """Made up, and decided by the seed, the recipe and the round alone."""

    def __init__(self, seed):
        draw = random.Random(seed)
        self.seed, self.noise = seed, draw.choice(NOISE)
        self.added = {factor: draw.choice(SECONDS) for factor in FACTORS}
        self.asked = Counter()

    def two_more_rounds(self, recipe, measured):
        factors, grown = tuple(sorted(int(operation.factor) for operation in recipe.change)), bool(recipe.baseline)
        self.asked[factors, grown] += 1
        draw = random.Random(f"{self.seed} {factors} {grown} {len(measured.before_times)}")
        means = {"before": 100, "after": 100 + sum(self.added[factor] for factor in factors)}
        for side in SIDES * 2:
            measured = measured.with_run(side, Run(means[side] * (1 + self.noise * draw.random())))
        return measured


def on_the_server(world, window, times):
    assessment = world.start(window)
    while row := Measurement.objects.filter(state="waiting").first():
        measured = times.two_more_rounds(row.recipe, row.measured)
        Measurement.objects.filter(pk=row.pk).update(state="done", **asdict(measured))
        running.advance(assessment.pk)
    assert fresh(assessment).state == "done"
    return {
        tuple(sorted(each.operations[0]["factor"] for each in trial.assessed)): (trial.verdict, trial.marginal)
        for trial in assessment.trials.all()
        if len(trial.ranks) in (1, len(FACTORS))  # the others follow from priority, which files do not have
    }


@pytest.fixture
def by_the_command(tmp_path, monkeypatch, capsys):
    (tmp_path / "days").mkdir()
    (tmp_path / "days" / "1.json").write_bytes(session_bytes(date(2026, 3, 1)))
    arguments = ["assess", "--json", "--history", str(tmp_path / "days")]
    for factor in FACTORS:
        path = tmp_path / f"{factor}.json"
        path.write_text(json.dumps({"format": "change/1", "title": "More blocks", "operations": scaling(factor)}))
        arguments += ["--change", str(path)]

    def assess(times):
        monkeypatch.setattr("harness.measuring.time_pair", lambda by, known: times.two_more_rounds(by.recipe, known))
        assert main(arguments) == 0
        report = json.loads(capsys.readouterr().out)
        found = zip([FACTORS, *zip(FACTORS)], [report["combined"], *report["individual"]], strict=False)
        return {factors: (each["verdict"], each["marginal"]) for factors, each in found}

    return assess


def scaling(factor):
    return [{"op": "scale_usage", "product": "blocks", "factor": factor}]


def test_both_reach_the_same_trials_repeats_and_verdicts_from_the_same_times(world, by_the_command):
    *_, window = (world.checked(operations=scaling(factor)).window for factor in FACTORS)
    trials, measurements = set(), set()
    for seed in range(6):
        server, command = Times(seed), Times(seed)
        found = by_the_command(command)
        assert on_the_server(world, window, server) == found
        assert {asked: count for asked, count in server.asked.items() if asked[0] in found} == command.asked
        trials.add(len(found))
        measurements.update(command.asked.values())
    assert trials == {1, 1 + len(FACTORS)}
    assert measurements > {1, 1 + MOST_REPEATS}
