from typing import Any

from django.db import migrations, models


def keep_published_names(apps: Any, schema_editor: Any) -> None:
    published = apps.get_model("transparency", "Response").objects.exclude(public_text="")
    published.update(public_organisation=models.F("organisation"))


class Migration(migrations.Migration):
    dependencies = [
        ("transparency", "0003_indexes_for_lists"),
    ]

    operations = [
        migrations.AddField(
            model_name="response",
            name="public_organisation",
            field=models.CharField(blank=True, max_length=200),
        ),
        migrations.AlterField(
            model_name="response",
            name="may_be_published",
            field=models.BooleanField(help_text="Until its sender withdraws the consent."),
        ),
        migrations.RunPython(keep_published_names, migrations.RunPython.noop),
    ]
