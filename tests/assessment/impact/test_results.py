"""What each request's pages show of an assessment."""

import pytest
from django.template.loader import render_to_string

from assessment.impact import steering
from assessment.impact.results import results_of
from tests.assessment.impact.test_verdicts import simulate
from tests.world import BLOCKS, enter_times


def assessed(world, *seconds):
    requests = {world.checked(operations=[BLOCKS | {"factor": 2 + at}]): each for at, each in enumerate(seconds)}
    return world.assessed(next(iter(requests)).window, requests), requests


def test_each_request_has_its_own_result_though_together_they_fail(world):
    assessment, _ = assessed(world, 30, 60, 25, 15)
    found = results_of(assessment)
    assert [(each.label, each.headroom_shown, each.assessed.proposal) for each in found.by_rank.values()] == [
        ("Passes", 60, "accepted"),
        ("Fails", 120, "amended"),
        ("Passes only alone", 50, "postponed"),
        ("Passes", 30, "accepted"),
    ]
    assert (found.combined.label, found.combined.headroom_shown) == ("Fails", 260)
    assert (found.kept.label, found.kept.headroom_shown) == ("Passes", 90)
    page = render_to_string("assessment/result/facts.html", {"result": found.by_rank[1]})
    assert ">3 min</strong>" in page
    assert "limit 30 min" in page


def test_where_all_pass_together_their_headroom_is_shared_out_by_the_work_that_each_adds(world):
    assessment, requests = assessed(world, 10, 20)
    assert [each.headroom_percent for each in results_of(assessment).by_rank.values()] == [None, None]
    simulate()
    first, second = results_of(assessment).by_rank.values()
    assert (first.with_all, first.label) == (True, "Passes")
    assert first.headroom_percent + second.headroom_percent == pytest.approx(60)
    assert (first.surplus, first.effect["prices"]) == (None, {})

    steering.assess_set(world.secretariat, assessment, entries=[first.assessed])
    enter_times(requests)
    assert results_of(assessment).by_rank[1].headroom_percent == pytest.approx(20)
    assert results_of(assessment, as_finished=True).by_rank[1].with_all
