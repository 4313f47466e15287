"""One archive of all that an engine elsewhere must clear for an assessment, with the table to fill in."""

import zipfile
from itertools import groupby
from operator import attrgetter
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import msgspec
from django.core.files import File
from django.core.files.storage import default_storage

from assessment.impact import on_demand
from assessment.impact.models import AllInputsArchive, Assessment, Measurement
from assessment.impact.runs import imported_times
from assessment.jobs import confined, work
from assessment.market_data import stored_files
from core.errors import RefusedError
from coupling.errors import InputError
from coupling.files.tabular.templates import CONTENT_TYPES
from harness import replay, session_cache
from harness.quality import EXTENSION
from harness.rules.verdict import duration

GUIDE = """{title}

This archive holds order books. Keep it confidential.

1. Open times.xlsx or times.csv. Each row is one run, and names two session files and the engine for each.
2. Clear both files on the same machine. Enter the seconds to the first valid solution under "before" and "after", or
   the words "no solution". A file that several rows name has to be cleared only once for each engine.
3. The other columns are optional, and a few sessions are enough. Let the engine run to the time limit of {limit}, and
   enter the surplus gained after the first solution, and the gap. Run it again, and say whether the result is the
   same. Run it for {extended}, and enter the surplus gained in that extended time.
4. In Changegate, choose "Import run times" on the assessment's page. You can import a part at a time: delete the
   rows that have no times yet.

If the verdict calls for further runs, the assessment waits again, and offers a new archive with those.
"""


class Wanted(msgspec.Struct):
    assessment: int
    runs: list[int]


def archive_of(assessment: Assessment) -> File | None:
    if not (runs := list(imported_times.held(assessment).values_list("pk", flat=True))):
        raise RefusedError("The assessment is not waiting for times measured elsewhere.")
    return on_demand.archive(AllInputsArchive, None, Wanted(assessment.pk, runs))


def _pack(row: AllInputsArchive) -> dict[str, Any]:
    """The engine's process builds one session at a time, and each goes straight to disk."""
    asked = msgspec.convert(row.given, Wanted)
    assessment, ids = Assessment.objects.get(pk=asked.assessment), set(asked.runs)
    runs = [
        run
        for run in imported_times.described(Measurement.objects.filter(trial__assessment=assessment))
        if run.pk in ids
    ]
    seconds = assessment.thresholds.time_limit_seconds
    guide = GUIDE.format(title=assessment, limit=duration(seconds), extended=duration(EXTENSION * seconds))
    with TemporaryDirectory(prefix="changegate-") as folder:
        path, side = Path(folder, "inputs.zip"), Path(folder, "side")
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("README.txt", guide)
            for suffix in CONTENT_TYPES:
                archive.writestr(f"times.{suffix}", imported_times.table(runs, suffix))
            for _, of_a_day in groupby(sorted(runs, key=attrgetter("session_id")), attrgetter("session_id")):
                _add_day(archive, list(of_a_day), side)
        # It can be too large to hash for each download. A zip file checks its own members.
        name = f"inputs/all-{row.key}.zip"
        with path.open("rb") as file:
            default_storage.delete(name)
            stored_files.store(name, File(file))
    return {"file_name": name}


def _add_day(archive: zipfile.ZipFile, runs: list[Measurement], scratch: Path) -> None:
    session, written = runs[0].session, set()
    content = session.content()
    for run in runs:
        recipe = run.recipe
        for name, side in zip(imported_times.files_of(run), (recipe.without_change(), recipe), strict=True):
            if name in written:
                continue
            try:
                confined.call(
                    replay.write_side, content, session.file_name, side, scratch, seconds=confined.BUILDING_SECONDS
                )
            except InputError as error:
                raise InputError(f"{run.trial} cannot be built on {session}: {error}") from None
            archive.write(scratch, name)
            written.add(name)
        if run.basis.baseline:  # no worker measures these runs, so only here is a misfit seen
            arguments = (content, session.file_name, recipe)
            passed_over = confined.call(session_cache.passed_over, *arguments, seconds=confined.BUILDING_SECONDS)
            Measurement.objects.filter(pk=run.pk).update(passed_over=passed_over)


PACKING = work.Work(AllInputsArchive, _pack, work.drop)
