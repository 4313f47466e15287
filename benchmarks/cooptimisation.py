"""The time that balancing capacity adds to a European day, and the surplus that co-optimisation gains.

Usage: python -m benchmarks.cooptimisation
"""

from dataclasses import replace
from datetime import date

from benchmarks.measuring import HEADER, Row
from coupling.auction.clearing import clear
from coupling.changes.apply import apply_operations
from coupling.changes.reserves.co_optimise import CoOptimise
from coupling.generator import PLAIN_EUROPE, generate_session
from coupling.generator.geography import REGIONS
from coupling.result import Result
from coupling.session import Session

DAYS = (date(2027, 2, 3), date(2027, 5, 15), date(2027, 10, 12))
# Both flow-based regions, with the cables between them: the dearest place for reserves.
OPERATION = CoOptimise((*REGIONS["Core"], *REGIONS["Nordic"])[:20])
MOST_TIMES = 5


def first_solution(session: Session) -> Result:
    return clear(session, first_solution=True, settle_ties=False)


def compare(day: date, *, with_fixed_split: bool) -> list[Row]:
    plain = generate_session(day, 1, PLAIN_EUROPE)
    joint = apply_operations(plain, [OPERATION], 1)
    assert joint.reserves
    without, together = first_solution(plain), first_solution(joint)
    seconds = together.first_solution_processor_seconds, without.first_solution_processor_seconds
    times, work = seconds[0] / seconds[1], together.first_solution_effort / without.first_solution_effort
    measured = f"{seconds[0]:.1f} s against {seconds[1]:.1f} s: {times:.1f} times ({work:.1f} times the effort)"
    title = f"{day}, first solution with {len(joint.reserves.offers):,} offers"
    rows = [Row(title, measured, f"At most {MOST_TIMES} times", times <= MOST_TIMES)]
    if with_fixed_split:
        fixed = first_solution(replace(joint, reserves=replace(joint.reserves, fixed_split=True)))
        gain, sure = (together.solution.welfare - each for each in (fixed.solution.welfare, fixed.bound))
        rows.append(
            Row(f"{day}, surplus against a fixed split", f"EUR {gain:+,.0f}; at least {sure:+,.0f} at its best")
        )
    return rows


def main() -> None:
    print(HEADER)
    for day in DAYS:
        print(*compare(day, with_fixed_split=day == DAYS[0]), sep="\n", flush=True)


if __name__ == "__main__":
    main()
