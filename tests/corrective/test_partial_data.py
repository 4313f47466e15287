"""On partial data, a measure's limit on usage holds on the stored zones, and the made-up rest gives way alike."""

from dataclasses import replace
from datetime import date

import pytest

from assessment.impact.models import Assessment
from assessment.impact.runs.inputs import record_of
from assessment.studies.planning import plan_study
from assessment.studies.starting import start
from corrective.services import searching
from corrective.study import SEARCH
from coupling.changes.apply import apply_operations
from coupling.changes.counts import Counts
from coupling.changes.products.limit import LimitUsage
from coupling.generator import generate_session
from coupling.generator.recipe import EVERY_PRODUCT
from coupling.usage import count_by_zone
from harness import completing, replay
from harness.kinds import AUCTIONS
from harness.rules.baseline import operations_within_europe, undated
from rfc.models import Request
from tests.assessment.impact.test_by_work import part_of_europe  # noqa: F401
from tests.assessment.production import report, time_by_blocks
from tests.corrective.test_searching import LEGAL
from tests.corrective.trouble import OWN

DAY = date(2026, 3, 1)
CAP = {"op": "limit_usage", "product": "blocks", "most": 3, "zones": None}


@pytest.fixture
def partial(part_of_europe, monkeypatch):  # noqa: F811
    """Six stored blocks, and 60 made-up ones."""
    monkeypatch.setattr(completing, "EUROPE", replace(completing.EUROPE, blocks=80))
    return part_of_europe


def blocks(run, recipe=None):
    """The stored zones' and the made-up ones', without and with the change."""
    stored = run.session.load()
    own = [side.blocks.zone < len(stored.zones) for side in AUCTIONS.sides(stored, recipe or run.recipe)]
    return [(each.sum(), (~each).sum()) for each in own]


def first_run(assessment):
    return assessment.combined.measurements.filter(scenario="historical").first()


def test_in_the_search_and_in_its_replay(world, partial, tmp_path):
    report(world, [2_000], last=DAY, made_up=True)
    brief = {"own": [CAP], "usage": {"blocks": 6}, "range": {"blocks": 3}, "safeguard_percent": 0, "context": []}
    run = start(world.secretariat, plan_study(SEARCH, partial, "Search", brief)).trials.last().measurements.get()
    (own, rest), capped = blocks(run)
    assert (own, capped) == (6, (3, round(rest / 2)))
    assert rest > 20

    replay.pack(record_of(run), run.session.content(), tmp_path / "run.zip", with_scenarios=False)
    assert blocks(run, replay.unpack(tmp_path / "run.zip")[0].recipe)[1] == capped


@pytest.mark.parametrize("is_measure", [True, False])
def test_in_its_own_assessment_and_in_later_baselines(world, partial, is_measure):
    rfc = world.checked(operations=[CAP], **(OWN if is_measure else {}))
    assessment = world.start(rfc.window)
    (_, rest), capped = blocks(first_run(assessment))
    assert capped == (3, round(rest / 2)) if is_measure else sum(capped) == 3

    Assessment.objects.update(state="done")
    in_force = {"applies_from": date(2027, 6, 30), "applies_until": date(2030, 1, 1)} if is_measure else {}
    Request.objects.filter(pk=rfc.pk).update(state="accepted", **in_force)
    assert blocks(first_run(world.start(world.checked().window)))[0] == capped


def test_a_legal_requirements_limits_are_parts_of_the_stored_zones_usage(world, partial):
    rfc = world.checked(operations=[{"op": "scale_usage", "product": "blocks", "factor": 4}], **LEGAL)
    failed = world.assessed(rfc.window, {rfc: 300})
    study = time_by_blocks(searching.find_measure(world.secretariat, failed).study)
    caps = [row["operations"][0] for row in study.findings["measures"] if row["operations"][0]["op"] == "limit_usage"]
    # 24 blocks, and 28.8 a year ahead. Each limit is 75%, 50% or 25% of their mean, less the safeguard.
    assert sorted({cap["most"] for cap in caps if cap["product"] == "blocks"}) == pytest.approx([6, 13, 19], abs=1)


def test_a_zone_that_is_split_from_a_stored_one_counts_too():
    splits = [
        {"op": "split_zone", "zone": zone, "new_zone": f"{zone}2", "share": 0.5, "capacity": 100} for zone in "AB"
    ]
    (*_, cap), _ = operations_within_europe(DAY, [undated(splits), undated([CAP], measure=True)], ["A"])
    assert cap.counted_in == ("A", "A2")


@pytest.mark.parametrize("product", ["blocks", "complex", "curves", "merit_orders"])
@pytest.mark.parametrize("part", [0.5, 1])
def test_the_other_zones_give_way_only_as_far_as_the_counted_ones(product, part):
    session = generate_session(DAY, 0, EVERY_PRODUCT)
    before = count_by_zone(session)[product]
    zone, own = next(iter(before.items()))
    cap = LimitUsage(product, int(own * part), counted_in=(zone,))
    after = count_by_zone(apply_operations(session, [cap], 1))[product]
    assert after.get(zone, 0) == cap.most
    assert sum(after.values()) == pytest.approx(sum(before.values()) * cap.most / own, abs=0.5)
    cap.project(counts := Counts(count_by_zone(session), session.mtu_minutes, {}))
    assert counts.total(product) == pytest.approx(sum(after.values()))
