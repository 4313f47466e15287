"""A go-live on another version of the algorithm needs a new assessment first (Art. 18(4))."""

from datetime import date

import pytest

from accounts import clock
from assessment.impact.engines import register as engines
from assessment.impact.models import Assessment
from changegate import steps
from core.errors import RefusedError
from rfc.services import delivery, originators
from tests.world import enter_times, fresh

TODAY = date(2027, 5, 10)


@pytest.fixture(autouse=True)
def vendor(settings):
    settings.OUTSIDE_ENGINES = {"vendor": ["vendor"]}


def register(world, version, since=TODAY):
    return engines.register_engine(
        world.secretariat, algorithm="day_ahead", version=version, engine="command:vendor", in_production_from=since
    )


def go_live(world, rfc, day=None):
    delivery.record_go_live(world.secretariat, rfc, day=day or clock.today(), note="As agreed.")
    return fresh(rfc).state


def reassess(world, rfc, user=None):
    form = {"day": clock.today(), "data_set": world.data_set().pk}
    return world.client(user or world.secretariat).post(f"/requests/{rfc.reference}/do/reassess/", form, follow=True)


def next_steps(rfc):
    return [step.what.partition(",")[0] for step in steps.steps_on(fresh(rfc))]


def test_it_goes_live_on_another_version_only_after_passing_on_it(world):
    rfc = world.decided()
    register(world, "Vendor 12")
    with pytest.raises(RefusedError, match="not assessed on Vendor 12"):
        go_live(world, rfc)
    assert "Assess it again" in next_steps(rfc)
    assert reassess(world, rfc, world.staff).status_code == 403

    assert "Reassessment" in reassess(world, rfc).text
    assert "being assessed again already" in reassess(world, rfc).text
    with pytest.raises(RefusedError, match="not assessed on Vendor 12"):
        go_live(world, rfc)
    enter_times()
    again = Assessment.objects.first()
    assert (again.engine_version, again.baseline) == ("Vendor 12", [])
    assert "May go live" in world.client(world.staff).get(again.get_absolute_url()).text
    assert ("Record the go-live" in next_steps(rfc), go_live(world, rfc)) == (True, "implemented")


def test_requests_accepted_together_must_pass_together_again(world):
    first, second = world.checked(), world.checked()
    world.assessed(first.window)
    world.decide(world.ballot(first.window))
    register(world, "Vendor 12")
    reassess(world, second)
    enter_times({first: 30, second: 30})
    assert go_live(world, first) == "implemented"
    with pytest.raises(RefusedError, match="did not pass its assessment on Vendor 12"):
        go_live(world, second)
    originators.postpone(world.staff, fresh(second), go_live=date(2028, 9, 1), reason="To lighten it.")
    assert fresh(second).state == "submitted"


def test_the_version_of_the_day_that_it_went_live_counts(world, time_machine):
    rfc = world.decided()
    register(world, "Vendor 12", since=date(2027, 6, 1))
    time_machine.move_to(date(2027, 6, 10))
    with pytest.raises(RefusedError, match="Vendor 12, which is in production on 1 June 2027"):
        go_live(world, rfc, date(2027, 6, 1))
    assert go_live(world, rfc, date(2027, 5, 31)) == "implemented"


def test_a_request_goes_live_on_the_version_that_it_brings(world):
    register(world, "Vendor 11", since=date(2027, 1, 1))
    new = register(world, "Vendor 12", since=None)
    rfc = world.decided(operations=[{"op": "use_engine", "version": "Vendor 12"}])
    engines.redate_engine(world.secretariat, new, in_production_from=TODAY)
    assert go_live(world, rfc) == "implemented"


def test_no_new_assessment_is_offered_on_the_same_version_or_made_on_made_up_data(world, settings):
    rfc = world.decided()
    assert "Only an accepted request that goes live on another version" in reassess(world, rfc).text
    register(world, "Vendor 12")
    settings.DEMO = False
    assert "supports no decision" in reassess(world, rfc).text
    assert Assessment.objects.count() == 1
