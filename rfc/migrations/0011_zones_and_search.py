"""Each request's zones and its folded text. The trigram index of 0006 moves to the latter."""

from contextlib import suppress
from importlib import import_module

from django.apps.registry import Apps
from django.db import DatabaseError, migrations, transaction
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

import core.search
import rfc.affected_zones
from core.derived import fill

earlier = import_module("rfc.migrations.0006_index_for_search")


def add_index(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    if editor.connection.vendor == "postgresql":
        # A server that lacks the extension must still upgrade.
        with suppress(DatabaseError), transaction.atomic(editor.connection.alias):
            editor.execute("CREATE INDEX rfc_request_search ON rfc_request USING gin (search_text gin_trgm_ops)")


def derive(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    fill(apps.get_model("rfc", "Request"), ["zone_index", "search_text"])


class Migration(migrations.Migration):
    dependencies = [("rfc", "0010_supplied_tables")]

    operations = [
        migrations.RunPython(earlier.remove, earlier.add),
        migrations.AddField(
            model_name="request",
            name="zone_index",
            field=rfc.affected_zones.ZoneIndexField(blank=True, editable=False),
        ),
        migrations.AddField(
            model_name="request",
            name="search_text",
            field=core.search.SearchTextField(
                blank=True, editable=False, of=("reference", "title", "description", "affected_areas")
            ),
        ),
        migrations.RunPython(add_index, earlier.remove),
        migrations.RunPython(derive, migrations.RunPython.noop),
    ]
