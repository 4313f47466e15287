"""Every page passes axe at WCAG 2.2 AA, fits a phone and logs no error. A new page or template fails here until it is
reached: by its line in the table of routes, or by a state in `other_states.py`."""

import pytest
from allauth.mfa.models import Authenticator
from django.db import transaction

from accounts import views
from tests.accounts.provider import Provider
from tests.accounts.routes import scene, table
from tests.accounts.signing_in import code_of
from tests.browser import other_states
from tests.browser.tour import Tour, use_of
from tests.roadmap.helpers import on
from tests.world import PASSWORD

pytestmark = pytest.mark.slow

# They only ever send the browser on, answer htmx with a part of a page that is open, or are for machines.
NO_PAGE = {
    "accounts/logout/",
    "accounts/second-factor/",
    "accounts/oidc/<slug:provider_id>/login/callback/",
    "ballots/vote/",
    "ballots/<int:pk>/tallies/",
    "requests/new/guidance/",
    "requests/<slug:reference>/guidance/",
    "metrics",
}


def test_every_page(live_world, visit, time_machine, settings, monkeypatch):
    world, tour = live_world, Tour(visit)
    time_machine.move_to(on("2027-05-10"))
    with Provider(settings):
        names = scene.build(world, time_machine)
        other_paths = other_states.paths(world)
        people = {"public": None, "voter": world.voters[0], "secretariat": world.secretariat, "staff": world.staff}
        visitors = {role: tour.visitor(person) for role, person in people.items()}
        files = walk_the_table(
            tour, table.calls(names), visitors, {role: world.client(people[role]) for role in people}
        )
        for path in ["/", f"/monitoring/usage/blocks/?data_set={names['data_set']}", *other_paths]:
            tour.open(visitors["secretariat"], path)
        write_a_request(tour, visitors["staff"])
        tour.open(visitors["public"], "/accounts/password/new/{uid}/{password_link}/".format_map(names))
        sign_in(tour, world)
        fail(tour, visitors["staff"], settings, monkeypatch)

    routes = {each for each in table.routes() if not each[0].startswith("api/") and each[0] not in NO_PAGE}
    tour.faults += [f"never opened: /{route} {slug}" for route, slug in sorted(routes - tour.routes - files)]
    tour.faults += [f"never drawn: {name}" for name in tour.templates_not_seen()]
    assert not tour.faults, "\n".join(tour.faults)


def walk_the_table(tour, calls, visitors, clients):
    """Gives the routes that answer with something other than a page."""
    files = set()
    for method, path, allowed in calls:
        if path.startswith("/api/") or (use := use_of(path))[0] in NO_PAGE:
            continue
        role = next((role for role in visitors if role in allowed), "public")
        with transaction.atomic():
            answer = clients[role].generic("GET" if method == "action" else method, path)
            transaction.set_rollback(True)
        if answer.status_code != 302 and "html" not in answer["Content-Type"]:
            files.add(use)
        elif method == "action":
            if answer.context["form"] is None:
                tour.post(visitors[role], path)  # an action that is refused for now shows its form only then
                tour.check(visitors[role], generic=True)
            else:
                tour.open(visitors[role], path, generic=True)
        elif method == "GET" and answer.status_code == 200:
            tour.open(visitors[role], path)
    return files


def write_a_request(tour, staff):
    staff.go("/requests/new/").press("Add a line").press("Go from ATC to flow-based").press("Submit the request")
    tour.check(staff.sees("All that you typed is still in the form"))
    staff.go("/requests/new/").press("Scale a product's usage").choose("Product", "Block orders")
    staff.fill({"Multiply their number by": 2})
    with staff.page.expect_response("**/guidance/"):
        staff.fill({"Title": "Mine"})
    staff.main.get_by_role("button", name="Preview the effect").click()
    tour.check(staff.sees("The session's totals"))


def sign_in(tour, world):
    visitor = tour.visitor().go("/accounts/login/").fill({"Username": "nobody", "Password": "wrong"})
    tour.check(visitor.press("Sign in"))
    tour.post(visitor, "/ballots/vote/")  # so the form is kept
    tour.check(visitor.fill({"Username": world.staff.username, "Password": PASSWORD}).press("Sign in"))
    tour.check(visitor.fill({"Code": code_of("A" * 32)}).press("Sign in").sees("Carry on"))
    for path in ("second-factor/codes", "second-factor/codes/renew", "second-factor/remove", "oidc/nemo/unlink"):
        tour.open(visitor, f"/accounts/{path}/")
    visitor.page.route("**/accounts/oidc/nemo/*/", stay_on_our_page)
    for path in ("link", "login"):
        tour.post(visitor, f"/accounts/oidc/nemo/{path}/")
        tour.check(visitor.sees("On to"))
    Authenticator.objects.filter(user=world.staff).delete()
    tour.open(visitor, "/accounts/confirm/")
    tour.open(visitor, "/accounts/second-factor/set-up/")
    tour.open(visitor, "/accounts/invitation/gone/", 404)


def stay_on_our_page(route):
    answer = route.fetch()
    route.fulfill(response=answer, headers={name: text for name, text in answer.headers.items() if name != "refresh"})


def fail(tour, visitor, settings, monkeypatch):
    tour.open(visitor, "/people/", 403)
    tour.open(visitor, "/nowhere/", 404)
    assert tour.post(visitor, "/people/", text="What was typed") == 403
    tour.check(visitor.sees("What was typed"))
    assert tour.post(visitor, "/accounts/password/", token=False, old_password="") == 403
    tour.check(visitor.sees("The form has expired"))
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = 1
    assert tour.post(visitor.go("/"), "/requests/new/") == 413
    tour.check(visitor)
    monkeypatch.setattr(views, "NoticeList", None)
    tour.open(visitor, "/notices/", 500)
    assert visitor.errors.pop().endswith("/notices/")
    settings.REQUESTS_A_MINUTE = 0
    tour.open(visitor, "/", 429)
