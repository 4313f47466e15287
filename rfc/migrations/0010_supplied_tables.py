import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import accounts.clock


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0007_former_names"),
        ("rfc", "0009_drop_regrouped_at"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="SuppliedTable",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("uploaded_at", models.DateTimeField(default=accounts.clock.now)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("flow_based", "flow-based constraints"),
                            ("capacities", "capacities"),
                            ("orders", "orders"),
                            ("halves", "orders by half of a split zone"),
                        ],
                        max_length=20,
                    ),
                ),
                ("name", models.CharField(max_length=255)),
                ("file", models.FileField(blank=True, upload_to="supplied")),
                ("size", models.PositiveBigIntegerField()),
                ("sha256", models.CharField(blank=True, max_length=64)),
                ("conventions", models.JSONField(default=dict)),
                (
                    "state",
                    models.CharField(
                        choices=[("checking", "Checking"), ("checked", "Checked"), ("refused", "Refused")],
                        default="checking",
                        max_length=10,
                    ),
                ),
                ("digest", models.CharField(blank=True, db_index=True, max_length=64)),
                ("found", models.JSONField(null=True)),
                ("notes", models.JSONField(default=list, help_text="What was left out or assumed.")),
                ("faults", models.JSONField(default=list)),
                (
                    "party",
                    models.ForeignKey(
                        help_text="None: the secretariat.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.party",
                    ),
                ),
                (
                    "uploaded_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.AddField(
            model_name="revision",
            name="tables",
            field=models.ManyToManyField(related_name="revisions", to="rfc.suppliedtable"),
        ),
    ]
