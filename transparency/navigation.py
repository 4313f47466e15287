"""The public site's menu: five areas, and the pages within each."""

from typing import Any

from django.urls import reverse

AREAS = {
    "News": {"News": "public-home"},
    "Zones": {"Zones": "public-zones"},
    "Changes": {
        "Requests": "register",
        "Calendar": "public-calendar",
        "Roadmap": "public-roadmap",
        "Measures": "public-measures",
        "Consultations": "public-consultations",
        "Research": "public-research",
    },
    "Market": {
        "Performance": "public-performance",
        "Intraday prices": "public-trading",
        "Incidents": "public-incidents",
        "Projections": "public-projections",
    },
    "Documents": {
        "Reports": "public-reports",
        "Library": "public-library",
        "Feeds and data": "public-data",
        "How it works": "public-about",
        "Glossary": "public-glossary",
    },
}
ALSO = {"/public/windows/": "public-reports"}  # addresses that do not begin with that of their page


def menu(path: str) -> dict[str, Any]:
    """The areas, and the pages of the one that `path` lies in."""
    paths = {route: reverse(route) for pages in AREAS.values() for route in pages.values()}
    starts = {start: route for route, start in paths.items()} | ALSO | ({"/": "public-home"} if path == "/" else {})
    here = starts.get(max(filter(path.startswith, starts), key=len, default=""))
    pages = next((pages for pages in AREAS.values() if here in pages.values()), {})
    return {
        "areas": [(label, paths[next(iter(each.values()))], each is pages) for label, each in AREAS.items()],
        "pages": [(label, paths[route], route == here) for label, route in pages.items()] if len(pages) > 1 else [],
    }
