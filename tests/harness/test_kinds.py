import gzip
from datetime import date

import pytest

from accounts.models import Market
from coupling.changes.products.scale import ScaleUsage
from coupling.changes.trading import ScaleOrderRate
from coupling.continuous import StreamRecipe, generate_stream
from coupling.generator import generate_session
from harness.kinds import AUCTIONS, STREAMS, kind_of, kind_of_day, kind_of_recipe
from harness.recipe import Recipe, Setup
from harness.rules.verdict import Timing

DAY = date(2026, 3, 1)
MORE = {"blocks": ScaleUsage("blocks", 2), "orders": ScaleOrderRate(2)}


@pytest.fixture(params=["auction", "stream"])
def day(request):
    if request.param == "auction":
        return generate_session(DAY, 0, steps=2, blocks=2)
    return generate_stream(DAY, 0, StreamRecipe(mtu_minutes=60, events=200))


def recipe_for(kind):
    setup = Setup.bundled(kind.engine)
    return Recipe(baseline=(), change=tuple(MORE.values()), seed=1, before=setup, after=setup, time_limit=60)


def test_each_market_has_its_kind():
    assert [kind_of(market) for market in Market.values] == [AUCTIONS, AUCTIONS, STREAMS]


def test_a_day_keeps_its_hash_through_a_file(day, tmp_path):
    kind = kind_of_day(day)
    path = tmp_path / f"day.{kind.suffix}.gz"
    path.write_bytes(gzip.compress(kind.encode(day)))
    assert kind.hash(kind.read(path)) == kind.hash(kind.parse(path.read_bytes(), path.name)) == kind.hash(day)
    assert kind.network(day).delivery_day == DAY


def test_only_the_operations_of_its_own_market_act_on_a_day(day):
    kind = kind_of_day(day)
    product = {AUCTIONS: "blocks", STREAMS: "orders"}[kind]
    before, after = kind.sides(day, recipe_for(kind))
    assert kind.acting(MORE.values()) == (MORE[product],)
    assert kind.counts(after)[product] == 2 * kind.counts(before)[product] > 0


def test_a_side_does_the_same_work_on_every_run(day):
    recipe = recipe_for(kind_of_day(day))
    first, second = (kind_of_recipe(recipe).time(day, day, recipe.before, recipe, {}) for _ in range(2))
    assert first.effort and first.fingerprint
    assert (first.effort, first.fingerprint) == (second.effort, second.fingerprint)


@pytest.mark.parametrize("kind", [AUCTIONS, STREAMS], ids=["auctions", "streams"])
def test_a_rise_in_any_one_indicator_fails(kind):
    thresholds, steady = kind.thresholds(), {key: [Timing("day", 0.1, 0.1)] for key in kind.indicators}
    assert list(thresholds.by_indicator) == list(kind.indicators)
    assert kind.judge(steady, thresholds).verdict == "positive"
    for key in kind.indicators:
        assert kind.judge(steady | {key: [Timing("day", 0.1, 0.3)]}, thresholds).verdict == "negative"
