from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand

from changegate.operating import backups
from core.wording import counted


class Command(BaseCommand):
    help = "Write the database and all stored files to one archive, while the site runs. It holds order books."
    requires_system_checks = []  # they would load every page

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="a new zip archive")

    def handle(self, *args: Any, **options: Any) -> None:
        self.stdout.write(f"Backed up the database and {counted(backups.back_up(options['file']), 'file')}.")
