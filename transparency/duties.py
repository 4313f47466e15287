"""The compliance calendar: every duty to publish, with its date and its state."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from datetime import date
from typing import Any

from django.db.models import Min, OuterRef, Q, Subquery
from django.urls import reverse, reverse_lazy

import roadmap.duties
from accounts import clock
from accounts.models import Algorithm
from assessment.impact.models import EngineVersion
from core.action import general_path
from core.duties import Duty
from core.memo import remembered
from core.policies import version_on
from core.wording import in_words
from corrective.duties import of_measure
from corrective.reading import shown
from rfc.rules.calendar import DAY
from transparency import rules
from transparency.models import Document, Publication, Report
from transparency.policies import PUBLISHING
from transparency.public import publications, trading, withholding
from transparency.reports.drafting import KINDS
from voting.models import Decision

YEARLY = [kind for kind in Publication.Kind if kind != Publication.Kind.MEASURE]
INCIDENT_ARTICLES: dict[str, str] = {Algorithm.DAY_AHEAD: "4(19)", Algorithm.INTRADAY: "5(17)"}


def of_year(year: int) -> list[Duty]:
    """Those due in the year, by date, and then the standing ones."""
    found = (duty for source in SOURCES for duty in source(year) if duty.due is None or duty.due.year == year)
    return sorted(found, key=lambda duty: duty.due or date.max)


@remembered
def yearly_reports() -> dict[tuple[int, str, str], Any]:
    """Those that were begun, by year, algorithm and kind. Each has the day on which it was `first_published`."""
    first = Min("editions__published_on", filter=Q(editions__is_draft=False))
    found = Publication.objects.filter(request=None).annotate(first_published=first)
    return {(each.year, each.algorithm, each.kind): each for each in found}


def reports_on(year: int, algorithm: str) -> Iterator[Duty]:
    setting, begun = version_on(date(year + 1, 1, 1), PUBLISHING.versions(algorithm)), yearly_reports()
    for kind in YEARLY:
        report = begun.get((year, algorithm, kind))
        wanted = {"kind": kind, "algorithm": algorithm, "year": year}
        by_law = kind == Publication.Kind.MONITORING
        notes = ["" if by_law else f"Date: {setting.label}.", "Needs a consultation." * KINDS[kind].consulted]
        yield Duty(
            "report",
            Publication.title_of(kind, algorithm, year),
            INCIDENT_ARTICLES[algorithm] if kind == Publication.Kind.INCIDENTS else KINDS[kind].article,
            rules.monitoring_report_by(year) if by_law else rules.yearly_report_by(year, setting.values.report_months),
            report.first_published if report else None,
            report.get_absolute_url() if report else general_path("draft-report", **wanted),
            " ".join(notes).strip(),
        )


def _reports(year: int) -> Iterator[Duty]:
    for algorithm in Algorithm.values:
        yield from reports_on(year - 1, algorithm)


def _decisions(year: int) -> Iterator[Duty]:
    settings = {algorithm: PUBLISHING.versions(algorithm) for algorithm in Algorithm.values}
    longest = max(each.values.decision_days for versions in settings.values() for each in versions) * DAY
    decided = (clock.end_of(date(year, 1, 1) - longest - DAY), clock.end_of(date(year, 12, 31)))
    found = Decision.objects.filter(request__in=withholding.notifiable(), created_at__range=decided)
    first = Report.objects.filter(decision=OuterRef("pk"), edition=1).values("created_at")
    found = found.annotate(published=Subquery(first)).exclude(published=None, challenge__set_aside=True)
    facts = ("created_at", "published", "request__algorithm", "request__reference", "request__title")
    for decided_at, published, algorithm, reference, title in found.values_list(*facts):
        setting = version_on(decided_on := clock.day_of(decided_at), settings[algorithm])
        yield Duty(
            "decision",
            f"Report on the decision on {reference}: {title}",
            "19(11)",
            decided_on + setting.values.decision_days * DAY,
            published and clock.day_of(published),
            reverse_lazy("request", args=[reference]),  # a page shows few of them
            f"Date: {setting.label}.",
        )


def _measures(year: int) -> Iterator[Duty]:
    for measure in shown():
        for each in of_measure(measure):
            is_report = each.key in ("report", "update")
            path = general_path("draft-measure-report", measure=measure.pk) if is_report and not each.done_on else ""
            yield replace(each, title=f"{each.title}: {measure}", path=path or measure.get_absolute_url())


def _library(year: int) -> Iterator[Duty]:
    versions = publications.files().select_related("consultation")
    for kind in (kind for kind in Document.Kind if kind != Document.Kind.OTHER):
        own = [each for each in versions if each.document.kind == kind]
        final = [each for each in own if each.applies_from]
        path = own[0].get_absolute_url() if own else general_path("add-document", kind=kind)
        first = min((each.published_on for each in final), default=None)
        yield Duty("document", str(kind.label), "20(2)" if kind in Document.DESCRIBES else "20(7)", None, first, path)
        if kind in Document.DESCRIBES:
            opened = [each.consultation.opened_on for each in own if each.consultation]
            title = f"Consultation on the {kind.label.lower()}"
            yield Duty("consultation", title, "20(2)", None, max(opened, default=None), path)


def _kept_by_the_site(year: int) -> Iterator[Duty]:
    for title, article, route in (
        ("Register of requests for change", "13(9)", "register"),
        ("Record of current and past corrective measures", "20(4)", "public-measures"),
    ):
        yield Duty(
            "register", title, article, None, clock.today(), reverse(route), "The public site keeps it up to date."
        )


def _trading(year: int) -> Iterator[Duty]:
    """A daily duty, so only the first day that is not yet out is listed."""
    title, note = "Volumes and average prices of continuous trading", "Due by 12:00 on the day after each trading day."
    if days := trading.days():
        day = days[-1] + DAY
        yield Duty("trading", f"{title} on {in_words(day)}", "20(6)", day + DAY, None, reverse("public-trading"), note)
    else:
        yield Duty("trading", title, "20(6)", None, None, reverse("data-sets"), note)


def descriptions(year: int, last_year: int | None = None) -> Iterator[Duty]:
    """Art. 4(20), 5(18) and 6(16): a description is updated with every new version of its algorithm."""
    described = publications.files().filter(applies_from__isnull=False)
    first = dict(described.values_list("describes").annotate(Min("created_at")).order_by())
    for engine in EngineVersion.objects.filter(in_production_from__year__range=(year, last_year or year)):
        title = f"Description of the {engine.get_algorithm_display().lower()} algorithm, for its version {engine}"
        done_on = clock.day_of(first[engine.pk]) if engine.pk in first else None
        yield Duty("description", title, "20(2)", engine.in_production_from, done_on, reverse("library"))


SOURCES: list[Callable[[int], Iterable[Duty]]] = [
    _reports,
    _decisions,
    roadmap.duties.of_year,
    _measures,
    _library,
    _kept_by_the_site,
    _trading,
    descriptions,
]
