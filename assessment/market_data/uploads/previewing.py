"""Reading an upload's files, and saying what storing them would do. It takes no lock, because it can take minutes."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from accounts.models import Algorithm, Party
from assessment.jobs import confined
from assessment.market_data import comparing, daily_figures
from assessment.market_data.comparing import CheckedFile
from assessment.market_data.models import Upload
from assessment.market_data.uploads import reading
from assessment.market_data.uploads.figure_tables import INDICATORS, MODELS, TRADING_INDICATORS, USAGE, FigureReader
from assessment.market_data.uploads.preview import FiguresPreview, FilePreview, Preview
from core.errors import RefusedError
from core.wording import counted, in_words
from coupling.files.archives import Source
from coupling.files.batch import Batch
from coupling.files.faults import Faults
from coupling.files.tabular.tables import Table
from rfc.zones import known_zones

LAYOUTS = {layout.name: layout for layout in (INDICATORS, TRADING_INDICATORS, USAGE)}
ROWS_SHOWN = 5
FigureRows = dict[str, list[dict[str, Any]]]


def examine(
    upload: Upload,
    sources: Sequence[Source],
    keep: Callable[[CheckedFile], bool],
    progress: Callable[[str, int, int], None],
) -> tuple[Preview, FigureRows]:
    """`keep` stores each session's file, so that none stays in memory, and says whether that was a repair."""
    reader, faults, preview = FigureReader(upload.algorithm), Faults(), Preview()

    def listen(report: reading.Report) -> None:
        match report:
            case reading.Progress():
                progress(*report)
            case reading.Packed(session, path):
                if keep(CheckedFile.of(session, path.read_bytes())):
                    preview.repaired.append(session.day)
                path.unlink()
            case Table():
                with faults.noting():
                    reader.take(replace(report, layout=LAYOUTS[report.layout.name]))  # unpickling copied its layout

    batch = partial(
        Batch,
        sources,
        upload.conventions,
        whole_days=upload.algorithm == Algorithm.DAY_AHEAD,
        known_zones=known_zones(upload.algorithm),
        other_layouts=list(LAYOUTS.values()),
    )
    with TemporaryDirectory(prefix="changegate-") as folder:
        found = confined.call(reading.read, batch, Path(folder), seconds=confined.BUILDING_SECONDS, listener=listen)
    reader.take_prices(found.prices)

    preview.faults = found.faults + faults.lines
    preview.notes = found.notes + reader.notes(zone for session in found.sessions for zone in session.zones)
    preview.files = [FilePreview(*file) for file in found.files]
    preview.sessions = sorted(found.sessions, key=lambda session: (session.day, session.auction))
    rows = reader.rows
    try:
        _compare_sessions(upload, preview)
        preview.figures = [_compare_figures(upload, kind, each) for kind, each in rows.items()]
    except RefusedError as error:
        preview.faults.append(str(error))
    return preview, {} if preview.faults else rows


def _compare_sessions(upload: Upload, preview: Preview) -> None:
    if preview.sessions:
        preview.data_set = upload.name or f"Sessions from {in_words(preview.sessions[0].day)}"
        files = map(CheckedFile.of, preview.sessions)
        compared = comparing.compare(files, preview.data_set, upload.algorithm, upload.made_up)
        for session, each in zip(preview.sessions, compared, strict=True):
            session.auction, session.already_there = each.file.row.auction, each.already_there
            session.replaces = [old.pk for old in each.replaces]
            session.in_doubt, session.yet_to_come = each.in_doubt, each.yet_to_come


def _compare_figures(upload: Upload, kind: str, rows: list[dict[str, Any]]) -> FiguresPreview:
    model = MODELS[kind]
    comparison = daily_figures.compare(model, upload.algorithm, rows, upload.made_up)
    fields = [each for each in model._meta.fields if any(row.get(each.attname) not in (None, "") for row in rows)]
    parties = dict(Party.objects.values_list("pk", "name"))
    return FiguresPreview(
        kind=kind,
        noun=kind,
        first_day=rows[0]["day"],
        last_day=rows[-1]["day"],
        new=len(comparison.new),
        already_there=comparison.already_there,
        corrected=len(comparison.corrected),
        corrections=comparison.corrections,
        fingerprint=comparison.fingerprint,
        headings=[str(each.verbose_name).capitalize() for each in fields],
        first_rows=[
            [parties[row["party_id"]] if each.is_relation else shown(row.get(each.name)) for each in fields]
            for row in rows[:ROWS_SHOWN]
        ],
    )


def shown(value: object) -> str:
    """With a decimal point and no grouping, so that it cannot be read two ways."""
    if isinstance(value, list):
        return f"{counted(len(value), 'period')}, mean {sum(value) / len(value):.2f}"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "none" if value in (None, "") else f"{value:.15g}" if isinstance(value, float) else str(value)
