"""Measure the engine's speed, and print the table of docs/performance.md. Exit 1 if a target is missed.

Usage: python -m benchmarks.speed DATA
"""

import argparse
import os
import platform
import sys
from collections.abc import Callable, Iterator
from importlib.metadata import version
from pathlib import Path

from benchmarks import european, rivals, todays_market
from benchmarks.measuring import HEADER, Row
from coupling.auction.clearing import ENGINES


def main() -> int:
    parts: dict[str, Callable[[Path], Iterator[Row]]] = {
        "europe": european.given_day,
        "periods": european.periods,
        "today": todays_market.with_and_without,
        "reference": rivals.reference,
        "assume": lambda data: rivals.assume(data, options.assume_environment),
        "generated": european.generated_days,
    }
    parser = argparse.ArgumentParser(prog="python -m benchmarks.speed", description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, help="holds europe/, italy/, iberia/ and best-welfare.json")
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--assume-environment", type=Path, default=Path("build/assume"), metavar="DIR")
    options = parser.parse_args()
    if not (options.data / "best-welfare.json").is_file():
        parser.error(f"{options.data} has no best-welfare.json")

    engine, solver = ENGINES["production"].version, version("highspy")
    print(f"{engine}, HiGHS {solver}, Python {platform.python_version()}, {os.cpu_count()} {platform.machine()} cores")
    print(f"\n{HEADER}")
    missed = False
    for name in options.only:
        for row in parts[name](options.data):
            print(row, flush=True)
            missed |= row.met is not None and not row.met
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
