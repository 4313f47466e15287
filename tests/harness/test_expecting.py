"""The time that is expected before a start."""

from datetime import date

from pytest import approx

from coupling.changes.apply import apply_operations
from coupling.changes.reserves.co_optimise import CoOptimise
from coupling.generator import generate_session
from harness.expecting import expected
from harness.recipe import Recipe, Setup
from harness.rules.totals import usage_of

SETUP = Setup.bundled("production")


def seconds(session, *change):
    recipe = Recipe(baseline=(), change=change, seed=1, before=SETUP, after=SETUP, time_limit=60)
    return expected([(usage_of(session), recipe)]).seconds


def test_reserves_that_a_change_brings_are_expected_to_take_as_long_as_stored_ones():
    session = generate_session(date(2026, 3, 1), 0, steps=6, blocks=6)
    for change in (CoOptimise(), CoOptimise(zones=session.zones.id[:1], offers=20)):
        changed = apply_operations(session, [change], 1)
        assert seconds(session, change) == approx(seconds(changed), rel=0.05)
        assert seconds(changed, change) == approx(seconds(changed))
        assert seconds(changed) > 1.5 * seconds(session)
