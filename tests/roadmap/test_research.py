from datetime import date
from itertools import product

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from assessment.impact.models import EngineVersion
from changegate.places import PLACES
from changegate.steps import steps_for
from core.errors import ForbiddenError, RefusedError
from rfc.models import Request
from rfc.services import originators
from roadmap import actions, reading
from roadmap.services import programmes, prototypes, workshops
from tests.roadmap.helpers import admitted, entered, finish, on, plan, programme
from tests.world import BLOCKS, fresh, in_days, run_measurements


@pytest.fixture
def prototype(db):
    return EngineVersion.objects.create(algorithm="day_ahead", version="next/1", engine="production").version


def under_assessment(world, aim="performance", **content):
    agreed = programme(world, admitted(world, **content), aim=aim)
    prototypes.open_round(world.secretariat, agreed)
    return agreed.solutions.get()


def compared(world, solution, seconds):
    study = prototypes.compare(world.secretariat, solution, version="next/1", data_set=world.data_set())
    return finish(study, lambda trial: seconds).comparison


def implement(world, comparison, kind="III", go_live=date(2028, 3, 1), by=None):
    return prototypes.implement(by or world.staff, comparison, type=kind, title="Release it", go_live=go_live)


def test_a_programme_is_frozen_by_its_ballot_and_public_once_agreed(world):
    draft = programme(world, admitted(world), world.submitted(type="IV"), agreed=False)
    solution = draft.solutions.first()
    programmes.edit_solution(world.secretariat, solution, **plan(budget=2500))
    ballot = programmes.put_programme(world.secretariat, draft, reasons="Sound.", closes_on=in_days(5))
    with pytest.raises(RefusedError, match="on a ballot"):
        programmes.edit_programme(world.secretariat, draft, targets="Others.")
    assert reading.programmes() == []
    world.decide(ballot)
    assert [(each["budget"], each["workload_days"]) for each in reading.programmes()] == [(3500, 80)]
    assert "80 working days · EUR 3,500" in world.client(world.staff).get(draft.get_absolute_url()).text
    with pytest.raises(RefusedError, match="frozen"):
        programmes.remove_solution(world.secretariat, solution)


@pytest.mark.parametrize(
    ("content", "wrong", "why"),
    [
        ({"type": "III"}, {}, "type IV"),
        ({"algorithm": "intraday"}, {}, "type IV"),
        ({}, {"ends_on": date(2027, 2, 1)}, "cannot end before"),
        ({}, {"starts_on": date(2028, 1, 1), "ends_on": date(2028, 2, 1)}, "must fall in 2027"),
    ],
)
def test_what_a_programme_does_not_take(world, content, wrong, why):
    with pytest.raises(RefusedError, match=why):
        programme(world, world.submitted(**{"type": "IV"} | content), **wrong)


def test_a_withdrawn_request_must_leave_the_draft(world):
    rfc = admitted(world)
    draft = programme(world, rfc, admitted(world), agreed=False)
    originators.withdraw(world.staff, rfc, reason="Dropped.")
    with pytest.raises(RefusedError, match=rfc.reference):
        programmes.put_programme(world.secretariat, draft, reasons="Sound.", closes_on=in_days(5))
    programmes.remove_solution(world.secretariat, rfc.solutions.get())
    assert programmes.put_programme(world.secretariat, draft, reasons="Sound.", closes_on=in_days(5))


def test_there_are_at_most_two_assessments_a_year(world, time_machine):
    rfc = admitted(world)
    present, coming = programme(world, rfc), programme(world, rfc, year=2028)
    for _ in range(2):
        prototypes.open_round(world.secretariat, present)
        with pytest.raises(RefusedError, match="under way"):
            prototypes.open_round(world.secretariat, present)
        prototypes.close_round(world.secretariat, present, conclusion="Work goes on.")
    for each, why in ((present, "at most two"), (coming, "begin in 2028")):
        with pytest.raises(RefusedError, match=why):
            prototypes.open_round(world.secretariat, each)
    time_machine.move_to(on("2028-01-01"))
    assert prototypes.open_round(world.secretariat, coming).number == 1


def test_new_requests_are_added_only_at_the_beginning_of_an_assessment(world, prototype):
    agreed, second, third = programme(world, admitted(world)), admitted(world), admitted(world)
    with pytest.raises(RefusedError, match="beginning of an assessment"):
        programmes.add_solution(world.secretariat, agreed, request=second, **plan())
    prototypes.open_round(world.secretariat, agreed)
    with pytest.raises(RefusedError, match="Choose a type IV"):
        programmes.add_solution(world.secretariat, agreed, request=world.submitted(type="IV"), **plan())
    compared(world, programmes.add_solution(world.secretariat, agreed, request=second, **plan()), 50)
    with pytest.raises(RefusedError, match="beginning of an assessment"):
        programmes.add_solution(world.secretariat, agreed, request=third, **plan())
    assert reading.programmes()[0]["budget_added_later"] == 1000


@pytest.mark.parametrize(
    ("aim", "seconds", "verdict", "operations"),
    [
        ("performance", 90, "positive", ["use_engine"]),
        ("performance", 91, "negative", ["use_engine"]),
        ("functionality", 150, "positive", ["use_engine", "scale_usage"]),
        ("functionality", 151, "negative", ["use_engine", "scale_usage"]),
    ],
)
def test_a_prototype_is_judged_by_its_aim(world, prototype, aim, seconds, verdict, operations):
    comparison = compared(world, under_assessment(world, aim, operations=[BLOCKS]), seconds)
    assert (comparison.verdict, [each["op"] for each in comparison.study.brief["operations"]]) == (verdict, operations)
    assert prototypes.implement.allows(world.staff, comparison) == (verdict == "positive")


