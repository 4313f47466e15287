"""Measure speed beside an earlier release and beside rivals, and print the table of docs/performance.md.

Exits with 1 if a target is missed.

Usage: python -m benchmarks.speed DATA [--only PART ...]
"""

import argparse
import os
import platform
import sys
from collections.abc import Callable, Iterator
from importlib.metadata import version
from pathlib import Path

from benchmarks import (
    continuous,
    european,
    first_solution,
    importing,
    proving,
    rivals,
    slow_days,
    start_up,
    todays_market,
)
from benchmarks.assessing.versions import BUILD, EARLIER, installed
from benchmarks.load import beside as lists
from benchmarks.measuring import HEADER, Row
from coupling.auction.clearing import ENGINES


def main() -> int:
    parts: dict[str, Callable[[], Iterator[Row]]] = {
        "first": lambda: first_solution.beside(options.data, earlier),
        "gaps": lambda: proving.beside(options.data, earlier),
        "slow": lambda: slow_days.beside(options.data, earlier),
        "replay": lambda: continuous.beside_earlier(earlier),
        "imports": lambda: importing.rows(options.data, earlier),
        "lists": lambda: lists.rows(options.postgres, earlier),
        "commands": lambda: start_up.rows(earlier),
        "plain": lambda: european.beside_plain_solve(options.data),
        "periods": european.periods,
        "today": lambda: todays_market.with_and_without(options.data),
        "generated": european.generated_days,
        "reference": lambda: rivals.reference(options.data),
        "assume": lambda: rivals.assume(options.data, BUILD / "assume"),
    }
    parser = argparse.ArgumentParser(prog="python -m benchmarks.speed", description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, help="holds europe/, hard/, italy/, iberia/ and best-welfare.json")
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--beside", default=EARLIER, metavar="COMMIT", help="the earlier release")
    parser.add_argument("--postgres", default="postgres://postgres@127.0.0.1", metavar="SERVER", help="for the lists")
    options = parser.parse_args()
    if not (options.data / "best-welfare.json").is_file():
        parser.error(f"{options.data} has no best-welfare.json")
    earlier = installed(options.beside)

    engine, solver = ENGINES["production"].version, version("highspy")
    print(f"{engine}, HiGHS {solver}, Python {platform.python_version()}, {os.cpu_count()} {platform.machine()} cores")
    print(f"Beside {earlier.name}\n\n{HEADER}")
    missed = False
    for name in options.only:
        for row in parts[name]():
            print(row, flush=True)
            missed |= row.met is not None and not row.met
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
