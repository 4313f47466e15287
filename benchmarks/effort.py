"""Whether the count of effort follows processor time, over sizes of day and kinds of change.

Usage: python -m benchmarks.effort
"""

from dataclasses import replace
from datetime import date

from coupling.auction.clearing import clear
from coupling.generator import EUROPE, EVERY_PRODUCT, SMALL, Recipe, generate_session

RUNS = 3  # the least time counts, since other work on the machine only ever adds to it
HOURLY_EUROPE = replace(EUROPE, mtu_minutes=60)


def recipes() -> dict[str, Recipe]:
    days = {}
    for name, recipe in {"Small": SMALL, "Every product": EVERY_PRODUCT, "Hourly Europe": HOURLY_EUROPE}.items():
        days[name] = recipe
        days[f"{name}, 5 times the steps"] = replace(recipe, steps=5 * recipe.steps)
        days[f"{name}, 10 times the blocks"] = replace(recipe, blocks=10 * recipe.blocks)
        days[f"{name}, quarter-hours"] = replace(recipe, mtu_minutes=15)
    days["Hourly Europe, 5 times the flow-based rows"] = replace(HOURLY_EUROPE, flow_based_rows=500)
    days["Hourly Europe, no flow-based rows"] = replace(HOURLY_EUROPE, flow_based_rows=0)
    days["Hourly Europe, no storage"] = replace(HOURLY_EUROPE, storage_orders=0)
    days["Hourly Europe, 5 times the storage"] = replace(HOURLY_EUROPE, storage_orders=1000)
    return days


def main() -> None:
    print("| Day | Processor time, s | Effort | Microseconds to a unit |\n|---|---|---|---|")
    for name, recipe in recipes().items():
        session = generate_session(date(2027, 2, 3), 1, recipe)
        results = [clear(session, first_solution=True, settle_ties=False) for _ in range(RUNS)]
        (effort,) = {result.first_solution_effort for result in results}
        seconds = min(result.first_solution_processor_seconds for result in results)
        print(f"| {name} | {seconds:.3f} | {effort:,} | {1e6 * seconds / effort:.2f} |", flush=True)


if __name__ == "__main__":
    main()
