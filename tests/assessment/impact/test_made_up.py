"""What is made up tests the work of clearing. It decides nothing outside the demo, and is no effect on the market."""

from datetime import date

import pytest

from assessment.impact import starting
from assessment.impact.policies import DISCLOSURE, Disclosure
from changegate import steps
from core.errors import RefusedError
from tests.assessment.impact.test_assessing import use
from tests.assessment.impact.test_verdicts import simulate
from tests.assessment.trading import RATE, streams
from tests.sessions import store
from tests.transparency.crawler import read
from tests.world import BLOCKS, enter_times, session_bytes
from transparency.services.decisions import publish
from voting.models import Decision


@pytest.fixture
def in_earnest(settings):
    settings.DEMO = False


def real_data(world):
    return store(world.secretariat, session_bytes(date(2026, 3, 1)), name="real")


def test_made_up_data_supports_no_ballot_and_real_data_does(world, in_earnest):
    window = world.checked().window
    assessment = world.assessed(window)
    with pytest.raises(RefusedError, match="is made up, so it supports no decision"):
        world.ballot(window)
    page = world.client(world.secretariat).get(assessment.get_absolute_url()).text
    assert ("supports no decision" in page, "Open the ballot" in page) == (True, False)
    assert "Assess the window" in [step.what for step in steps.steps_for(world.secretariat)]

    starting.start_assessment(world.secretariat, window, data_set=real_data(world))
    enter_times()
    assert world.ballot(window).state == "open"


def test_made_up_data_is_never_chosen_by_itself(world, in_earnest):
    world.data_set()
    streams(world)
    rfc = world.checked(markets=["day_ahead", "continuous"], operations=[BLOCKS, RATE])
    form = world.client(world.secretariat).get(f"/windows/{rfc.window.pk}/do/assess/").context["form"]
    assert (form["data_set"].value(), form["continuous_data_set"].value()) == (None, None)
    with pytest.raises(RefusedError, match=r"There is no real .*continuous"):
        starting.start_assessment(world.secretariat, rfc.window, data_set=real_data(world))


def test_the_surplus_of_made_up_orders_is_never_a_finding(world):
    use(world, DISCLOSURE, Disclosure(least_days=1))
    invents = world.checked(operations=[{"op": "introduce_product", "product": "linked_blocks", "count": 40}])
    world.checked(operations=[{"op": "withdraw_product", "product": "exclusive_blocks"}])
    assessment = world.assessed(invents.window)
    simulate()
    world.decide(world.ballot(invents.window))
    client, report = world.client(world.staff), Decision.objects.get(request=invents)

    for found in (client.get(f"/api/v1/assessments/{assessment.pk}/").json()["summary"], report.report["assessment"]):
        made_up, real = (each["effect"] for each in found["requests"])
        assert (made_up["surplus"], made_up["prices"], found["effect"]["surplus"]) == (None, {}, None)
        assert (made_up["work_percent"] is None, real["surplus"] is None) == (False, False)
    assert "known, as its orders are made up" in client.get(assessment.get_absolute_url()).text
    assert "only with made-up orders" in client.get(report.get_absolute_url()).text
    publish(world.secretariat, invents)
    for suffix in ("", "pdf/"):
        text = read(f"/public/requests/{invents.reference}/reports/1/{suffix}")
        assert ("only with made-up orders" in text, "EUR a day" in text) == (True, False)
