"""Give the sessions that earlier releases stored the totals that they lack. What was counted then is kept.

Files are read as plain `session/1` documents, so that this does not depend on the engine as it will be.
"""

import gzip
import hashlib
import json
import logging
import zlib
from collections import Counter
from typing import Any

from django.apps.registry import Apps
from django.core.files.storage import default_storage
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

logger = logging.getLogger(__name__)

Data = dict[str, Any]

# A session stored without these counts is older than the format's balancing capacity, and so has none.
RESERVES: Data = {"reserve_offers": {}, "afrr": {}, "mfrr": {}, "reserve_blocks": {}}


def complete_totals(apps: Apps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    sessions = apps.get_model("assessment", "StoredSession").objects
    for pk in list(sessions.exclude(data_set__algorithm="continuous").values_list("pk", flat=True)):
        row = sessions.get(pk=pk)
        counted = {} if "lines" in row.totals else totals_of(document_of(row))
        by_product = RESERVES | counted.get("by_product", {}) | row.totals["by_product"]
        if (totals := counted | row.totals | {"by_product": by_product}) != row.totals:
            sessions.filter(pk=pk).update(totals=totals)


def document_of(row: Any) -> Data:
    """Without its file, only what the row says. Repairing the file completes the totals."""
    name = f"sessions/{row.sha256}.json.gz"
    try:
        with default_storage.open(name) as file:
            content = gzip.decompress(file.read())
    except (FileNotFoundError, gzip.BadGzipFile, EOFError, zlib.error):
        content = b""
    if hashlib.sha256(content).hexdigest() == row.sha256:
        return json.loads(content)
    logger.warning("The file of %s (%s) is missing or damaged. Import the original again.", row.delivery_day, name)
    return {"mtu_minutes": row.mtu_minutes, "zones": [{"id": zone} for zone in row.zones]}


def totals_of(document: Data) -> Data:
    zones, lines, regions = (document.get(name, []) for name in ("zones", "lines", "flow_based"))
    rows = {region["id"]: len(region["ram"]) for region in regions if region["ram"]}
    return {
        "by_product": _orders_by_zone(document) | {"flow_based_rows": rows},
        "mtu_minutes": document["mtu_minutes"],
        "lines": [[each["id"], each["from"], each["to"], _is_meshed(each, document)] for each in lines],
        "hubs": [[hub["id"], zone["id"], hub["area"]] for zone in zones for hub in zone.get("hubs", [])],
        "regions": {region["id"]: region["zones"] for region in regions},
        "zones": [zone["id"] for zone in zones],
    }


def _orders_by_zone(document: Data) -> Data:
    """Every release counted the curve steps, blocks and complex orders, so those are left out."""
    blocks, orders, merit = (document.get(name, []) for name in ("blocks", "complex", "merit_orders"))
    kinds = {
        "flexible": document.get("flexible", []),
        "merit_orders": merit,
        "linked_blocks": [block for block in blocks if "parent" in block],
        "exclusive_blocks": [block for block in blocks if "group" in block],
        "mic": [order for order in orders if order["kind"] == "mic"],
        "scalable": [order for order in orders if order["kind"] == "scalable"],
        "pun": [order for order in merit if order.get("pun")],
    }
    return {key: dict(Counter(order["zone"] for order in found)) for key, found in kinds.items()}


def _is_meshed(line: Data, document: Data) -> bool:
    """A stored file has an optional field only where it differs from its default."""
    ends = [zone for zone in document["zones"] if zone["id"] in (line["from"], line["to"])]
    return not (
        line.keys() & {"loss", "tariff", "ramp", "decoupled"}
        or any(zone.keys() & {"virtual", "decoupled"} for zone in ends)
        or any(line["id"] in each["lines"] + each["reversed_lines"] for each in document.get("line_sets", []))
    )


class Migration(migrations.Migration):
    dependencies = [("assessment", "0012_assessed_requests")]

    operations = [migrations.RunPython(complete_totals, migrations.RunPython.noop)]
