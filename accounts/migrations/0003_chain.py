from typing import Any

from django.db import migrations, models

from accounts import chain


def chain_the_trail(apps: Any, schema_editor: Any) -> None:
    events, last = apps.get_model("accounts", "Event").objects, chain.START
    for event in list(events.order_by("pk")):
        event.previous = last
        last = chain.digest(event)
        events.filter(pk=event.pk).update(previous=event.previous, digest=last)
    schema_editor.connection.check_constraints()  # PostgreSQL builds no index while checks are pending


class Migration(migrations.Migration):
    dependencies = [("accounts", "0002_access")]

    operations = [
        migrations.AddField(
            "event",
            "previous",
            models.CharField(default="", help_text="The digest of the event before it.", max_length=64),
            preserve_default=False,
        ),
        migrations.AddField(
            "event",
            "digest",
            models.CharField(db_index=True, default="", help_text="See `accounts.chain`.", max_length=64),
            preserve_default=False,
        ),
        migrations.RunPython(chain_the_trail, migrations.RunPython.noop),
    ]
