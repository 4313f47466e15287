from argparse import ArgumentParser
from typing import Any

from django.core.exceptions import ValidationError

from core.errors import RefusedError
from core.imports.command import ImportCommand
from rfc.register.importer import REGISTER, SettingsForm
from rfc.register.mapping import SETTINGS


class Command(ImportCommand):
    help = "Store the requests that were made before Changegate, from a workbook with your own headings."
    importer = REGISTER

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        for name in SETTINGS:
            about = str(SettingsForm.base_fields[name].help_text).replace("`", "'")
            parser.add_argument(f"--{name[:-1]}", dest=name, action="append", metavar="YOURS=OURS", help=about)

    def settings(self, options: dict[str, Any]) -> dict[str, Any]:
        try:
            mapping = {name: SettingsForm.base_fields[name].clean(options[name]) for name in SETTINGS}
        except ValidationError as error:
            raise RefusedError(error.messages[0]) from None
        return super().settings(options) | mapping
