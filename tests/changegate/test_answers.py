"""The pages of a request, a window and an assessment lead with their answer, and offer one main action."""

import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils.html import strip_tags

from accounts.models import Notice
from rfc.services import delivery, originators, writing
from tests.world import BLOCKS, BUG_FIX, CONTENT, enter_times, fresh


def read(world, user, subject, **query):
    return world.client(user).get(subject.get_absolute_url(), query)


def answer(world, user, rfc):
    """Its headline, the stage that is marked, and this reader's main action."""
    page = read(world, user, rfc)
    marked = [(each.name, each.state) for each in page.context["stages"] if each.state in ("current", "stopped")]
    main = page.context["buttons"].main
    assert page.text.count('main-action" href') == bool(main)
    return page.context["standing"].headline, *(marked or [None]), main and main.title


def window_of(world, *seconds):
    requests = {world.checked(title=f"Adds {each}"): each for each in seconds}
    return world.assessed(next(iter(requests)).window, requests), list(requests)


def test_a_request_says_where_it_stands_and_gives_each_reader_their_next_step(world):
    staff, secretariat, voter = world.staff, world.secretariat, world.voters[1]
    submission, check, assessment, decision, go_live = (
        (name, "current") for name in ("Submission", "Check", "Assessment", "Decision", "Go-live")
    )
    assert answer(world, staff, world.draft(risk_assessment="")) == ("Draft", submission, "Finish and submit the draft")
    assert answer(world, staff, world.draft())[2] == "Submit the request"

    rfc = world.submitted(go_live="2028-09-01")
    assert answer(world, secretariat, rfc) == ("Waiting to be checked", check, "Check the request")
    assert answer(world, staff, rfc)[2] == "Amend the request"
    assert answer(world, world.rival_staff, rfc)[2] == "Join the request"

    rfc = world.checked()
    assert answer(world, secretariat, rfc) == ("Waiting to be assessed", assessment, "Assess the window")
    world.start(rfc.window)
    assert answer(world, secretariat, rfc) == ("Being assessed", assessment, "See the assessment")
    enter_times()
    assert answer(world, secretariat, rfc) == ("Proposed for acceptance", decision, "Open the ballot")
    ballot = world.ballot(rfc.window)
    assert answer(world, voter, rfc) == ("On a ballot: proposed for acceptance", decision, "Vote")
    assert answer(world, world.regulator, rfc)[2] == "See the ballot"
    world.decide(ballot)
    assert answer(world, secretariat, rfc) == ("Accepted", go_live, "Record the go-live")
    delivery.record_go_live(secretariat, rfc, day=fresh(rfc).accepted_on, note="Ready early.")
    assert answer(world, world.regulator, rfc) == ("Live", None, "Read the decision's report")
    assert read(world, staff, rfc).context["standing"].result.label == "Passes"


def test_the_bar_has_the_stages_of_the_requests_path_and_shows_where_it_ended(world):
    def names(rfc):
        return [each.name for each in read(world, world.staff, rfc).context["stages"]]

    assert names(world.submitted(**BUG_FIX)) == ["Submission", "Decision", "Go-live"]
    assert names(world.submitted(type="IV")) == ["Submission", "Check", "Decision", "Research"]
    assert answer(world, world.staff, world.decided("rejected"))[:2] == ("Rejected", ("Decision", "stopped"))
    originators.withdraw(world.staff, rfc := world.checked(), reason="No longer needed.")
    assert answer(world, world.staff, rfc)[:2] == ("Withdrawn", ("Assessment", "stopped"))


def test_a_request_that_passes_in_a_window_that_fails_shows_no_failure(world):
    assessment, (fits, fails, waits, _) = window_of(world, 30, 60, 25, 15)
    page = read(world, world.staff, fits).text
    assert "Proposed for acceptance" in page
    assert not re.search('Fails|Negative|class="tag bad"', page)
    assert [answer(world, world.staff, each)[0] for each in (fails, waits)] == [
        "Proposed for amendment",
        "Proposed for postponement",
    ]
    assert "<h1>2 accept, 1 postpone, 1 amend</h1>" in read(world, world.staff, assessment).text
    assert "Proposed: 2 accept, 1 postpone, 1 amend. Combined verdict: fails." in Notice.objects.latest("pk").text


