from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from voting.parties.workbook import writing


class Command(BaseCommand):
    help = "Write the States, parties, vote shares and people to a workbook that `import-parties` reads."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("path", type=Path, metavar="FILE", help="a new xlsx file")
        parser.add_argument("--template", action="store_true", help="write the template, with only Europe's States")

    def handle(self, *args: Any, path: Path, template: bool, **options: Any) -> None:
        content = writing.template() if template else writing.export()
        try:
            with path.open("xb") as file:
                file.write(content)
        except OSError as error:
            raise CommandError(f"{path} cannot be written ({error.strerror}).", returncode=2) from None
