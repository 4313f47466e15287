"""Whether the count of effort follows processor time, for every operation on a European day.

Usage: python -m benchmarks.effort [--day DATE] [--seed N] [--runs N] [--only OP ...]
"""

import argparse
import gc
import math
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache, partial
from statistics import median

from benchmarks.effort_cases import CASES, Case
from coupling.auction.clearing import clear
from coupling.auction.parameters import Parameters, parameters_from_data
from coupling.changes.apply import apply_operations
from coupling.changes.running import SetParameter
from coupling.changes.specification import Operation
from coupling.errors import NoSolutionError
from coupling.generator import EUROPE, generate_session
from coupling.session import Session

TOLERANCE = 0.15
TIME_LIMIT = 180  # seconds: a case with no solution by then is a miss, and holds up no other
STEADY, MORE_RUNS = 0.05, 4  # a case is timed again, at most this often, while its times disagree by more
HEADER = "| Operation | Case | Count | Processor time | Difference | Met |\n|---|---|---|---|---|---|"

Scenario = tuple[Session, Parameters]


@dataclass(frozen=True)
class Comparison:
    case: Case
    by_count: float  # after over before
    by_time: float

    @property
    def difference(self) -> float:
        return self.by_count / self.by_time - 1

    @property
    def met(self) -> bool:
        return abs(self.difference) <= TOLERANCE

    def __str__(self) -> str:
        figures = f"{self.by_count:.2f} | {self.by_time:.2f} | {self.difference:+.0%}"
        if math.isnan(self.difference):
            figures = f" | no solution in {TIME_LIMIT} s | "
        return f"| `{self.case.change['op']}` | {self.case.name} | {figures} | {'yes' if self.met else '**no**'} |"


def scenario(session: Session, operations: Sequence[Operation], seed: int) -> Scenario:
    values = {each.name: each.value for each in operations if isinstance(each, SetParameter)}
    return apply_operations(session, operations, seed), parameters_from_data(values)


def compare(cases: Sequence[Case], day: date, seed: int, runs: int) -> Iterator[Comparison]:
    generate = cache(partial(generate_session, day, seed))
    for case in cases:
        before = scenario(generate(case.recipe), case.baseline(), seed)
        yield _compare(case, before, scenario(before[0], case.operations(before[0]), seed), runs)


def _compare(case: Case, before: Scenario, after: Scenario, runs: int) -> Comparison:
    """A shared machine's speed changes within seconds, so each ratio of times is from two runs in a row."""
    efforts, ratios = set(), list[float]()
    while len(ratios) < runs or not (is_steady(ratios) or len(ratios) >= runs + MORE_RUNS):
        if not ((old := _first_solution(*before)) and (new := _first_solution(*after))):
            return Comparison(case, math.nan, math.nan)
        efforts.add((old[0], new[0]))
        ratios.append(new[1] / old[1])
    [(effort_before, effort_after)] = efforts  # every run gives the same
    return Comparison(case, effort_after / effort_before, median(ratios))


def is_steady(ratios: Sequence[float]) -> bool:
    """Whether most ratios lie near their median. It ignores the count, so more runs cannot favour a case."""
    return 2 * sum(abs(ratio / median(ratios) - 1) <= STEADY for ratio in ratios) > len(ratios)


def _first_solution(session: Session, parameters: Parameters) -> tuple[float, float] | None:
    gc.collect()
    try:
        result = clear(session, time_limit=TIME_LIMIT, parameters=parameters, first_solution=True, settle_ties=False)
    except NoSolutionError:
        return None
    return result.first_solution_effort, result.first_solution_processor_seconds


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--day", type=date.fromisoformat, default=date(2027, 2, 3))
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--runs", type=int, choices=range(1, 10), default=2)
    parser.add_argument("--only", nargs="+", metavar="OP", choices=sorted({case.change["op"] for case in CASES}))
    asked = parser.parse_args()
    cases = [case for case in CASES if not asked.only or case.change["op"] in asked.only]
    # A process's first large day is slower, since it loads the engine and gets its memory.
    clear(generate_session(asked.day, asked.seed, EUROPE), first_solution=True, settle_ties=False)
    print(HEADER)
    missed = 0
    for comparison in compare(cases, asked.day, asked.seed, asked.runs):
        print(comparison, flush=True)
        missed += not comparison.met
    print(f"\n{len(cases) - missed} of {len(cases)} are within {TOLERANCE:.0%}.")
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
