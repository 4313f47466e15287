"""Give stored sessions the counts of storage orders and looped blocks, and the length of each zone's curves.

No earlier release could store either product. It kept only the longest curve of all zones, which now stands for each.
"""

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

NEW_PRODUCTS: dict[str, dict[str, int]] = {"storage": {}, "looped_blocks": {}}


def complete_totals(apps: Apps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    sessions = apps.get_model("assessment", "StoredSession").objects
    for pk in list(sessions.values_list("pk", flat=True)):
        row = sessions.get(pk=pk)
        totals, longest = dict(row.totals), row.totals["longest_minutes"]
        totals.setdefault("curve_minutes", dict.fromkeys(row.zones, longest) if longest > row.mtu_minutes else {})
        if "orders" not in totals["by_product"]:  # a stream's totals count no auction's products
            totals["by_product"] = NEW_PRODUCTS | totals["by_product"]
        sessions.filter(pk=pk).update(totals=totals)


class Migration(migrations.Migration):
    dependencies = [("assessment", "0014_unjudged_studies")]

    operations = [migrations.RunPython(complete_totals, migrations.RunPython.noop)]
