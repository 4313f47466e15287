"""The open data. A table listed here has a CSV file, a workbook and an API route."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.conf import settings
from rest_framework.serializers import BaseSerializer, ListField, Serializer

from accounts.models import Algorithm
from core.web.listing import Listing
from rfc.affected_zones import AffectedZones
from rfc.zone_names import Zone, same_zone_as, zones_called
from transparency import serializers
from transparency.filters import chosen_zones
from transparency.projection_serializers import PublicProjectionSerializer
from transparency.public import (
    agenda,
    consultations,
    performance,
    plans,
    projections,
    publications,
    register,
    trading,
    zones,
)
from transparency.public.withholding import Data, requests
from transparency.public.zones import Zones

PATHS = ("path", "report", "pdf", "file")


@dataclass(frozen=True)
class Table:
    name: str
    title: str
    explanation: str
    shape: type[Serializer[Any]]
    rows: Callable[..., Sequence[Data]]
    by_zone: bool = False  # whether `rows` takes the chosen zones

    def narrowed(self, query: Mapping[str, Any]) -> Sequence[Data]:
        """A `zone` that the public does not know raises `ValidationError`."""
        rows = self.rows(chosen_zones(query)) if self.by_zone else self.rows()
        if not (algorithm := query.get("algorithm")) or "algorithm" not in self.shape().fields:
            return rows
        return [row for row in rows if row["algorithm"] == algorithm]

    def cells(self, rows: Iterable[Data]) -> tuple[list[str], list[list[Any]]]:
        """The columns' labels and the rows' values, with whole addresses for paths."""
        fields = {name: field for name, field in self.shape().fields.items() if not isinstance(field, BaseSerializer)}

        def cell(name: str, row: Data) -> Any:
            value: Any = row[name] if name in row else fields[name].get_attribute(row)
            if isinstance(fields[name], ListField):
                return "; ".join(value)
            if isinstance(value, AffectedZones):
                return str(value)
            return settings.SITE_URL + value if name in PATHS and value else value

        labels = ["Address" if name == "path" else str(field.label) for name, field in fields.items()]
        return labels, [[cell(name, row) for name in fields] for row in rows]


class DailyTable(Table):
    """One that is too long to give whole. It gives the `day` that is asked for, or else the newest."""

    def narrowed(self, query: Mapping[str, Any]) -> Sequence[Data]:
        try:
            day = date.fromisoformat(query["day"]) if query.get("day") else None
        except ValueError:
            return []
        if not (name := query.get("zone")):
            return self.rows(day)
        # Its zones are those of the published data, which no request need name.
        slugs = {zone.slug for zone in zones_called(name) or [Zone(name)]}
        return [row for row in self.rows(day) if (zone := same_zone_as(row["zone"])) and zone.slug in slugs]


class SelfNarrowingTable(Table):
    """A table whose lines are costly to make, so its `rows` apply the filters before making them."""

    def narrowed(self, query: Mapping[str, Any]) -> Sequence[Data]:
        return self.rows(query.get("algorithm"), chosen_zones(query))


def _within(wholes: Callable[[], list[Data]], key: str) -> Callable[[], list[Data]]:
    return lambda: [whole | part for whole in wholes() for part in whole[key]]


def _of_both(read: Callable[[str], list[Data]]) -> Callable[[], list[Data]]:
    return lambda: [row for algorithm in Algorithm.values for row in read(algorithm)]


def _decisions(chosen: Zones) -> Sequence[Data]:
    return Listing(zones.within(register.brief_reports(), chosen, "decision__request"), register.decision_lines)


def _projections(algorithm: str | None, chosen: Zones) -> Sequence[Data]:
    return Listing(projections.comparisons(algorithm=algorithm, chosen=chosen), projections.worded)


def _calendar(chosen: Zones) -> Sequence[Data]:
    dates = agenda.since_last_year(chosen)
    return Listing(dates.rows, lambda rows: [vars(each) for each in dates.lines(rows)])


REQUESTS = Table(
    "requests",
    "Requests for change",
    "The register, with each request's status.",
    serializers.PublicEntrySerializer,
    lambda chosen: register.entries(zones.within(requests(), chosen)),
    by_zone=True,
)
TABLES = {
    table.name: table
    for table in (
        REQUESTS,
        Table(
            "decisions",
            "Decisions",
            "Every published decision, with its reasons.",
            serializers.PublicDecisionSerializer,
            _decisions,
            by_zone=True,
        ),
        Table(
            "roadmap",
            "Roadmap",
            "The entries of every agreed edition.",
            serializers.PublicRoadmapLineSerializer,
            plans.roadmap_lines,
            by_zone=True,
        ),
        Table(
            "research",
            "Research",
            "The projects of every agreed programme, with workload and budget.",
            serializers.PublicSolutionSerializer,
            plans.solutions,
            by_zone=True,
        ),
        Table(
            "measures",
            "Corrective measures",
            "Announced, current and past.",
            serializers.PublicMeasureSerializer,
            plans.measures,
            by_zone=True,
        ),
        Table(
            "performance",
            "Performance",
            "The time and the results of each auction.",
            serializers.PublicAuctionSerializer,
            _of_both(performance.days),
        ),
        SelfNarrowingTable(
            "projections",
            "Projections",
            "Each go-live's projected time, beside production's times afterwards.",
            PublicProjectionSerializer,
            _projections,
            by_zone=True,
        ),
        Table(
            "usage",
            "Usage",
            "Orders of each kind in the whole market, month by month.",
            serializers.PublicUsageSerializer,
            _of_both(performance.usage),
        ),
        DailyTable(
            "trading",
            "Intraday volumes and prices",
            "Each contract in each zone, for the newest day. Add ?day= and a date such as 2027-03-01 for another.",
            serializers.PublicContractSerializer,
            trading.contracts,
            by_zone=True,
        ),
        Table(
            "incidents",
            "Incidents",
            "With the procedure applied, the cause and the remedy.",
            serializers.PublicIncidentSerializer,
            publications.incidents,
            by_zone=True,
        ),
        Table(
            "consultations",
            "Consultations",
            "Open and past, with their outcomes.",
            serializers.PublicConsultationSerializer,
            consultations.consultations,
            by_zone=True,
        ),
        Table(
            "reports",
            "Reports",
            "Every edition, with the address of its PDF.",
            serializers.PublicReportSerializer,
            publications.final_editions,
        ),
        Table(
            "library",
            "Library",
            "Every version of every document.",
            serializers.PublicVersionSerializer,
            _within(publications.documents, "versions"),
        ),
        Table(
            "calendar",
            "Calendar",
            "Go-lives, measures, consultations and deadlines, from a year ago.",
            serializers.PublicDateSerializer,
            _calendar,
            by_zone=True,
        ),
    )
}
