"""Reading one day from any files that the importer reads."""

import re
from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Literal

from coupling.analysis.arguments import as_date, checked, wrong_kind
from coupling.analysis.day import Day
from coupling.errors import InputError
from coupling.files.archives import sources_at
from coupling.files.batch import Batch
from coupling.files.flags import FLAGS
from coupling.files.tabular.conventions import DATE_ORDERS, DECIMAL_MARKS, Conventions
from coupling.files.text import CODE_PAGES

File = str | PathLike[str]

MOST_NAMED = 6


def load(
    *files: File | Iterable[File],
    day: date | str | None = None,
    intraday: bool = False,
    auction: str | None = None,
    made_up: bool = False,
    date_order: str = "",
    decimal_mark: str = "",
    code_page: str = "",
) -> Day:
    """Read a session file, an event stream, or all the files of one auction. Folders and zip archives are opened.

    Where the files hold several days, `day` chooses one. Tables of `intraday` auctions may begin late in the day, and
    `auction` chooses among those of one day by its label. Effects on `made_up` data are called illustrative. The last
    three state what a table leaves in doubt.
    """
    conventions = Conventions(
        checked("date_order", date_order, Literal["", *DATE_ORDERS]),
        checked("decimal_mark", decimal_mark, Literal["", *DECIMAL_MARKS]),
        checked("code_page", code_page, Literal["", *CODE_PAGES]),
    )
    wanted, held, chosen = None if day is None else as_date("day", day), list[str](), list[Day]()
    batch = Batch(sources_at(_paths(files)), conventions, whole_days=not (intraday or auction))

    def take(name: str, market: object) -> None:
        found, label = Day.of(market), batch.auctions.get(name, "")
        held.append(f"{found.delivery_day} {label}".strip())
        if wanted in (None, found.delivery_day) and auction in (None, label) and len(chosen) < 2:
            chosen.append(found)

    batch.take_stream = take
    for name, session in batch.sessions():
        take(name, session)
    if batch.faults:
        raise InputError(_with_arguments("\n".join(batch.faults)))
    if not held:
        raise InputError("these hold no orders", field="files")
    if len(chosen) != 1:
        names = ", ".join(sorted(held)[:MOST_NAMED]) + f" and {len(held) - MOST_NAMED} more" * (len(held) > MOST_NAMED)
        how = "give the files of one, or choose it with day=" + " and auction=" * bool(batch.auctions and intraday)
        cause = how if chosen else f"{' '.join(str(each) for each in (wanted, auction) if each)} is not among them"
        raise InputError(f"the files hold {names}; {cause}", field="day")
    return replace(chosen[0], made_up=made_up, notes=tuple(map(_with_arguments, batch.notes)))


def _paths(files: Iterable[File | Iterable[File]]) -> list[Path]:
    paths = []
    for each in files:
        for file in each if isinstance(each, Iterable) and not isinstance(each, str | bytes) else [each]:
            if not isinstance(file, str | PathLike):
                raise wrong_kind("files", file, "paths")
            paths.append(Path(file).expanduser())
    if not paths:
        raise InputError("expected at least one path", field="files")
    return list(dict.fromkeys(paths))


def _with_arguments(text: str) -> str:
    """Where a message asks for something to be stated, name the argument."""
    names = {what: flag.removeprefix("--").replace("-", "_") for what, flag in FLAGS.items()}
    return re.sub(rf"[Ss]tate the ({'|'.join(names)})", lambda asked: f"{asked[0]} with {names[asked[1]]}=", text)
