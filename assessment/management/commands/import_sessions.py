from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from assessment.management.commands import import_data
from assessment.market_data.models.uploads import Upload
from coupling.errors import InputError
from coupling.files.archives import Source, sources_at
from coupling.files.session_reader import session_paths


class Command(import_data.Command):
    help = "As import_data, but of a folder that holds session files it reads only those, and it prints no preview."

    def sources(self, paths: Sequence[Path]) -> list[Source]:
        return sources_at(file for path in paths for file in _sessions_or_all(path))

    def show(self, upload: Upload, options: dict[str, Any]) -> None:
        if options["dry_run"] or options["json"] or upload.preview.replaces_anything or upload.preview.repaired:
            super().show(upload, options)
        else:
            for note in upload.preview.notes:
                self.stderr.write(import_data.with_flags(note))


def _sessions_or_all(path: Path) -> list[Path]:
    with suppress(InputError):
        return session_paths(path)
    return [path]
