"""Counts only. `python -m benchmarks.load` has the times."""

from datetime import UTC, datetime

import pytest
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from accounts.models import User
from benchmarks.load.data import mix, past
from benchmarks.load.data.setting import Setting
from benchmarks.load.routes import ROLES, routes
from changegate import steps
from core import memo
from core.search import Word
from rfc import ranking
from rfc.models import Request
from rfc.services import writing
from voting import readiness
from voting.models import Ballot

# Two, where a page reads something once for each algorithm that it shows.
ONE_OF_EACH = dict.fromkeys(mix.PAST, 1) | {past.incident: 2, past.passing_round: 2}


@pytest.fixture
def setting(db, time_machine, settings):
    time_machine.move_to(datetime(2027, 5, 10, 9, tzinfo=UTC))
    settings.METRICS_TOKEN, settings.DEMO = "token", True  # only the demo decides on made-up data
    found = Setting(years=2, days=2)
    mix.add_thousands(found, 1, ONE_OF_EACH)
    return found


@pytest.mark.slow
def test_no_list_makes_more_queries_for_more_data_and_the_work_queue_hides_no_step(setting):
    clients = {"public": Client(), "prometheus": Client(headers={"Authorization": "Bearer token"})}
    for role, username in ROLES.items():
        clients[role] = Client()
        clients[role].force_login(User.objects.get(username=username))

    def counts():
        clients["public"].get("/public/requests/")  # reads the titles to withhold, once for each new revision
        found = {}
        for route in (route for route in routes() if route.group != "single"):
            with CaptureQueriesContext(connection) as queries:
                assert clients[route.role].get(route.path).status_code == 200, route
            found[route.role, route.name] = len(queries)
        return found

    before = counts()
    mix.add_thousands(setting, 2, ONE_OF_EACH)
    assert {route: (before[route], count) for route, count in counts().items() if count > before[route]} == {}

    assert not any(map(readiness.why_void, Ballot.objects.filter(state=Ballot.State.OPEN)))
    for user in User.objects.filter(username__in=ROLES.values()):
        own = [step.key for step in steps.all_steps() if step.is_for(user)]
        assert [step.key for step in steps.steps_for(user)] == own

    waiting = [step.key for step in steps.steps_for(setting.secretariat)]
    first = clients["secretariat"].get("/")
    assert f"Steps 1 to 25 of {len(waiting)}" in first.text
    assert 'href="?page=2"' in first.text
    pages = [clients["secretariat"].get("/", {"page": n}) for n in first.context["steps"].paginator.page_range]
    assert [step.key for page in pages for step in page.context["steps"]] == waiting

    first, *others = (clients["voter"].get("/ballots/", {"open": number}) for number in (1, 2, 3))
    assert "12 ballots are open" in first.text
    assert 'href="?open=2"' in first.text
    assert len({card["ballot"] for page in (first, *others) for card in page.context["cards"]}) == 12
    assert clients["voter"].post("/ballots/vote/", {"open": 2}).url == "/ballots/?open=2"


def test_the_search_has_an_index_on_postgresql_alone(db):
    if on_postgres := connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SET LOCAL enable_seqscan = off")  # an empty table is quicker to read whole
    plan = Request.objects.filter(Word("border").in_column()).order_by().explain()
    assert ("rfc_request_search" in plan) == on_postgres


def test_what_a_page_remembers_never_reaches_a_service_or_outlives_one(world, django_assert_num_queries):
    first, second = world.submitted(), world.draft()
    with memo.remembering():
        assert len(ranking.ranked(first.window)) == 1
        with django_assert_num_queries(0):
            ranking.ranked(first.window)
        with memo.afresh(), django_assert_num_queries(1):
            ranking.ranked(first.window)
        ranking.ranked(first.window)
        writing.submit(world.staff, second)
        assert len(ranking.ranked(first.window)) == 2
