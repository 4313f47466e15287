"""An importer's command."""

import json
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError
from django.db import DatabaseError

from core.errors import RefusedError
from core.imports.cells import FILE_BYTES
from core.imports.importer import Importer
from core.imports.views import as_data
from core.models import Import
from core.service import locked
from core.wording import printable
from coupling.errors import InputError
from coupling.files import documents, flags


class ImportCommand(BaseCommand):
    importer: Importer[Any]

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("path", type=Path, metavar="FILE", help="an xlsx or CSV file")
        flags.add_convention_flags(parser)
        parser.add_argument("--dry-run", action="store_true", help="print the preview, and store nothing")
        parser.add_argument("--json", action="store_true", help="print the preview as JSON")
        parser.add_argument("--agree", metavar="CODE", help="to the queries and differences of this preview")

    def settings(self, options: dict[str, Any]) -> dict[str, Any]:
        """The settings that the importer's form would give, from the command's options."""
        return {name: options[name] for name in ("date_order", "decimal_mark", "code_page")}

    def handle(self, *args: Any, path: Path, **options: Any) -> None:
        try:
            with documents.opened(path) as file:
                sent = {"name": printable(path.name), "content": file.read(FILE_BYTES + 1)}
            settings = self.settings(options)
            code = self._report(Import(kind=self.importer.kind, settings=settings, **sent), options)
            if not options["dry_run"]:
                with locked():
                    held = self.importer.receive(None, **sent, **settings)
                    self.importer.confirm(None, held, preview_code=code, agreed=options["agree"] == code)
                (self.stderr if options["json"] else self.stdout).write("The import is stored.")
        except (InputError, RefusedError) as error:
            raise CommandError(flags.with_flags(str(error)), returncode=2) from None
        except DatabaseError as error:
            raise CommandError(f"The database refused ({error}). Has `changegate migrate` been run?") from None

    def _report(self, held: Import, options: dict[str, Any]) -> str:
        preview = self.importer.preview(held)
        if options["json"]:
            self.stdout.write(json.dumps(as_data(preview), indent=1))
        elif lines := list(preview.lines()):
            self.stdout.write(flags.with_flags("\n".join(map(printable, lines))))
        if preview.faults:
            raise RefusedError("\n".join([*map(printable, preview.faults), "Nothing was stored."]))
        if preview.needs_agreement and options["agree"] != preview.code:
            advice = f"To agree to the queries and differences, run it again with --agree {preview.code}"
            if not options["dry_run"]:
                raise RefusedError(f"Nothing was stored. {advice}")
            self.stderr.write(advice)
        return preview.code
