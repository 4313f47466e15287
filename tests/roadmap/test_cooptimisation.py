"""Co-optimisation as a research prototype, from the request to its assessment, on real runs."""

import json

import pytest

from assessment.impact.effects import explanation, simulating
from assessment.impact.models import Simulation
from core.errors import RefusedError
from coupling.auction.clearing import ENGINES
from roadmap.services import prototypes
from tests.assessment.market_data.test_session_view import cleared
from tests.coupling.markets import document, line, two_zones
from tests.coupling.reserves.cases import border
from tests.roadmap.test_research import under_assessment
from tests.sessions import store
from tests.world import fresh, run_measurements

VERSION = ENGINES["production"].version
# Reserves are too cheap to take any of the border from energy, which earns 1,000 a MW.
CHANGE = {"op": "co_optimise", "products": ["afrr_up"], "share": 0.25, "indivisible": 0, "linked": 0}
DAY = document(**two_zones(cheap=10, dear=1010), lines=[line([100], [100])]) | {"delivery_day": "2026-03-02"}


def test_the_assessment_shows_the_surplus_gained_against_a_fixed_split_and_the_time(world):
    data_set = store(world.secretariat, json.dumps(DAY).encode(), name="Set")
    solution = under_assessment(world, "functionality", operations=[CHANGE])
    study = prototypes.compare(world.secretariat, solution, version=VERSION, data_set=data_set)
    run_measurements()
    for simulation in Simulation.objects.all():
        simulating.SIMULATING.attempt(simulation.pk)

    effect = explanation.effects(study, in_full=True)["prototype"]
    assert effect["surplus"] == pytest.approx(25 * 1000, abs=15 * 100)  # less what a free exchange would have saved
    assert effect["work_percent"] > 0
    page = world.client(world.secretariat).get(study.get_absolute_url()).text
    assert "against a fixed split of capacity" in page
    assert fresh(study).findings["summary"].startswith("The new functionality ")
    assert fresh(study).findings["increase_percent"] is not None


def test_the_version_in_production_is_no_prototype_of_a_faster_engine(world):
    with pytest.raises(RefusedError, match="not the one in production"):
        prototypes.compare(
            world.secretariat, under_assessment(world, operations=[CHANGE]), version=VERSION, data_set=world.data_set()
        )


def test_a_sessions_page_and_usage_show_its_balancing_capacity(world):
    stored = cleared(world, document(**border(in_b=70)))
    assert stored.usage.by_product["reserve_offers"] == {"A": 1, "B": 1}
    page = world.client(world.regulator).get(stored.get_absolute_url())
    assert page.context["reserves"]["allocations"] == [{"start": "A", "end": "B", "line": "A-B", "volume": 30}]
    assert "aFRR up in B</th><td>45.00</td><td>30.0</td><td>0.0</td><td>30.0</td>" in page.text
