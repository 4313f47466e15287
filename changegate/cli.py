"""The `changegate` command. `demo`, `assess` and `replay` are its own; all else goes to Django."""

import gc
import io
import os
import re
import sys
from collections.abc import Sequence
from importlib import import_module

OWN_COMMANDS = {"demo": "changegate.demo.command", "assess": "changegate.assess", "replay": "changegate.replay"}

USAGE = """\
usage: changegate COMMAND [--help]

  demo             Run the whole product on this machine, with made-up data
  assess           Assess changes on a folder of sessions, with no server
  replay           Run a downloaded run again, and compare it with the record
  import_data      Store sessions, tables, published files or daily figures
  import-parties   Store States, parties, vote shares and people from a workbook
  export-parties   Write them to the same workbook, or write its template
  import-register  Store the requests that were made before Changegate, from a workbook
  backup, restore  Write the database and the files to one archive, or read them from it
  verify_record    Find an altered or missing entry in the audit trail
  migrate          Create or upgrade the database
  createsuperuser  Create the first account of the secretariat
  reset_second_factor  Let someone sign in who has lost their phone and codes
  help             List all of Django's commands, which work here too"""


def main(arguments: Sequence[str] | None = None) -> int:
    command, *rest = (sys.argv[1:] if arguments is None else arguments) or ["--help"]
    if command in ("-h", "--help"):
        print(USAGE)
        return 0
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A title that the terminal cannot show must not stop the verdict being printed.
        sys.stdout.reconfigure(errors="replace")
    if command in OWN_COMMANDS:
        return int(import_module(OWN_COMMANDS[command]).main(rest))

    gc.set_threshold(50_000)  # loading Django makes little garbage, and looking for it takes a tenth of the time
    from django.core.management import execute_from_command_line

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "changegate.settings")
    execute_from_command_line(["changegate", re.sub(r"^(import|export)-", r"\1_", command), *rest])
    return 0
