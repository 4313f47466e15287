"""What is due each year under Art. 10, 11 and 20(5)."""

from datetime import date

from django.urls import reverse

from accounts.models import Algorithm
from core.duties import Duty
from roadmap.models import Edition, Programme, Workshop
from roadmap.rules import dates


def of_year(year: int) -> list[Duty]:
    """The year's workshop, and the editions and programmes for the year after."""
    papers = [duty(algorithm, year + 1) for duty in (edition, programme) for algorithm in Algorithm.values]
    return [workshop(year), *papers]


def workshop(year: int) -> Duty:
    held = Workshop.objects.filter(day__year=year).first()
    due = dates.announce_by(held.day if held else date(year, 12, 31))
    title = f"Date of the roadmap workshop {year}"
    return Duty(f"workshop-{year}", title, "20(5)", due, held.announced_on if held else None, reverse("roadmap"))


def edition(algorithm: str, year: int) -> Duty:
    return _paper(Edition, "10(1)", "roadmap", algorithm, year)


def programme(algorithm: str, year: int) -> Duty:
    return _paper(Programme, "11(2)", "research", algorithm, year)


def _paper(kind: type[Edition | Programme], article: str, page: str, algorithm: str, year: int) -> Duty:
    agreed = kind.agreed(algorithm=algorithm, year=year).first()
    key, title = f"{kind.__name__.lower()}-{algorithm}-{year}", str(kind(algorithm=algorithm, year=year))
    return Duty(key, title, article, dates.agree_by(year), agreed.agreed_on if agreed else None, reverse(page))
