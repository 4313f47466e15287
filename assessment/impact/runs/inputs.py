"""A run's inputs as one archive (Art. 21). A worker builds it, since that takes as much memory as the run did."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import msgspec
from django.core.files import File
from django.core.files.storage import default_storage

from assessment.impact import on_demand
from assessment.impact.models import AllInputsArchive, InputsArchive, Measurement
from assessment.jobs import confined, work
from assessment.market_data import stored_files
from harness import replay


def record_of(run: Measurement) -> replay.Record:
    title = f"{run.trial.assessment}: {run.trial}; {run}"
    return replay.Record(
        title=title, machine=run.machine, release=run.release, recipe=run.recipe, measured=run.measured
    )


def archive_of(run: Measurement) -> File | None:
    return on_demand.archive(InputsArchive, run.session, record_of(run))


def _pack(row: InputsArchive) -> dict[str, Any]:
    record = msgspec.convert(row.given, replay.Record)
    with TemporaryDirectory(prefix="changegate-") as folder:
        path = Path(folder, "run.zip")
        confined.call(replay.pack, record, row.session.content(), path, seconds=confined.BUILDING_SECONDS)
        with path.open("rb") as file:
            name = f"inputs/{stored_files.hash_of(file)}.zip"
            stored_files.store(name, File(file))
    return {"file_name": name}


PACKING = work.Work(InputsArchive, _pack, work.drop)


def clear_up() -> None:
    rows: list[InputsArchive | AllInputsArchive] = [
        *on_demand.expired(InputsArchive),
        *on_demand.expired(AllInputsArchive),
    ]
    for row in rows:
        if row.file_name:
            default_storage.delete(row.file_name)
        row.delete()
