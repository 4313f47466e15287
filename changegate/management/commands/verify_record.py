from argparse import ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from accounts import chain
from accounts.models import Event
from core import audit
from transparency.seals import published_hashes


class Command(BaseCommand):
    help = "Find an altered or missing entry in the audit trail. Exits with 1 if there is one."
    requires_system_checks = []  # they would load every page

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--hash",
            action="append",
            default=[],
            help="One from a report that you kept. Whoever can rewrite the database can rewrite its own copies.",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        found = list(chain.faults(Event.objects.order_by("pk").iterator()))
        for source, written in (*published_hashes(), *(("--hash", each) for each in options["hash"])):
            if not Event.objects.filter(digest="".join(written.lower().split())).exists():
                found.append(f"No entry has the hash {written} ({source}), so the trail was cut short or rewritten.")
        if found:
            raise CommandError("\n".join(found))
        self.stdout.write(f"All {Event.objects.count():,} entries hold. The latest hash is {audit.latest_hash()}.")