def test_a_prototype_is_not_run_again_until_it_passes_and_its_last_result_counts(world, prototype):
    solution = under_assessment(world)
    first = compared(world, solution, 50)
    with pytest.raises(RefusedError, match="already"):
        compared(world, solution, 50)
    prototypes.close_round(world.secretariat, solution.programme, conclusion="Promising.")
    prototypes.open_round(world.secretariat, solution.programme)
    compared(world, solution, 100)
    with pytest.raises(RefusedError, match="later comparison"):
        implement(world, first)


@pytest.mark.parametrize("kind", ["I", "II", "III"])
def test_a_positive_result_becomes_a_linked_request_in_one_step(world, prototype, kind):
    solution = under_assessment(world)
    comparison, client = compared(world, solution, 80), world.client(world.staff)
    (step,) = steps_for(world.staff)
    client.post(step.path, {"title": "Release it", "type": kind, "go_live": in_days(20 if kind == "I" else 300)})
    rfc = comparison.follow_ups.get().request
    assert (rfc.state, rfc.type, rfc.operations) == ("submitted", kind, [{"op": "use_engine", "version": prototype}])
    assert "-20.0%" in rfc.performance_impact
    assert (hasattr(rfc, "roadmap_entry"), rfc.reference in str(reading.programmes())) == (kind != "I", kind != "I")
    assert solution.request.get_absolute_url() in client.get(rfc.get_absolute_url()).text
    assert rfc.get_absolute_url() in client.get(solution.request.get_absolute_url()).text
    assert steps_for(world.staff) == []
    with pytest.raises(RefusedError, match="already"):
        implement(world, comparison)


def test_a_refused_follow_up_leaves_nothing_behind(world, prototype):
    comparison = compared(world, under_assessment(world), 80)
    with pytest.raises(ForbiddenError):
        implement(world, comparison, by=world.rival_staff)
    with pytest.raises(RefusedError, match="earliest go-live date is 1 January 2028"):
        implement(world, comparison, go_live=date(2027, 9, 1))
    assert Request.objects.count() == 1


def test_the_engines_clear_the_same_sessions(world):
    solution = under_assessment(world)
    versions = dict(prototypes.prototypes("day_ahead"))
    (reference,) = versions
    study = prototypes.compare(world.secretariat, solution, version=reference, data_set=world.data_set())
    with pytest.raises(RefusedError, match="still being compared"):
        prototypes.close_round(world.secretariat, solution.programme, conclusion="Too soon.")
    run_measurements()
    row = fresh(study).combined.measurements.get()
    assert (row.before_hash, row.recipe.before.engine, row.recipe.after.engine) == (
        row.after_hash,
        "production",
        "reference",
    )
    (result,) = reading.programmes()[0]["solutions"][0]["results"]
    assert result["increase_percent"] == pytest.approx(100 * (row.after_effort / row.before_effort - 1))


def test_the_api_goes_from_a_draft_programme_to_a_request(world, prototype):
    rfc, client = admitted(world), world.client(world.secretariat)

    def post(path, by=client, **body):
        answer = by.post(f"/api/v1/{path}/", body, "application/json")
        assert answer.status_code == 200, answer.text
        return answer.json()["id"]

    pk = post("actions/draft-programme", year=2027, targets="Be faster.")
    solution = post(f"programmes/{pk}/add-solution", request=rfc.reference, **plan())
    post(f"programmes/{pk}/open-ballot", reasons="Sound.")
    world.decide(rfc.solutions.get().programme.ballots.get())
    post(f"programmes/{pk}/begin-assessment")
    post(f"solutions/{solution}/compare", version=prototype, data_set=world.data_set().pk)
    finish(rfc.solutions.get().comparisons.get().study, lambda trial: 70)
    (comparison,) = client.get(f"/api/v1/programmes/{pk}/").json()["solutions"][0]["comparisons"]
    post(f"comparisons/{comparison['id']}/implement", by=world.client(world.staff))
    (entry,) = client.get("/api/v1/roadmap-entries/").json()["results"]
    assert (entry["topic"], entry["go_live"]) == ("research", "2028-01-01")
    assert client.get(f"/api/v1/roadmap-editions/{post('actions/put-edition', introduction='Ours.')}/").json()[
        "content"
    ]["lines"]


def test_every_form_opens_or_says_why_not_and_takes_an_empty_post(world, prototype):
    comparison = compared(world, under_assessment(world), 80)
    workshop = workshops.announce(world.secretariat, day=in_days(40), venue="Online")
    draft = programme(world, comparison.solution.request, year=2028, agreed=False)
    subjects = {
        "request": [entered(world), world.submitted()],
        "general": [None],
        "programme": [comparison.solution.programme, draft],
        "solution": [comparison.solution, draft.solutions.get()],
        "comparison": [comparison],
        "workshop": [workshop],
    }
    own = {"request": actions.ON_REQUEST, "general": actions.GENERAL} | {
        each.name: each.actions for each in actions.PLACES
    }
    for name, found in own.items():
        client = world.client(world.staff if name == "comparison" else world.secretariat)
        for action, subject in product(found, subjects[name]):
            path = PLACES[name].path(action.slug, subject)
            assert client.get(path).status_code == 200, path
            if action.form.base_fields:
                assert client.post(path).status_code == 200, path


def test_a_programmes_page_takes_no_more_queries_as_it_grows(world):
    client, counts = world.client(world.secretariat), []
    for year, size in ((2027, 1), (2028, 3)):
        agreed = programme(world, *(world.submitted(type="IV") for _ in range(size)), year=year)
        with CaptureQueriesContext(connection) as queries:
            assert client.get(agreed.get_absolute_url()).text.count("Report progress") == size
        counts.append(len(queries))
    assert counts[0] == counts[1]
