"""The published reports, the library and the listed incidents."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.urls import reverse

from accounts import clock
from core.web.listing import Listing
from rfc.affected_zones import of_text
from transparency.models import DocumentVersion, Incident, ReportEdition
from transparency.public.withholding import Data, requests, withheld
from transparency.public.zones import Zones


def editions() -> QuerySet[ReportEdition]:
    """The latest issue of each edition and draft, the newest first."""
    same = {name: OuterRef(name) for name in ("publication", "is_draft", "number")}
    reissued = Exists(ReportEdition.objects.filter(reissue__gt=OuterRef("reissue"), **same))
    shown = ReportEdition.objects.filter(Q(publication__request=None) | Q(publication__request__in=requests()))
    return shown.exclude(reissued).select_related("publication").order_by("-published_on", "is_draft", "-number", "-pk")


def edition_line(edition: ReportEdition) -> Data:
    publication, path = edition.publication, edition.get_absolute_url()
    return {
        "key": publication.slug,
        "title": edition.title,
        "kind": publication.kind,
        "algorithm": publication.algorithm,
        "year": publication.year,
        "edition": edition.number,
        "published_on": edition.published_on,
        "summary": edition.summary,
        "path": path,
        "pdf": f"{path}pdf/",
        "sha256": edition.sha256,
    }


def final_editions() -> list[Data]:
    return [edition_line(edition) for edition in editions().filter(is_draft=False).defer("content")]


def reports() -> list[Data]:
    """The latest edition of each."""
    latest: dict[str, Data] = {}
    for line in final_editions():
        latest.setdefault(line["key"], line)
    return list(latest.values())


def files() -> QuerySet[DocumentVersion]:
    return DocumentVersion.objects.filter(withdrawn_because="").select_related("document")


def documents() -> list[Data]:
    """Those that have a version, in the order of their kinds."""
    versions = defaultdict(list)
    for version in DocumentVersion.objects.select_related("document", "describes"):
        versions[version.document].append(version)
    found = []
    for document, its in versions.items():
        in_force = _in_force(its)
        found.append(
            {
                "id": document.pk,
                "title": document.title,
                "kind": document.kind,
                "summary": document.summary,
                "path": reverse("public-document", args=[document.pk]),
                "in_force": in_force.number if in_force else None,
                "versions": [_version(each, in_force) for each in its],
            }
        )
    return withheld(sorted(found, key=lambda each: each["title"]))


def _in_force(versions: list[DocumentVersion]) -> DocumentVersion | None:
    """Of those that have begun to apply, the one that began last."""
    today = clock.today()
    begun = [each for each in versions if each.applies_from and each.applies_from <= today]
    standing = (each for each in begun if not each.withdrawn_because)
    return max(standing, key=lambda each: (each.applies_from, each.number), default=None)


def _version(version: DocumentVersion, in_force: DocumentVersion | None) -> Data:
    if version.withdrawn_because:
        status = "Withdrawn"
    elif version.applies_from is None:
        status = "Draft"
    elif version == in_force:
        status = "In force"
    else:
        status = "Coming" if version.applies_from > clock.today() else "Superseded"
    file = reverse("public-file", args=[version.document_id, version.number])
    return {
        "number": version.number,
        "status": status,
        "published_on": version.published_on,
        "applies_from": version.applies_from,
        "changes": version.withdrawn_because or version.changes,
        "describes": version.describes.version if version.describes else "",
        "file": None if version.withdrawn_because else file,
        "format": version.suffix[1:].upper(),
        "size": version.size,
        "sha256": version.sha256,
    }


def listed_incidents(chosen: Zones = ()) -> QuerySet[Incident]:
    """An incident that names no zone is listed for every zone, since it may have affected any."""
    listed = Incident.objects.standing().exclude(listed_on=None)
    if not chosen:
        return listed
    texts = list(listed.order_by().values_list("areas", flat=True).distinct())
    read = zip(texts, map(of_text, withheld(texts)), strict=True)
    return listed.filter(areas__in=[text for text, where in read if not where or where.reach(chosen)])


def incidents(chosen: Zones = ()) -> Sequence[Data]:
    return Listing(listed_incidents(chosen), incident_lines)


def incident_lines(found: Iterable[Incident]) -> list[Data]:
    shown = ("id", "algorithm", "day", "title", "description", "areas", "minutes", "cause", "remedy", "remedy_applied")
    lines = withheld(
        [
            {name: getattr(each, name) for name in (*shown, "listed_on")}
            | {"procedure": each.get_procedure_display(), "path": reverse("public-incident", args=[each.pk])}
            for each in found
        ]
    )
    return [line | {"where": of_text(line["areas"])} for line in lines]
