"""The roadmap, the research programmes and the corrective measures, as their own apps give them out."""

from collections.abc import Sequence

from django.urls import reverse

import corrective.reading
import roadmap.reading
from core.memo import remembered
from core.web.listing import Listing
from core.wording import in_words
from corrective.models import Announcement
from rfc.models import Request
from roadmap.models import Edition, Programme
from transparency.public import zones
from transparency.public.withholding import Data, withheld
from transparency.public.zones import Zones


def slug_of(algorithm: str) -> str:
    return algorithm.replace("_", "-")


def _placed(papers: list[Data], route: str) -> list[Data]:
    return withheld(
        [each | {"path": reverse(route, args=[slug_of(each["algorithm"]), each["year"]])} for each in papers]
    )


def roadmap_headings() -> list[Data]:
    return _placed(roadmap.reading.headings(Edition), "public-roadmap-edition")


def programme_headings() -> list[Data]:
    return _placed(roadmap.reading.headings(Programme), "public-programme")


def edition(heading: Data, chosen: Zones = ()) -> Data:
    """`titles` has every planned request, since a request in the chosen zones may depend on one outside them."""
    found = Edition.agreed(algorithm=heading["algorithm"], year=heading["year"])[0]
    paper = heading | withheld(roadmap.reading.of_edition(found))
    titles = {line["reference"]: line["title"] for line in paper["lines"]}
    return (
        paper | {"titles": titles} | {name: _within(zones.placed(paper[name]), chosen) for name in ("lines", "moved")}
    )


def _within(lines: list[Data], chosen: Zones) -> list[Data]:
    return [line for line in lines if line["where"].reach(chosen)] if chosen else lines


def programme(heading: Data) -> Data:
    found = Programme.agreed(algorithm=heading["algorithm"], year=heading["year"])[0]
    return heading | withheld(roadmap.reading.of_programme(found))


def roadmap_lines(chosen: Zones = ()) -> Sequence[Data]:
    planned = zones.within(roadmap.reading.planned_lines(), chosen, "request")
    return Listing(planned, lambda found: zones.placed(withheld(roadmap.reading.of_lines(found))))


def solutions(chosen: Zones = ()) -> Sequence[Data]:
    planned = zones.within(roadmap.reading.planned_solutions(), chosen, "request")
    return Listing(planned, lambda found: withheld(roadmap.reading.of_solutions(found)))


def workshops() -> list[Data]:
    return withheld(roadmap.reading.workshops())


def measures(chosen: Zones = ()) -> list[Data]:
    """Art. 12(12) and 20(4)."""
    return _within(_measures(), chosen)


@remembered
def _measures() -> list[Data]:
    return zones.placed(withheld([_measure(each) for each in corrective.reading.measures()]))


def is_measure(rfc: Request) -> bool:
    return corrective.reading.shown().filter(request=rfc).exists()


def _measure(measure: Data) -> Data:
    shown = {name: value for name, value in measure.items() if name not in ("report", "update")}
    reports = [measure[name] | {"is_update": name == "update"} for name in ("report", "update") if measure[name]]
    notices = [each | {"words": _notice_in_words(each)} for each in measure["notices"]]
    return shown | {
        "notices": notices,
        "reports": reports,
        "when": _period(measure),
        "path": reverse("public-measure", args=[measure["reference"]]),
    }


def _period(measure: Data) -> str:
    if not measure["starts_on"]:
        return "It never applied."
    start = f"From {in_words(measure['starts_on'])}"
    if not measure["last_day"]:
        return f"{start}, extended until the rules are amended."
    return f"{start} to {in_words(measure['last_day'])}{'' if measure['end_announced'] else ' at the latest'}."


def _notice_in_words(notice: Data) -> str:
    words = str(Announcement.Of(notice["of"]).label)
    return f"{words}, {in_words(notice['day'])}" if notice["day"] else words
