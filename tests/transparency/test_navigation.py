import pytest

from tests.transparency.crawler import open_routes
from transparency.navigation import AREAS, menu


@pytest.mark.parametrize(
    ("path", "area", "page"),
    [
        ("/", ["News"], []),
        ("/public/zones/de-lu/", ["Zones"], []),
        ("/public/requests/RFC-BBBBBB/reports/1/", ["Changes"], ["Requests"]),
        ("/public/windows/3/report/", ["Documents"], ["Reports"]),
        ("/accounts/login/", [], []),
    ],
)
def test_the_menu_marks_where_the_reader_is(path, area, page):
    found = menu(path)
    assert [[label for label, _, current in found[part] if current] for part in ("areas", "pages")] == [area, page]


def test_five_areas_lead_to_every_public_page():
    pages = {
        path for _, path, names in open_routes() if path.startswith("/public/") and path.endswith("/") and not names
    }
    areas = [path for _, path, _ in menu("/")["areas"]]
    assert len(AREAS) == 5
    assert {*areas, *(path for area in areas for _, path, _ in menu(area)["pages"])} == pages
