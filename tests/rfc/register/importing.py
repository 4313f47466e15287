"""Short ways to import a register through the real services."""

from datetime import date

from rfc.models import Request
from rfc.register.importer import REGISTER
from tests.rfc.register.made_up import as_xlsx

OPEN = {
    "Ref": "CR-1",
    "Title": "More blocks",
    "Originator": "NEMO One",
    "Algorithm": "Day-ahead",
    "Type": "III",
    "Status": "Submitted",
    "Received": date(2027, 2, 1),
    "Go-live": date(2028, 3, 15),
}
ACCEPTED = OPEN | {
    "Ref": "CR-2",
    "Title": "A new cable",
    "Status": "Accepted",
    "Received": date(2026, 5, 4),
    "Decided on": date(2027, 3, 31),
    "Go-live": date(2027, 9, 1),
}


def held(world, *rows, content=None, **settings):
    content = content or as_xlsx({"Register": rows})
    return REGISTER.receive(world.secretariat, name="register.xlsx", content=content, **settings)


def preview(world, *rows, **options):
    return REGISTER.preview(held(world, *rows, **options))


def store(world, *rows, **options):
    """Gives the preview that was confirmed."""
    upload = held(world, *rows, **options)
    seen = REGISTER.preview(upload)
    assert not seen.faults, seen.faults
    REGISTER.confirm(world.secretariat, upload, preview_code=seen.code, agreed=True)
    return seen


def imported(world, row, **options):
    store(world, row, **options)
    return found(row["Ref"])


def found(reference):
    return Request.objects.get(former_reference=reference)
