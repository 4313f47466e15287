"""A change that would take a session past a limit is refused before any run, growth included."""

import pytest

from assessment.impact import starting
from assessment.impact.models import Assessment
from assessment.impact.preview.previewing import preview_of
from core.errors import RefusedError


def steps(factor):
    return {"operations": [{"op": "scale_usage", "product": "curves", "factor": factor}]}


@pytest.fixture
def european(world):
    """Only its totals: 800,000 steps, where the limit is 10 million and a year's growth is a tenth."""
    session = world.data_set().sessions.get()
    session.totals["by_product"]["curves"] = {session.zones[0]: 800_000}
    session.save()
    return session.data_set


def test_the_preview_the_trial_run_and_the_assessment_all_refuse_twelvefold_steps(world, european):
    rfc, _ = world.checked(**steps(12)), world.checked()
    for attempt in (
        lambda: world.start(rfc.window),
        lambda: starting.try_request(world.staff, rfc, data_set=european),
        lambda: preview_of(rfc),
    ):
        with pytest.raises(
            RefusedError, match=f"^{rfc.reference} cannot run .* 10,000,000 curve steps, once .* growth"
        ):
            attempt()
    assert not Assessment.objects.exists()


def test_requests_that_fit_alone_are_named_together(world, european):
    first = world.checked(**steps(11))
    world.assessed(first.window)
    second = world.checked(**steps(2))
    with pytest.raises(RefusedError, match=f"{first.reference} and {second.reference} together cannot run"):
        world.start(first.window)
