"""Lists and dashboards at two sizes, and fifty users during an assessment. `python -m benchmarks.load SERVER`

SERVER is a PostgreSQL address, such as postgres://postgres@127.0.0.1. Two databases are made there, and dropped.
"""

import argparse
import tempfile
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from multiprocessing import get_context
from pathlib import Path

import django

from benchmarks.load import pages
from benchmarks.load.sites import UNLIMITED, Site, database, filled, start_broker
from benchmarks.measuring import HEADER
from changegate.demo.processes import Processes

GROUPS = {
    "list": "Lists and dashboards",
    "whole": "Given whole, and timed once",
    "single": "One request, assessment, window or ballot",
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("server", metavar="SERVER")
    parser.add_argument("--port", type=int, default=8132, help="on loopback, with the next one")
    parser.add_argument("--rounds", type=int, default=20)
    options = parser.parse_args()
    with (
        database(options.server) as first,
        database(options.server) as second,
        tempfile.TemporaryDirectory() as name,
        Processes(folder := Path(name)) as processes,
    ):
        empty = [Site(1, first, folder, options.port), Site(10, second, folder, options.port + 1)]
        with ProcessPoolExecutor(2, get_context("spawn"), max_tasks_per_child=1) as pool:
            small, large = pool.map(filled, empty)
        print("| Rows | Small | Large |\n|---|---|---|")
        print(*(f"| {kind} | {count:,} | {large.rows[kind]:,} |" for kind, count in small.rows.items()), sep="\n")

        start_broker(processes, folder)
        with Processes(folder) as servers:
            for site in (small, large):
                site.serve(servers, f"web {site.thousands}", workers=1, **UNLIMITED)
            found = list(map(pages.Timed, *pages.time_routes([small, large], options.rounds, GROUPS)))
        for group, title in GROUPS.items():
            slowest_first = sorted((each for each in found if each.large.group == group), key=lambda each: -each.ratio)
            print(f"\n{title}\n", pages.HEADER, *slowest_first, sep="\n", flush=True)

        large.enter()
        django.setup()
        rows = [*pages.verdicts(found), *import_module("benchmarks.load.crowd").run(large, processes)]
    print("", HEADER, *rows, sep="\n")
    return int(any(row.met is False for row in rows))


if __name__ == "__main__":
    raise SystemExit(main())
