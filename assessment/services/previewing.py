"""Reading an upload's files, and saying what storing them would do. It takes no lock, because it can take minutes."""

from collections.abc import Callable, Sequence
from dataclasses import asdict
from typing import Any

from accounts.errors import RefusedError
from accounts.models import Algorithm, Party
from accounts.wording import in_words
from assessment.harness import days
from assessment.models import StoredSession, Upload
from assessment.rules.functionalities import FUNCTIONALITIES
from assessment.rules.preview import FiguresPreview, FilePreview, Preview, SessionPreview
from assessment.services import daily_figures, importing
from assessment.services.importing import CheckedFile
from assessment.uploading.figure_tables import INDICATORS, MODELS, TRADING_INDICATORS, USAGE, FigureReader
from coupling.files.archives import Source
from coupling.files.batch import Batch
from coupling.session import Session
from rfc.zones import known_zones

ROWS_SHOWN = 5
FigureRows = dict[str, list[dict[str, Any]]]


def examine(
    upload: Upload,
    sources: Sequence[Source],
    keep: Callable[[CheckedFile], None],
    progress: Callable[[str, int, int], None],
) -> tuple[Preview, FigureRows]:
    """`keep` is given each session, which is then forgotten."""
    reader = FigureReader(upload.algorithm)
    sessions = []

    def take(name: str, day: days.Day) -> None:
        file = importing.pack(name, day)
        sessions.append(_describe(file, days.network_of(day)))
        if not batch.faults:
            keep(file)

    batch = Batch(
        sources,
        upload.conventions,
        whole_days=upload.algorithm == Algorithm.DAY_AHEAD,
        known_zones=known_zones(upload.algorithm),
        other_layouts=[INDICATORS, TRADING_INDICATORS, USAGE],
        take=reader.take,
        progress=progress,
        take_stream=take,
    )
    for name, session in batch.sessions():
        take(name, session)
    reader.take_prices(batch.prices)

    preview = Preview(
        faults=batch.faults,
        notes=batch.notes + reader.notes(zone for session in sessions for zone in session.zones),
        files=[FilePreview(*file) for file in batch.files],
        sessions=sorted(sessions, key=lambda session: session.day),
    )
    rows = reader.rows
    try:
        _compare_sessions(upload, preview)
        preview.figures = [_compare_figures(upload, kind, each) for kind, each in rows.items()]
    except RefusedError as error:
        preview.faults.append(str(error))
    return preview, {} if preview.faults else rows


def _describe(file: CheckedFile, session: Session) -> SessionPreview:
    row, curves = file.row, session.curves
    return SessionPreview(
        file=file.name,
        day=row.delivery_day,
        mtu_minutes=row.mtu_minutes,
        periods=session.periods,
        zones=row.zones,
        totals=asdict(row.usage),
        counts={key: row.usage.count(key) for key in FUNCTIONALITIES if key in row.usage.by_product},
        curve_energy=round(float(curves.volume @ curves.length[curves.owner]) * session.hours, 3),
        sha256=row.sha256,
        size=len(file.packed),
    )


def as_checked(session: SessionPreview) -> CheckedFile:
    row = StoredSession(
        sha256=session.sha256,
        delivery_day=session.day,
        mtu_minutes=session.mtu_minutes,
        zones=session.zones,
        totals=session.totals,
    )
    return CheckedFile(session.file, row, packed=b"")


def _compare_sessions(upload: Upload, preview: Preview) -> None:
    if preview.sessions:
        preview.data_set = upload.name or f"Sessions from {in_words(preview.sessions[0].day)}"
        files = [as_checked(session) for session in preview.sessions]
        new = set(map(id, importing.new_among(files, preview.data_set, upload.algorithm, upload.made_up)))
        for session, file in zip(preview.sessions, files, strict=True):
            session.already_there = id(file) not in new


def _compare_figures(upload: Upload, kind: str, rows: list[dict[str, Any]]) -> FiguresPreview:
    model = MODELS[kind]
    comparison = daily_figures.compare(model, upload.algorithm, rows, upload.made_up)
    fields = [each for each in model._meta.fields if any(row.get(each.attname) not in (None, "") for row in rows)]
    parties = dict(Party.objects.values_list("pk", "name"))
    return FiguresPreview(
        kind=kind,
        noun=daily_figures.NOUNS[model],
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
        return f"{len(value)} periods, mean {sum(value) / len(value):.2f}"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "none" if value in (None, "") else f"{value:.15g}" if isinstance(value, float) else str(value)
