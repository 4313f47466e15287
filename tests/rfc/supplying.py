"""Short ways to a request with a supplied table."""

from django.core.files.uploadedfile import SimpleUploadedFile

from rfc.services import tables
from tests.coupling.changes.supplied_tables import capacities

MARKED = 7_654  # MW, in every row
SPLIT = {"op": "split_zone", "zone": "NORD", "new_zone": "ALPS", "share": 0.25, "capacity": 900}
HALVES = b"zone,share\nALPS,0.875\n"


def lines(forward=MARKED, days=("2026-03-01",)):
    return capacities(days, ends=("NORD", "SUD"), forward=lambda day, period: forward)


def upload(user, content=None, kind="capacities", name="Zqtable.csv"):
    return tables.receive(user, kind, [SimpleUploadedFile(name, lines() if content is None else content)], {})


def step(table, **fields):
    return {"op": f"supply_{table.kind}", "table": table.digest} | fields


def with_table(world, **content):
    """A submitted request that also splits a zone, and the table."""
    world.data_set()
    table = upload(world.staff)
    return world.submitted(operations=[step(table), SPLIT], **content), table
