from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from accounts.models import User
from accounts.services.people import reset_second_factor


class Command(BaseCommand):
    help = "Remove an account's second factor, when nobody in the secretariat can sign in to do it."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")

    def handle(self, *args: Any, username: str, **options: Any) -> None:
        person = User.objects.filter(username=username).first()
        if person is None:
            raise CommandError(f"No account has the username {username!r}.")
        if not person.has_second_factor:
            raise CommandError(f"{username} has no second factor.")
        reset_second_factor(None, person)
        self.stdout.write(f"{username} can now sign in without a code, and set up a new second factor.")
