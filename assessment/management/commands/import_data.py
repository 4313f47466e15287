import json
from argparse import ArgumentParser
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import msgspec
from django.core.exceptions import ValidationError
from django.core.management.base import BaseCommand, CommandError
from django.db import DatabaseError
from rich.console import Console
from rich.progress import Progress

from accounts.models import Market
from assessment.jobs.models import Job
from assessment.market_data.models import Upload
from assessment.market_data.uploads import previewing, stages
from assessment.market_data.uploads.preview import Preview
from assessment.market_data.uploads.previewing import shown
from core.errors import RefusedError
from core.wording import counted
from coupling.errors import InputError
from coupling.files import flags
from coupling.files.archives import Source, sources_at
from harness.rules.functionalities import FUNCTIONALITIES

DETAILS = ("algorithm", "source", "made_up", "date_order", "decimal_mark", "code_page")
ANSWERS = ("reason", "future_days", "further_auctions")
FLAGS = {
    "say that it is meant": "--future-days",
    "Say if this is a further auction of that day": "--further-auctions",
    "Say why the stored sessions are replaced": "--reason",
}


class Command(BaseCommand):
    help = (
        "Store sessions, event streams, tables, published files or daily figures. If any has a fault, none is stored."
    )
    requires_system_checks = ()  # they load every page, which takes longer than most imports

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="files, zip archives or folders")
        parser.add_argument("--name", help="the data set, new or existing (default: the folder's name)")
        parser.add_argument("--algorithm", choices=Market.values, default=Market.DAY_AHEAD.value)
        parser.add_argument("--source", default="", help="whose data it is; reports give this credit")
        parser.add_argument("--made-up", action="store_true", help="mark the data as made up")
        flags.add_convention_flags(parser)
        parser.add_argument("--dry-run", action="store_true", help="print the preview, and store nothing")
        parser.add_argument("--json", action="store_true", help="print the preview as JSON")
        parser.add_argument("--replace", metavar="CODE", help="replace what the preview with this code lists")
        parser.add_argument("--reason", default="", help="why it is replaced")
        parser.add_argument("--future-days", action="store_true", help="store days that are yet to come")
        parser.add_argument(
            "--further-auctions", action="store_true", help="intraday auctions of stored days correct none of those"
        )

    def handle(self, *args: Any, paths: list[Path], name: str | None, **options: Any) -> None:
        folder = paths[0].resolve() if paths[0].is_dir() else paths[0].resolve().parent
        details = {option: options[option] for option in DETAILS}
        upload = Upload(name=name or folder.name, state=Job.State.DONE, **details)  # no worker is to take it
        try:
            sources = sources_at(paths)
            upload.title = stages.title_of([Path(source.name).name for source in sources] or ["an empty folder"])
            upload.clean_fields(exclude=["created_by", "findings", "figures", "machine"])
            if options["dry_run"]:
                with _progress() as report:
                    preview, _ = previewing.examine(upload, sources, lambda file: False, report)
                upload.findings = msgspec.to_builtins(preview)
                self._report(upload, options)
            else:
                self._store(upload, sources, options)
        except (InputError, RefusedError, ValidationError) as error:
            raise CommandError(with_flags(str(error)), returncode=2) from None
        except DatabaseError as error:
            raise CommandError(f"The database refused ({error}). Has `changegate migrate` been run?") from None

    def _report(self, upload: Upload, options: dict[str, Any]) -> None:
        preview = upload.preview
        if options["json"]:
            self.stdout.write(json.dumps(upload.findings | {"preview_code": upload.preview_code}, indent=1))
        elif not preview.faults:
            self.stdout.write(with_flags("\n".join(describe(preview))))
        if preview.faults:
            raise RefusedError("\n".join([*preview.faults, "Nothing was stored."]))
        if preview.needs_agreement and options["replace"] != upload.preview_code:
            advice = f"To replace what is listed, run it again with --replace {upload.preview_code} --reason WHY"
            if not options["dry_run"]:
                raise RefusedError(f"Nothing was stored. {advice}")
            self.stderr.write(advice)

    def _store(self, upload: Upload, sources: Sequence[Source], options: dict[str, Any]) -> None:
        upload.save()
        try:
            with _progress() as report:
                stages.check(upload, sources, report)
            upload.refresh_from_db()
            self._report(upload, options)
            code, answers = upload.preview_code, {option: options[option] for option in ANSWERS}
            stored = stages.confirm(None, upload, preview_code=code, replace=options["replace"] == code, **answers)
        except BaseException:  # Ctrl-C too
            with suppress(RefusedError):
                stages.discard(None, upload)
            raise
        (self.stderr if options["json"] else self.stdout).write(str(stored))


@contextmanager
def _progress() -> Iterator[Callable[[str, int, int], None]]:
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("Looking at the files")
        yield lambda step, done, total: bar.update(task, description=step, completed=done, total=total)


def with_flags(text: str) -> str:
    for words, flag in FLAGS.items():
        text = text.replace(words, f"{words} with {flag}")
    return flags.with_flags(text)


def describe(preview: Preview) -> Iterator[str]:
    for file in preview.files:
        yield f"Read {file.name}: {file.kind}"
    for note in preview.notes:
        yield f"Note: {note}"
    for session in preview.sessions:
        found = {FUNCTIONALITIES[key]: count for key, count in session.counts.items() if count} | session.extras
        counts = [f"{name}: {count}" for name, count in found.items()]
        facts = [
            f"{counted(session.periods, 'period')} of {session.mtu_minutes} minutes",
            f"zones: {len(session.zones)}",
            *counts,
        ]
        yield f"{f'{session.day} {session.auction}'.strip()} ({session.standing}): {'; '.join(facts)}"
    for day in preview.repaired:
        yield f"Repaired the stored file of {day}"
    for figures in preview.figures:
        counts = [f"{figures.new} new", f"{figures.corrected} to correct", f"{figures.already_there} already there"]
        yield f"{figures.noun.capitalize()}, {figures.first_day} to {figures.last_day}: {', '.join(counts)}"
        yield from ("  " + " | ".join(row) for row in [figures.headings, *figures.first_rows])
    for each in preview.corrections:
        yield f"Would replace {each['row']}, {each['field']}: {shown(each['before'])} by {shown(each['after'])}"
