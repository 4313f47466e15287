"""Add so many thousands of requests to the site in the environment, and print its routes and headers.

An earlier version runs this file too, with its own `benchmarks.load`, so it uses only what both have.
"""

import json
import os
import sys
from pathlib import Path

import django
from django.core.management import call_command

from benchmarks.load.sites import Site, described, filled

if __name__ == "__main__":
    site = Site(int(sys.argv[1]), os.environ["DATABASE_URL"], Path(os.environ["CHANGEGATE_DATA_DIR"]), port=0)
    if site.thousands:
        filled(site)
    else:
        django.setup()
        call_command("migrate", verbosity=0)
        described(site)
    print(json.dumps([site.routes, site.headers]))
