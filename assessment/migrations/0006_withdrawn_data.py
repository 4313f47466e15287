from datetime import timedelta
from typing import Any

import django.db.models.deletion
from django.db import migrations, models
from django.utils import timezone


def name_what_was_shown(apps: Any, schema_editor: Any) -> None:
    """Each year's public usage came from the real data set that reached furthest, among those with that year."""
    data_sets = apps.get_model("assessment", "DataSet").objects.annotate(
        newest=models.Max("all_sessions__delivery_day")
    )
    sessions = apps.get_model("assessment", "StoredSession").objects
    now, shown = timezone.now(), set[object]()
    for place, data_set in enumerate(data_sets.exclude(newest=None).order_by("made_up", "-newest", "-pk")):
        years = {(data_set.algorithm, day) for day in sessions.filter(data_set=data_set).dates("delivery_day", "year")}
        if years - shown:
            data_set.named_at = now - timedelta(seconds=place)
            data_set.save()
        shown |= years


class Migration(migrations.Migration):
    dependencies = [
        ("assessment", "0005_continuous_trading"),
    ]

    operations = [
        migrations.RemoveConstraint(
            model_name="storedsession",
            name="each_session_once",
        ),
        migrations.AddField(
            model_name="dataset",
            name="named_at",
            field=models.DateTimeField(
                blank=True, help_text="When it was last named as the one that counts.", null=True
            ),
        ),
        migrations.AddField(
            model_name="dataset",
            name="withdrawn_at",
            field=models.DateTimeField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="dataset",
            name="withdrawn_because",
            field=models.TextField(blank=True),
        ),
        migrations.AddField(
            model_name="storedsession",
            name="auction",
            field=models.CharField(blank=True, help_text="Such as IDA1, where the import told.", max_length=40),
        ),
        migrations.AddField(
            model_name="storedsession",
            name="first_minute",
            field=models.PositiveSmallIntegerField(help_text="Of the day. Release 0.1.0 did not keep it.", null=True),
        ),
        migrations.AddField(
            model_name="storedsession",
            name="replaced_by",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="assessment.storedsession",
            ),
        ),
        migrations.AddField(
            model_name="storedsession",
            name="withdrawn_at",
            field=models.DateTimeField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="storedsession",
            name="withdrawn_because",
            field=models.TextField(blank=True),
        ),
        migrations.AlterField(
            model_name="dataset",
            name="name",
            field=models.CharField(max_length=100),
        ),
        migrations.AlterField(
            model_name="storedsession",
            name="data_set",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="all_sessions",
                to="assessment.dataset",
            ),
        ),
        migrations.AddConstraint(
            model_name="dataset",
            constraint=models.UniqueConstraint(
                condition=models.Q(("withdrawn_at", None)), fields=("name",), name="each_name_in_use_once"
            ),
        ),
        migrations.AddConstraint(
            model_name="storedsession",
            constraint=models.UniqueConstraint(
                condition=models.Q(("withdrawn_at", None)), fields=("data_set", "sha256"), name="each_session_once"
            ),
        ),
        migrations.RunPython(name_what_was_shown, migrations.RunPython.noop),
    ]
