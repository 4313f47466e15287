"""How many feasible trades continuous matching leaves unmatched on made-up days: `python -m benchmarks.unmatched`."""

from dataclasses import replace
from datetime import date

from coupling.continuous import StreamRecipe, generate_stream, replay
from coupling.continuous.generator import THIRTY_ZONES

PLAIN = StreamRecipe(zones=THIRTY_ZONES, events=100_000)
NETWORKS = {
    "Capacities only": PLAIN,
    "Losses and ramps on the sea cables": replace(PLAIN, cable_rules=True),
    "Core and the Nordics flow-based": replace(PLAIN, flow_based_rows=50),
}

if __name__ == "__main__":
    for name, recipe in NETWORKS.items():
        print(f"{name}: {replay(generate_stream(date(2027, 6, 1), 1, recipe), count_unmatched=True).unmatched}")
