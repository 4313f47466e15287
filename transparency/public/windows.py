"""The published reports on whole go-live windows."""

from django.db.models import Exists, OuterRef, QuerySet
from django.db.models.fields.json import KT
from django.urls import reverse

from accounts import clock
from transparency.models import WindowReport
from transparency.public.withholding import Data


def reports() -> QuerySet[WindowReport]:
    """The latest edition of each, the newest first."""
    later = WindowReport.objects.filter(window=OuterRef("window"), edition__gt=OuterRef("edition"))
    return WindowReport.objects.filter(~Exists(later), document__isnull=False).order_by("-created_at", "-pk")


def lines() -> list[Data]:
    read = reports().values_list(
        "window", "edition", "created_at", KT("document__title"), KT("document__finding__headline")
    )
    return [
        {
            "title": title,
            "headline": headline,
            "edition": edition,
            "published_on": clock.day_of(created_at),
            "path": reverse("public-window-report", args=[window]),
        }
        for window, edition, created_at, title, headline in read
    ]
