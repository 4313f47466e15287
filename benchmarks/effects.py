"""What market effects cost beside clearing, on a made-up European day: `python -m benchmarks.effects`."""

import time
from datetime import date

from coupling.auction.clearing import clear
from coupling.changes.apply import apply_operations
from coupling.changes.network.lines import AddLine
from coupling.effects.auctions import auction_figures
from coupling.effects.comparing import compare
from coupling.generator import EUROPE, generate_session

CHANGE = [AddLine(from_zone="ES", to_zone="FR", forward=2_000, backward=2_000)]

if __name__ == "__main__":
    day = generate_session(date(2027, 2, 3), 1, EUROPE)
    sides = [day, apply_operations(day, CHANGE, 1)]
    results = [clear(each, first_solution=True, settle_ties=False) for each in sides]
    clearing = min(each.first_solution_processor_seconds for each in results)
    started = time.process_time()
    before, after = map(auction_figures, sides, results)
    compare(before, after, CHANGE)
    seconds = time.process_time() - started
    print(f"Both sides' figures and their comparison: {seconds:.2f} s of processor time")
    print(f"That is {seconds / clearing:.0%} of the quicker side's first solution, which took {clearing:.2f} s")
