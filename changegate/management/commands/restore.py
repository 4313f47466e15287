from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand

from changegate.operating import backups
from core.wording import counted


class Command(BaseCommand):
    help = "Restore a backup into an empty database, and upgrade it to this version."
    requires_system_checks = []  # they would load every page

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, **options: Any) -> None:
        self.stdout.write(f"Restored the database and {counted(backups.restore(options['file']), 'file')}.")
