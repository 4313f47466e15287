"""Work out from the record what earlier releases did not keep, or kept wrongly."""

from datetime import date
from itertools import pairwise
from typing import Any

from django.db import migrations

from accounts.clock import day_of

ENDED = ("accepted", "implemented", "in_research", "rejected", "withdrawn")


def _events(apps: Any, rfc: Any, code: str) -> Any:
    return apps.get_model("accounts", "Event").objects.filter(subject=f"rfc.request:{rfc.pk}", code=code).order_by("pk")


def _requests(apps: Any, **which: Any) -> Any:
    return apps.get_model("rfc", "Request").objects.filter(**which).distinct()


def list_files_in_revisions(apps: Any, _: Any) -> None:
    """The files attached after submission are the last ones, and each has an event."""
    for rfc in _requests(apps, attachments__removed=False):
        moments = list(_events(apps, rfc, "rfc.attached").values_list("created_at", flat=True))
        for file in rfc.attachments.filter(removed=False).order_by("-pk"):
            since = {"created_at__gt": moments.pop()} if moments else {}
            for revision in rfc.revisions.exclude(number=None).filter(**since):
                revision.attachments.add(file)


def close_consultations_of_the_withdrawn(apps: Any, _: Any) -> None:
    for rfc in _requests(apps, state="withdrawn", consulted_since__isnull=False):
        day = day_of(_events(apps, rfc, "rfc.withdrawn").get().created_at)
        rfc.consultations.filter(concluded_on=None, respond_by__gt=day).update(respond_by=day)
        rfc.consultations.filter(concluded_on=None).update(concluded_on=day, outcome="The request was withdrawn.")
        rfc.consulted_since = None
        rfc.save()


def restore_days_consulted(apps: Any, _: Any) -> None:
    for rfc in _requests(apps, consultations__concluded_on__isnull=False).exclude(state__in=ENDED):
        concluded = rfc.consultations.exclude(concluded_on=None)
        rfc.days_consulted = sum((each.concluded_on - each.opened_on).days for each in concluded)
        rfc.save()


def date_postponements(apps: Any, _: Any) -> None:
    """Replay the originator's changes of date against the stored regular windows."""
    for rfc in _requests(apps, postponed_by_originator=True).exclude(state__in=("rejected", "withdrawn")):
        windows = apps.get_model("rfc", "Window").objects.filter(algorithm=rfc.algorithm, ad_hoc=False)
        postponements = {event.data["go_live"] for event in _events(apps, rfc, "rfc.postponed")}
        left = None
        for old, new in pairwise(rfc.revisions.exclude(number=None).order_by("version")):
            former, day = (date.fromisoformat(each.content["go_live"]) for each in (old, new))
            window = windows.filter(starts_on__lte=former, ends_on__gte=former).order_by("ends_on").first()
            last_day = window.ends_on if window and old.content["type"] == "III" else former
            postponed = new.content["go_live"] in postponements or new.content["type"] == "III"
            if left and day <= left:
                left = None
            elif not left and postponed and day > last_day and new.author.party_id == rfc.originator_id:
                left = last_day
        rfc.postponed_by_originator, rfc.postponed_from = left is not None, left
        rfc.save()


class Migration(migrations.Migration):
    dependencies = [("rfc", "0007_revised_files_and_postponements"), ("voting", "0001_initial")]

    operations = [
        migrations.RunPython(step, migrations.RunPython.noop)
        for step in (
            list_files_in_revisions,
            close_consultations_of_the_withdrawn,
            restore_days_consulted,
            date_postponements,
        )
    ]
