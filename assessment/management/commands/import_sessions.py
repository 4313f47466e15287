from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.exceptions import ValidationError
from django.core.management.base import BaseCommand, CommandError
from django.db import DatabaseError
from rich.console import Console
from rich.progress import track

from accounts.errors import RefusedError
from accounts.models import Algorithm
from assessment.services.importing import check_files, import_sessions
from coupling.errors import InputError
from coupling.files.documents import read_bytes
from coupling.files.session_reader import session_paths


class Command(BaseCommand):
    help = "Store session files as a data set. If any has a fault, none is stored."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="session files, or folders of them")
        parser.add_argument("--name", help="the data set, new or existing (default: the folder's name)")
        parser.add_argument("--algorithm", choices=Algorithm.values, default=Algorithm.DAY_AHEAD.value)
        parser.add_argument("--source", default="", help="whose data it is; reports give this credit")
        parser.add_argument("--made-up", action="store_true", help="mark the data as made up")

    def handle(self, *args: Any, paths: list[Path], name: str | None, **options: Any) -> None:
        try:
            files = [file for path in paths for file in (session_paths(path) if path.is_dir() else [path])]
            reading = track(files, "Reading", console=Console(stderr=True), transient=True)
            imported = import_sessions(
                None,
                sessions=check_files((str(file), read_bytes(file)) for file in reading),
                name=name or files[0].resolve().parent.name,
                **{option: options[option] for option in ("algorithm", "source", "made_up")},
            )
        except (InputError, RefusedError, ValidationError) as error:
            raise CommandError(error, returncode=2) from None
        except DatabaseError as error:
            raise CommandError(f"The database refused ({error}). Has `changegate migrate` been run?") from None
        self.stdout.write(str(imported))
