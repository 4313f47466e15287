from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("assessment", "0011_work_on_demand"), ("voting", "0004_untested_sets")]

    operations = [
        migrations.RenameModel("Entry", "AssessedRequest"),
        *(
            migrations.AlterField(
                "assessedrequest", name, models.ForeignKey(to, models.PROTECT, related_name="assessed")
            )
            for name, to in (("assessment", "assessment.assessment"), ("request", "rfc.request"))
        ),
        migrations.AlterField(
            "storedsession", "totals", models.JSONField(help_text="A `coupling.changes.counts.Usage`.")
        ),
        migrations.AlterField(
            "upload",
            "findings",
            models.JSONField(default=dict, help_text="An `assessment.market_data.uploads.preview.Preview`."),
        ),
        migrations.AlterField(
            "assessment",
            "study",
            models.CharField(blank=True, help_text="A key of `assessment.impact.study_kinds.KINDS`.", max_length=20),
        ),
    ]
