import pytest

from tests.assessment.impact.test_effects import CABLE, SPLIT, stored
from tests.assessment.impact.test_verdicts import simulate
from tests.browser.tour import Tour
from tests.world import in_days

pytestmark = pytest.mark.slow


def test_a_voter_reads_the_means_and_a_regulator_goes_on_to_a_days_hours(live_world, visit):
    world, tour = live_world, Tour(visit)
    stored(world, 1, 2, 3, 4)
    cable, _ = (
        world.checked(title=title, operations=[operation], go_live=in_days(500))
        for title, operation in (("A cable", CABLE), ("A split", SPLIT))
    )
    assessment = world.assessed(cable.window)
    voter = visit(world.voters[1], java_script_enabled=False).go(cable.get_absolute_url())
    voter.follow("Its market effects").sees("still being worked out")
    simulate()
    voter.go(cable.get_absolute_url()).follow("Its market effects").sees("rises by EUR 3,450 a day")
    voter.follow("Mean price").sees("Change in mean price").follow("A split").sees("S (new, from B)")
    assert not voter.main.get_by_role("heading", name="Prices by hour").count()
    with voter.page.expect_download() as download:
        voter.main.get_by_role("link", name="Download as Excel").click()
    assert download.value.suggested_filename == f"market-effects-{assessment.pk}-2.xlsx"

    regulator = tour.visitor(world.regulator).go(assessment.get_absolute_url())
    tour.check(regulator.follow("Market effects").sees("All combined"))
    regulator.follow("1. A cable").follow("1 March 2026").sees("rises by EUR 4,600 a day")
    tour.check(regulator.choose("Zone", "A").press("Show").sees("Prices in A").sees("This is one session"))
    regulator.follow("Back to the means").sees("rises by EUR 3,450 a day")
    assert not tour.faults, "\n".join(tour.faults)
