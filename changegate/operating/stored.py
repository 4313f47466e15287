"""The files that the database names, and whether the storage has them."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from django.apps import apps
from django.apps.registry import Apps
from django.core.files.storage import default_storage
from django.db import connection, models
from django.db.migrations.loader import MigrationLoader

from assessment.market_data import stored_files
from assessment.market_data.models import StoredSession
from core.storage import UNFINISHED

PASSING = (f"{UNFINISHED}/", "inputs/")  # being written, or built again when asked for


def named(registry: Apps = apps) -> dict[str, dict[str, Any]]:
    """Each with the `size` and `sha256` that its row records, if any. Others have their hash in their name."""
    hashes = registry.get_model("assessment.StoredSession")._base_manager.values_list("sha256", flat=True)
    results = registry.get_model("assessment.Clearing")._base_manager.values_list("file_name", flat=True)
    files: dict[str, dict[str, Any]] = {StoredSession(sha256=each).file_name: {} for each in hashes}
    files |= {name: {} for name in results}
    for model in registry.get_models():
        recorded = [field.name for field in model._meta.fields if field.name in ("size", "sha256")]
        for field in model._meta.fields:
            if isinstance(field, models.FileField):
                files |= {row.pop(field.name): row for row in model._base_manager.values(field.name, *recorded)}
    return {name: recorded for name, recorded in files.items() if name and not name.startswith(PASSING)}


def present(folder: str = "") -> Iterator[str]:
    with suppress(FileNotFoundError):  # nothing was ever stored
        folders, names = default_storage.listdir(folder)
        yield from (folder + name for name in names)
        for inner in (f"{folder}{each}/" for each in folders):
            if inner not in PASSING:
                yield from present(inner)


def missing() -> list[str]:
    """Quick, since it reads no file."""
    absent = named().keys() - set(present())
    return sorted(absent & named().keys()) if absent else []  # not one that was taken down while we looked


def faults() -> list[str]:
    """A line for each file that is missing or damaged. It reads them all, and needs no `migrate` first."""
    loader = MigrationLoader(connection)
    registry = loader.project_state([key for key in loader.applied_migrations if key in loader.graph.nodes]).apps
    found = {name: fault for name, recorded in named(registry).items() if (fault := _fault_of(name, recorded))}
    return [f"{name} {found[name]}." for name in sorted(found.keys() & named(registry).keys())]


def _fault_of(name: str, recorded: Mapping[str, Any]) -> str:
    try:
        with stored_files.open_checked(name) as file:
            found: dict[str, object] = {"size": file.size}
            if "sha256" in recorded:
                found["sha256"] = stored_files.hash_of(file)
    except stored_files.StoredFileError as error:
        return error.fault
    except OSError as error:
        return f"cannot be read ({error.strerror or error})"
    return "is damaged" if any(value and value != found[key] for key, value in recorded.items()) else ""
