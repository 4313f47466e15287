from typing import Any

import django.db.models.deletion
from django.db import migrations, models

import accounts.clock


def name_the_release_needed(apps: Any, schema_editor: Any) -> None:
    replays = apps.get_model("assessment", "Replay").objects
    failed = replays.filter(failure="this machine does not have the engine production/3")
    failed.update(needs_release="0.1.0+2d18118")


class Migration(migrations.Migration):
    dependencies = [
        ("assessment", "0010_earlier_assessments"),
    ]

    operations = [
        migrations.CreateModel(
            name="InputsArchive",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("waiting", "Waiting"),
                            ("running", "Running"),
                            ("held", "Held"),
                            ("done", "Done"),
                            ("dropped", "Dropped"),
                        ],
                        db_index=True,
                        default="waiting",
                        max_length=10,
                    ),
                ),
                ("pool", models.CharField(default="standard", max_length=40)),
                ("attempts", models.PositiveSmallIntegerField(default=0)),
                (
                    "attempts_before",
                    models.PositiveSmallIntegerField(default=0, help_text="Those before it was last reopened."),
                ),
                (
                    "touched_at",
                    models.DateTimeField(
                        db_index=True, default=accounts.clock.now, help_text="Queued, or last heard from."
                    ),
                ),
                ("machine", models.CharField(blank=True, max_length=200)),
                (
                    "key",
                    models.CharField(
                        help_text="The hash of the session and of what is given.", max_length=64, unique=True
                    ),
                ),
                ("given", models.JSONField()),
                ("failure", models.TextField(blank=True)),
                ("file_name", models.CharField(blank=True, max_length=200)),
                (
                    "session",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="assessment.storedsession"
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="LargePreview",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("waiting", "Waiting"),
                            ("running", "Running"),
                            ("held", "Held"),
                            ("done", "Done"),
                            ("dropped", "Dropped"),
                        ],
                        db_index=True,
                        default="waiting",
                        max_length=10,
                    ),
                ),
                ("pool", models.CharField(default="standard", max_length=40)),
                ("attempts", models.PositiveSmallIntegerField(default=0)),
                (
                    "attempts_before",
                    models.PositiveSmallIntegerField(default=0, help_text="Those before it was last reopened."),
                ),
                (
                    "touched_at",
                    models.DateTimeField(
                        db_index=True, default=accounts.clock.now, help_text="Queued, or last heard from."
                    ),
                ),
                ("machine", models.CharField(blank=True, max_length=200)),
                (
                    "key",
                    models.CharField(
                        help_text="The hash of the session and of what is given.", max_length=64, unique=True
                    ),
                ),
                ("given", models.JSONField()),
                ("failure", models.TextField(blank=True)),
                ("answer", models.JSONField(null=True)),
                (
                    "session",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="assessment.storedsession"
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
                "abstract": False,
            },
        ),
        migrations.RunPython(name_the_release_needed, migrations.RunPython.noop),
    ]
