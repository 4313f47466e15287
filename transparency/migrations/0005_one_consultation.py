"""Consultations on drafts join those on requests, in `voting.Consultation`.

They keep their ids, by which the audit trail names them. Nothing but a response names one on a request by its id.
"""

from typing import Any

from django.core.management.color import no_style
from django.db import migrations, models
from django.db.models import PROTECT, F, Max

KEPT = ("id", "key", "question", "opened_on", "respond_by", "concluded_on", "outcome")


def merge(apps: Any, schema_editor: Any) -> None:
    model = apps.get_model("voting", "Consultation")
    drafts, responses, editions, versions = (
        apps.get_model("transparency", name).objects
        for name in ("DraftConsultation", "Response", "ReportEdition", "DocumentVersion")
    )
    shift = max(rows.aggregate(last=Max("pk", default=0))["last"] for rows in (model.objects, drafts))
    model.objects.update(id=F("id") + shift)
    responses.filter(on_draft=None).update(consultation=F("consultation") + shift)
    responses.exclude(on_draft=None).update(consultation=F("on_draft"))
    for draft in drafts.all():
        model.objects.create(**{name: getattr(draft, name) for name in KEPT})
        editions.filter(pk=draft.edition_id).update(consultation=draft.pk)
        versions.filter(pk=draft.version_id).update(consultation=draft.pk)
    for statement in schema_editor.connection.ops.sequence_reset_sql(no_style(), [model]):
        schema_editor.execute(statement)
    schema_editor.connection.check_constraints()  # PostgreSQL alters no table that has checks pending


class Migration(migrations.Migration):
    dependencies = [
        ("transparency", "0004_public_organisation"),
        ("voting", "0005_consultations_on_drafts"),
    ]

    operations = [
        migrations.RemoveConstraint("response", "on_a_request_or_a_draft"),
        migrations.RenameField("response", "on_request", "consultation"),
        migrations.AlterField(
            "draftconsultation",
            "edition",
            models.OneToOneField("transparency.reportedition", PROTECT, null=True, related_name="+"),
        ),
        migrations.AlterField(
            "draftconsultation",
            "version",
            models.OneToOneField("transparency.documentversion", PROTECT, null=True, related_name="+"),
        ),
        migrations.AddField(
            "reportedition",
            "consultation",
            models.OneToOneField("voting.consultation", PROTECT, null=True, related_name="edition"),
        ),
        migrations.AddField(
            "documentversion",
            "consultation",
            models.OneToOneField("voting.consultation", PROTECT, null=True, related_name="version"),
        ),
        migrations.RunPython(merge),
        migrations.RemoveField("response", "on_draft"),
        migrations.RemoveField("response", "key"),
        migrations.AlterField(
            "response", "consultation", models.ForeignKey("voting.consultation", PROTECT, related_name="responses")
        ),
        migrations.DeleteModel("DraftConsultation"),
    ]
