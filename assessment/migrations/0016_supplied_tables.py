import django.db.models.deletion
from django.db import migrations, models

import accounts.clock


class Migration(migrations.Migration):
    dependencies = [
        ("assessment", "0015_storage_and_unit_totals"),
        ("rfc", "0010_supplied_tables"),
    ]

    operations = [
        migrations.CreateModel(
            name="TableCheck",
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
                ("packed", models.FileField(blank=True, upload_to="")),
                ("failure", models.TextField(blank=True)),
                (
                    "table",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE, related_name="reading", to="rfc.suppliedtable"
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
                "abstract": False,
            },
        ),
    ]
