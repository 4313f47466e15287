import pytest

from tests.assessment.impact.test_effects import CABLE, assessed, stored
from tests.assessment.impact.test_verdicts import simulate


@pytest.mark.slow
def test_the_map_is_never_cut_short_and_the_charts_stand_side_by_side(live_world, visit):
    world = live_world
    stored(world, 1)
    assessment = assessed(world, CABLE)
    simulate()
    page = visit(world.regulator).go(f"/assessments/{assessment.pk}/effects/").page
    assert page.get_by_role("region", name="Map").evaluate("map => getComputedStyle(map).maxHeight") == "none"
    first, second = (each.bounding_box() for each in page.locator("#hours svg").all())
    assert first["y"] == second["y"] and first["x"] < second["x"]
