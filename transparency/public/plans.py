"""The roadmap, the research programmes and the corrective measures, as their own apps give them out."""

from django.urls import reverse

from accounts.wording import in_words
from corrective import reading as corrective
from corrective.models import Announcement
from rfc.models import Request
from roadmap import reading as roadmap
from transparency.public.withholding import Data, withheld


def slug_of(algorithm: str) -> str:
    return algorithm.replace("_", "-")


def _placed(papers: list[Data], route: str) -> list[Data]:
    return withheld(
        [each | {"path": reverse(route, args=[slug_of(each["algorithm"]), each["year"]])} for each in papers]
    )


def roadmaps(algorithm: str | None = None) -> list[Data]:
    return _placed(roadmap.editions(algorithm), "public-roadmap-edition")


def programmes(algorithm: str | None = None) -> list[Data]:
    return _placed(roadmap.programmes(algorithm), "public-programme")


def workshops() -> list[Data]:
    return withheld(roadmap.workshops())


def measures() -> list[Data]:
    """Art. 12(12) and 20(4)."""
    return withheld([_measure(each) for each in corrective.measures()])


def is_measure(rfc: Request) -> bool:
    return corrective.shown().filter(request=rfc).exists()


def _measure(measure: Data) -> Data:
    shown = {name: value for name, value in measure.items() if name not in ("duties", "report", "update")}
    reports = [measure[name] | {"is_update": name == "update"} for name in ("report", "update") if measure[name]]
    notices = [each | {"words": _notice_in_words(each)} for each in measure["notices"]]
    return shown | {
        "notices": notices,
        "reports": reports,
        "path": reverse("public-measure", args=[measure["reference"]]),
    }


def _notice_in_words(notice: Data) -> str:
    words = str(Announcement.Of(notice["of"]).label)
    return f"{words}, {in_words(notice['day'])}" if notice["day"] else words
