import pytest

from accounts.models import Role, User
from changegate.navigation import menu


def current(links):
    return [label for label, _, here in links if here]


@pytest.mark.parametrize(
    ("path", "area", "page"),
    [
        ("/", ["To do"], []),
        ("/requests/RFC-1/edit/", ["Requests"], ["All requests"]),
        ("/assessments/3/", ["Requests"], ["Go-live windows"]),
        ("/publishing/calendar/2027/", ["Publishing"], ["Compliance calendar"]),
        ("/publishing/reports/", ["Publishing"], ["Reports"]),
        ("/public/requests/", ["Public site"], []),
        ("/notices/", [], []),
    ],
)
def test_the_menu_shows_where_you_are(path, area, page):
    found = menu(User(role=Role.STAFF), path)
    assert (current(found["areas"]), current(found["pages"])) == (area, page)


@pytest.mark.parametrize("role", Role.values)
def test_only_the_secretariat_is_offered_the_people(role):
    labels = [label for label, *_ in menu(User(role=role), "/parties/")["pages"]]
    assert ("People" in labels) == (role == Role.SECRETARIAT)
