"""A corrective measure counts only if it will be in force at the go-live."""

from datetime import date

import pytest

from assessment.impact import staleness
from corrective.services import announcing
from tests.corrective.trouble import CAP_COMPLEX, Trouble
from tests.world import fresh

MORE_COMPLEX = [{"op": "scale_usage", "product": "complex", "factor": 2.1}]


@pytest.fixture
def trouble(world, time_machine):
    return Trouble(world, time_machine)


def assessed(trouble, *go_lives):
    requests = [trouble.world.checked(operations=MORE_COMPLEX, go_live=day) for day in go_lives]
    assessment = trouble.world.start(requests[0].window)
    trouble.run()
    return fresh(assessment)


def test_a_cap_that_ends_in_february_does_not_hide_a_rise_in_september(trouble):
    trouble.in_force()
    assessment = assessed(trouble, "2028-09-01")
    assert assessment.combined.scenarios["historical"].increase_percent == pytest.approx(55)
    assert assessment.assessed.get().proposal == "amended"


@pytest.mark.parametrize(
    ("go_lives", "counts"), [(["2028-02-29"], True), (["2028-03-01"], False), (["2028-02-01", "2028-06-01"], False)]
)
def test_it_must_be_in_force_at_every_go_live(trouble, go_lives, counts):
    trouble.announced()
    assert [change["operations"] for change in assessed(trouble, *go_lives).baseline] == [[CAP_COMPLEX]] * counts


@pytest.mark.parametrize("how", ["ended early", "called off", "go-live moved"])
def test_an_assessment_is_stale_once_the_measure_will_not_be_in_force(trouble, world, how):
    measure = trouble.announced()
    assessment = assessed(trouble, "2028-02-01")
    assert staleness.why_stale(assessment) == []
    if how == "ended early":
        announcing.announce_end(world.secretariat, measure, last_day=date(2027, 12, 31))
    elif how == "called off":
        announcing.call_off(world.secretariat, measure, reason="Not needed.")
    else:
        world.amend(assessment.assessed.get().request, go_live="2028-05-01")
    assert "which will not be in force at the go-live" in " ".join(staleness.why_stale(fresh(assessment)))
