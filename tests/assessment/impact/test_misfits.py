"""An accepted change that no longer fits a session stops no later assessment."""

from datetime import date

import pytest

from assessment.impact import summary
from coupling.changes.preview import preview
from coupling.changes.products.limit import LimitUsage
from coupling.changes.zones.remove import MergeZones
from coupling.errors import InputError
from coupling.files.session_reader import session_from_data
from coupling.files.session_writer import encode_session
from coupling.generator import generate_data
from coupling.generator.recipe import Recipe as Market
from harness import session_cache
from harness.kinds import AUCTIONS
from harness.pairing import UNMEASURED
from harness.recipe import Recipe, Setup
from harness.runners import LocalRunner
from rfc.models import Request
from tests.assessment.impact.test_by_work import cleared  # noqa: F401
from tests.sessions import store
from tests.world import fresh, run_measurements

MERGE = MergeZones(("FR", "SE_3"), "BOTH")
FEWER = LimitUsage("blocks", 1)


@pytest.fixture(scope="module")
def two_regions():
    market = Market(zones=("FR", "BE", "NL", "SE_2", "SE_3", "SE_4"), steps=2, blocks=4, flow_based_rows=4)
    session = session_from_data(generate_data(date(2026, 3, 1), 0, market))
    assert len(session.regions) == 2
    return session


def recipe(baseline, change):
    setup = Setup.bundled("production")
    return Recipe(baseline=baseline, change=change, seed=1, before=setup, after=setup, time_limit=60)


def test_the_assessment_gets_its_verdict_and_says_what_was_left_out(world, two_regions, cleared):  # noqa: F811
    store(world.secretariat, encode_session(two_regions), name="day_ahead")
    merge = {"op": "merge_zones", "zones": ["FR", "SE_3"], "into": "BOTH"}
    Request.objects.filter(pk=world.checked().pk).update(state="accepted", operations=[merge])
    assessment = world.start(world.checked().window)
    run_measurements()
    assert fresh(assessment).combined.verdict
    page = world.client(world.staff).get(assessment.get_absolute_url()).text
    assert f"“{MERGE}” does not fit: zones of the flow-based regions" in page
    assert "left out of 1 session," in page
    assert "Left out" in dict(summary.method(fresh(assessment)))


def test_it_is_known_of_a_session_that_is_built_for_another_engine(two_regions):
    (sentence,) = session_cache.passed_over(encode_session(two_regions), "day.json", recipe((MERGE,), ()))
    assert sentence.startswith(f"“{MERGE}” does not fit")


def test_the_rest_of_the_baseline_acts_in_a_timed_run_and_in_a_preview(two_regions):
    measured = LocalRunner(two_regions, recipe((MERGE, FEWER), ()), {}).prepare(UNMEASURED)
    assert (measured.after_usage["blocks"], len(measured.passed_over)) == (1, 1)
    assert [each.before for each in preview(two_regions, [MERGE, FEWER], [], 1).totals if each.key == "blocks"] == [1]


@pytest.mark.parametrize(
    ("baseline", "change", "cause"),
    [((), MERGE, "cannot be merged"), ((MERGE,), LimitUsage("blocks", 1, ("BOTH",)), "needs the zone BOTH")],
)
def test_a_request_that_does_not_fit_or_needs_what_was_left_out_is_refused(two_regions, baseline, change, cause):
    with pytest.raises(InputError, match=cause):
        AUCTIONS.sides(two_regions, recipe(baseline, (change,)))
