"""The members' menu: an area for each kind of work, and the pages within it."""

from dataclasses import dataclass
from typing import Any

from django.urls import reverse

from accounts.models import User


@dataclass(frozen=True)
class Page:
    label: str
    route: str
    also: tuple[str, ...] = ()  # where the addresses of its rows begin, if not with its own
    secretariat_only: bool = False

    def matched(self, path: str) -> int:
        """The length of the longest of its prefixes that the path has. The home page matches only itself."""
        starts = (reverse(self.route), *self.also)
        return max((len(each) for each in starts if path == each or (each != "/" and path.startswith(each))), default=0)


AREAS = {
    "To do": (Page("To do", "home"),),
    "Requests": (
        Page("All requests", "requests", ("/decisions/", "/editions/")),
        Page("Go-live windows", "windows", ("/assessments/",)),
        Page("Roadmap", "roadmap"),
        Page("Research", "research", ("/programmes/",)),
    ),
    "Ballots": (Page("Ballots", "ballots"), Page("Meetings", "meetings")),
    "Monitoring": (
        Page("Performance and usage", "monitoring", ("/breaches/",)),
        Page("Studies", "studies"),
        Page("Corrective measures", "measures"),
        Page("Market data", "data-sets", ("/uploads/", "/sessions/")),
        Page("Engine versions", "engines"),
    ),
    "Publishing": (
        Page("Compliance calendar", "publishing"),
        Page("Reports", "publications"),
        Page("Incidents", "incidents"),
        Page("Consultations", "consultations"),
        Page("Library", "library"),
    ),
    "Set-up": (
        Page("Parties", "parties", ("/parties-imports/",)),
        Page("Vote shares", "vote-shares"),
        Page("People", "people", secretariat_only=True),
        Page("Settings", "policies"),
    ),
    "Public site": (Page("Public site", "public-home"),),
}


def menu(user: User, path: str) -> dict[str, Any]:
    """The areas, and the pages of the one that `path` lies in."""
    matches = {page: matched for pages in AREAS.values() for page in pages if (matched := page.matched(path))}
    here = max(matches, key=matches.__getitem__, default=None)
    area = next((label for label, pages in AREAS.items() if here in pages), "")
    pages = [page for page in AREAS.get(area, ()) if user.is_secretariat or not page.secretariat_only]
    return {
        "area": area,
        "areas": [(label, reverse(first.route), label == area) for label, (first, *_) in AREAS.items()],
        "pages": [(page.label, reverse(page.route), page == here) for page in pages] if len(pages) > 1 else [],
    }