def test_a_proposal_is_the_motions_and_goes_when_the_assessment_is_stale(world):
    _, (first, second) = window_of(world, 10, 20)
    world.amend(first, operations=[BLOCKS | {"factor": 9}])
    amended, other = (read(world, world.staff, each).context["standing"] for each in (first, second))
    assert (amended.label, amended.result, other.label) == ("To be assessed again", None, "To be assessed again")
    assert "these figures are out of date" in read(world, world.staff, second).text
    assert [row.proposal for row in read(world, world.staff, first.window).context["rows"]] == ["", ""]

    rfc = world.checked(go_live="2028-09-01")
    world.assessed(rfc.window)
    world.ballot(rfc.window, rank1="rejected")
    assert answer(world, world.staff, rfc)[0] == "On a ballot: proposed for rejection"
    assert read(world, world.staff, rfc.window).context["headline"] == "On a ballot: 1 reject"


def test_a_windows_table_sorts_by_any_column_and_outlasts_its_decisions(world):
    _, requests = window_of(world, 30, 60, 25, 15)
    window = requests[0].window
    writing.submit(
        world.staff, world.draft(title="Not ready", anticipated_usage="", options_considered="Two."), early=True
    )

    def titles(sort):
        return [row.rfc.title.split()[-1] for row in read(world, world.staff, window, sort=sort).context["rows"]]

    assert titles("") == titles("nonsense") == ["30", "60", "25", "15", "ready"]
    assert titles("time") == titles("headroom") == ["15", "25", "30", "60", "ready"]
    assert titles("-headroom") == ["60", "30", "25", "15", "ready"]
    assert titles("result") == titles("proposal") == ["30", "15", "25", "60", "ready"]
    page = read(world, world.staff, window, sort="time")
    assert '<th scope="col" aria-sort="ascending"><a href="?sort=-time#requests">Projected time' in page.text
    for caveat in ("projections", "not Euphemia", "made up", "defaults"):
        assert caveat in strip_tags(page.text)

    world.decide(world.ballot(window))
    page = read(world, world.staff, window)
    assert page.context["headline"] == "Decided: 2 accepted, 1 postponed, 1 to be amended"
    assert [(row.position, row.stage, row.result.label) for row in page.context["rows"][:4]] == [
        (1, "Accepted", "Passes"),
        (2, "Amendment requested", "Fails"),
        (3, "Postponed", "Passes only alone"),
        (4, "Accepted", "Passes"),
    ]


@pytest.mark.parametrize("on_a_ballot", [False, True])
def test_no_page_makes_a_query_for_each_request(world, on_a_ballot):
    def queries(go_live, count):
        requests = {world.checked(go_live=go_live): 30 for _ in range(count)}
        window = next(iter(requests)).window
        assessment = world.assessed(window, requests)
        if on_a_ballot:
            world.ballot(window)
        client, counts = world.client(world.staff), []
        for path in (window.get_absolute_url(), assessment.get_absolute_url()):
            with CaptureQueriesContext(connection) as made:
                client.get(path)
            counts.append(len(made))
        return counts

    few, many = queries("2028-03-15", 2), queries("2028-09-15", 5)
    assert all(more <= less for less, more in zip(few, many, strict=True)), (few, many)


def test_lists_say_where_each_request_stands(world):
    window_of(world, 30, 60)
    page = world.client(world.staff).get("/requests/").text
    assert re.findall(r'class="tag \w+">(.*?)<', page) == ["Proposed for amendment", "Proposed for acceptance"]


def test_an_amendment_with_no_note_is_refused_beside_that_field(world):
    rfc = world.submitted()
    form = CONTENT | {"algorithm": "day_ahead", "title": "Another", "do": "amend", "version": rfc.version}
    page = world.client(world.staff).post(f"{rfc.get_absolute_url()}edit/", form).text
    assert re.search(r'id="note_error"><li>Say in a few words[^<]*</li></ul>\s*<textarea[^>]* id="note"', page)


def test_each_button_on_the_to_do_list_names_its_action(world):
    rfc = world.submitted()
    buttons = re.findall(r'<a class="btn btn-sm[^>]*>(.*?)</a>', world.client(world.secretariat).get("/").text)
    assert {f"Check the request: {rfc}", f"Assess the window: {rfc.window}"} <= set(map(strip_tags, buttons))
