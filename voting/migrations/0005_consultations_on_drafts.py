"""Give each consultation on a request the key that its public address has always had."""

from collections import Counter
from typing import Any

import django.db.models.deletion
from django.db import migrations, models

import accounts.clock


def store_keys(apps: Any, schema_editor: Any) -> None:
    so_far: Counter[int] = Counter()
    for each in apps.get_model("voting", "Consultation").objects.select_related("request").order_by("pk"):
        so_far[each.request_id] += 1
        each.key = f"{each.request.reference}-{so_far[each.request_id]}"
        each.save(update_fields=["key"])
    schema_editor.connection.check_constraints()  # PostgreSQL alters no table that has checks pending


class Migration(migrations.Migration):
    dependencies = [
        ("rfc", "0008_mend_stored_requests"),
        ("voting", "0004_untested_sets"),
    ]

    operations = [
        migrations.RenameField("consultation", "preliminary_decision", "question"),
        migrations.AlterField(
            "consultation", "question", models.TextField(help_text="For a request, the preliminary decision.")
        ),
        migrations.AlterField("consultation", "opened_on", models.DateField(default=accounts.clock.today)),
        migrations.AlterField(
            "consultation",
            "request",
            models.ForeignKey(
                "rfc.request", django.db.models.deletion.PROTECT, null=True, related_name="consultations"
            ),
        ),
        migrations.AddField("consultation", "key", models.CharField(max_length=80, null=True)),
        migrations.RunPython(store_keys),
        migrations.AlterField("consultation", "key", models.SlugField(max_length=80, unique=True)),
    ]
