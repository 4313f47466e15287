from datetime import timedelta

from django.apps.registry import Apps
from django.db import migrations
from django.utils import timezone

DAYS_LEFT = 30


def give_each_an_end(apps: Apps, schema_editor: object) -> None:
    """API tokens from before there were scopes have all of their owner's rights, and never expired."""
    end = timezone.localdate() + timedelta(days=DAYS_LEFT)
    endless = apps.get_model("accounts", "Token").objects.filter(use="api", expires_on=None)
    for token in endless:
        apps.get_model("accounts", "Notice").objects.create(
            user_id=token.user_id,
            key=f"token-{token.pk}-given-an-end",
            text=f"Your token “{token.name}” had no end. It now works until {end.day} {end:%B %Y}. "
            "Create a new one before then, with no wider a scope than its program needs.",
            path="/accounts/",
        )
    endless.update(expires_on=end)


class Migration(migrations.Migration):
    dependencies = [("accounts", "0005_indexes_for_lists")]

    operations = [migrations.RunPython(give_each_an_end, migrations.RunPython.noop)]
