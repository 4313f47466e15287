import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import coupling.release


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0006_tokens_expire"),
        ("assessment", "0008_what_breaches_account_for"),
        ("rfc", "0006_index_for_search"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.RemoveConstraint(
            model_name="assessment",
            name="of_a_window_a_party_or_a_study",
        ),
        migrations.AddField(
            model_name="assessment",
            name="newest_day",
            field=models.DateField(help_text="That the data set had then. Release 0.1.0 did not keep it.", null=True),
        ),
        migrations.AddField(
            model_name="assessment",
            name="reassesses",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="reassessments",
                to="assessment.assessment",
            ),
        ),
        migrations.AddField(
            model_name="assessment",
            name="release",
            field=models.CharField(default=coupling.release.this_release, max_length=20),
        ),
        migrations.AddField(
            model_name="assessment",
            name="stale_since",
            field=models.DateTimeField(help_text="Kept only while its requests are on a ballot.", null=True),
        ),
        migrations.AddField(
            model_name="assessment",
            name="window_ends_on",
            field=models.DateField(null=True),
        ),
        migrations.AddField(
            model_name="assessment",
            name="window_starts_on",
            field=models.DateField(help_text="As it was then: an ad-hoc window can be moved.", null=True),
        ),
        migrations.AddField(
            model_name="engineversion",
            name="variant_of_bundled",
            field=models.BooleanField(default=False, help_text="A command built on Changegate's own engine."),
        ),
        migrations.AddField(
            model_name="measurement",
            name="release",
            field=models.CharField(
                default=coupling.release.this_release, help_text="The one that measured it.", max_length=20
            ),
        ),
        migrations.AddField(
            model_name="part",
            name="newest_day",
            field=models.DateField(help_text="That the data set had then. Release 0.1.0 did not keep it.", null=True),
        ),
        migrations.AddField(
            model_name="replay",
            name="needs_release",
            field=models.CharField(blank=True, help_text="Where only an earlier release could tell.", max_length=40),
        ),
        migrations.AddConstraint(
            model_name="assessment",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("party__isnull", False), ("reassesses", None), ("study", ""), ("window", None)),
                    models.Q(("party", None), ("reassesses", None), ("study", ""), ("window__isnull", False)),
                    models.Q(("party", None), ("reassesses__isnull", False), ("study", ""), ("window", None)),
                    models.Q(
                        models.Q(("study", ""), _negated=True), ("party", None), ("reassesses", None), ("window", None)
                    ),
                    _connector="OR",
                ),
                name="of_one_kind",
            ),
        ),
    ]
