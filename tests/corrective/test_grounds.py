"""A measure, its extension and its breach's last step stand only on what really happened."""

from datetime import date

import pytest

from assessment.market_data import daily_figures
from assessment.market_data.models import ProductionDay
from changegate import steps
from core.errors import RefusedError
from corrective import reading
from corrective.models import Search
from corrective.services import announcing, searching
from rfc.services import originators
from tests.corrective.trouble import CAP_COMPLEX, OWN
from tests.world import fresh

day = date.fromisoformat


@pytest.mark.parametrize("submitted_on", ["2019-01-01", "2027-06-29"])
def test_a_proposal_from_before_the_measure_does_not_extend_it(trouble, world, submitted_on):
    measure = trouble.in_force()
    with pytest.raises(RefusedError, match="eight months began on 30 June 2027"):
        announcing.extend(world.secretariat, measure, amends="products", submitted_on=day(submitted_on), proposal="P.")
    assert fresh(measure).last_day == day("2028-02-29")


def test_a_measure_that_is_withdrawn_leaves_the_breachs_last_step_to_take(trouble, world):
    measure = trouble.propose(trouble.search())
    assert "e" not in fresh(measure.search.breach).steps_left
    originators.withdraw(world.staff, measure.request, reason="Not needed.")
    assert "e" in fresh(measure.search.breach).steps_left


def test_a_measure_whose_breach_is_withdrawn_is_to_be_called_off_and_cannot_be_announced_again(trouble, world):
    measure, slow = trouble.announced(), day("2026-03-01")
    chosen = {"model": ProductionDay, "algorithm": "day_ahead", "first_day": slow, "last_day": slow}
    daily_figures.withdraw_figures(world.secretariat, reason="It was the test system's.", **chosen)
    assert "Call it off: its breach was withdrawn" in [step.what for step in steps.steps_for(world.secretariat)]
    assert "was withdrawn on 10 May 2027" in reading.measures()[0]["cause"]
    announcing.call_off(world.secretariat, measure, reason="There was no breach.")
    with pytest.raises(RefusedError, match="has been withdrawn"):
        announcing.announce_start(world.secretariat, measure, starts_on=day("2027-07-30"))
    assert [step.what for step in steps.steps_for(world.staff)] == ["Withdraw the measure, whose breach was withdrawn"]


def test_outside_the_demo_runs_on_made_up_data_are_no_evidence(trouble, world, settings):
    search, own = trouble.search(), world.submitted(operations=[CAP_COMPLEX], **OWN)
    settings.DEMO = False
    with pytest.raises(RefusedError, match="no evidence"):
        trouble.propose(search)
    with pytest.raises(RefusedError, match="no evidence"):
        searching.run_evidence(world.secretariat, own, cause=search.breach)
    assert (steps.steps_for(world.rival_staff), Search.objects.count()) == ([], 1)
