"""A trigram index for the search in requests. Without one, as on SQLite, the search finds the same, more slowly."""

from contextlib import suppress

from django.apps.registry import Apps
from django.db import DatabaseError, migrations, transaction
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

# As Django writes `icontains`, since only the same expression can use the index.
COLUMNS = ", ".join(f"UPPER({name}::text) gin_trgm_ops" for name in ("reference", "title", "description"))


def add(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    if editor.connection.vendor != "postgresql":
        return
    # A server that lacks the extension, or forbids it, must still upgrade.
    with suppress(DatabaseError), transaction.atomic(editor.connection.alias):
        editor.execute("CREATE EXTENSION IF NOT EXISTS pg_trgm")
        editor.execute(f"CREATE INDEX rfc_request_search ON rfc_request USING gin ({COLUMNS})")


def remove(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    editor.execute("DROP INDEX IF EXISTS rfc_request_search")


class Migration(migrations.Migration):
    dependencies = [("rfc", "0005_indexes_for_lists")]
    operations = [migrations.RunPython(add, remove)]
