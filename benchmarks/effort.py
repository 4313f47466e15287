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
TIME_LIMIT = 60  # seconds: a case with no solution by then is a miss, and holds up no other
BATCH = 6  # cases that share a timing of the day before them: a machine's speed drifts over minutes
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
    for batch in _batches(cases):
        before = scenario(generate(batch[0].recipe), batch[0].baseline(), seed)
        afters = [scenario(before[0], case.operations(before[0]), seed) for case in batch]
        (effort, seconds), *changed = _measure([before, *afters], runs)
        for case, (effort_after, seconds_after) in zip(batch, changed, strict=True):
            yield Comparison(case, effort_after / effort, seconds_after / seconds)


def _batches(cases: Sequence[Case]) -> Iterator[list[Case]]:
    while cases:
        batch = [case for case in cases if (case.recipe, case.before) == (cases[0].recipe, cases[0].before)][:BATCH]
        cases = [case for case in cases if case not in batch]
        yield batch


def _measure(scenarios: list[Scenario], runs: int) -> Iterator[tuple[float, float]]:
    """They take turns. The least time counts, since other work on the machine only ever adds to it."""
    for results in zip(*([_first_solution(*each) for each in scenarios] for _ in range(runs)), strict=True):
        solved = [each for each in results if each] or [(math.nan, math.nan)]
        (effort,) = {effort for effort, _ in solved}
        yield effort, min(seconds for _, seconds in solved)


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
