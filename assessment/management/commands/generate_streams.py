from argparse import ArgumentParser
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.core.management.base import BaseCommand, CommandError

from assessment.management.commands.import_data import with_flags
from assessment.market_data import streams
from core.errors import RefusedError
from coupling.continuous import StreamRecipe
from coupling.errors import InputError


class Command(BaseCommand):
    help = "Store made-up days of continuous trading as a data set."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name", help="the data set, new or existing")
        parser.add_argument("first_day", type=date.fromisoformat, help="such as 2027-03-01")
        parser.add_argument("--days", type=int, default=7, choices=range(1, 367), metavar="N")
        parser.add_argument("--events", type=int, default=5_000, help="in a day (default: %(default)s)")
        parser.add_argument("--zones", choices=streams.MAPS, default="italy")
        parser.add_argument("--mtu-minutes", type=int, choices=(15, 30, 60), default=15)
        parser.add_argument("--seed", type=int, default=1)
        parser.add_argument("--future-days", action="store_true", help="store days that are yet to come")

    def handle(self, *args: Any, name: str, first_day: date, days: int, seed: int, **options: Any) -> None:
        try:
            recipe = StreamRecipe(streams.MAPS[options["zones"]], options["mtu_minutes"], options["events"])
            made = list(streams.generated(first_day, days, recipe, abs(seed)))
            stored = streams.store_generated(None, streams=made, name=name, future_days=options["future_days"])
            self.stdout.write(str(stored))
        except (InputError, RefusedError, ValidationError) as error:
            raise CommandError(with_flags(str(error)), returncode=2) from None
