"""The hashes of the audit trail that reports have made public."""

from collections.abc import Iterator

from django.urls import reverse

from transparency.models import Report, ReportEdition, WindowReport


def published_hashes() -> Iterator[tuple[str, str]]:
    """Each with the address of its report."""
    for report in Report.objects.filter(content__has_key="record_hash").select_related("decision__request"):
        yield report.get_absolute_url(), report.content["record_hash"]
    for pk, record_hash in WindowReport.objects.exclude(document=None).values_list("window", "record_hash"):
        yield reverse("public-window-report", args=[pk]), record_hash
    for edition in ReportEdition.objects.select_related("publication"):
        _, record_hash = edition.content["sections"][-1]["blocks"][0]["facts"][-1]  # see `voting.report.seal`
        yield edition.get_absolute_url(), record_hash
