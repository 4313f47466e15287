"""Clear the real Italian days to their optimum, and compare with what the market published.

Usage: python benchmarks/italy_agreement.py DATA, where DATA holds italy/, italy-published.json and best-welfare.json.
"""

import json
import sys
from pathlib import Path

import numpy as np

from coupling.auction.clearing import clear
from coupling.files.session_reader import read_session


def main(data: Path) -> None:
    best = json.loads((data / "best-welfare.json").read_text())
    price_errors, block_agreements, at_best = [], [], []
    for day, published in json.loads((data / "italy-published.json").read_text()).items():
        name = f"italy/{day}.json.gz"
        session = read_session(data / name)
        result = clear(session)
        solution = result.solution
        at_best.append(result.status == "optimal" and abs(solution.welfare - best[name]) <= 0.01)
        price_errors.append(abs(solution.prices - [published["prices"][zone] for zone in session.zones.id]))
        accepted = [published["blocks"][block] == "ACC" for block in session.blocks.id]
        block_agreements.extend((solution.block_ratios > 0) == accepted)

    errors = np.concatenate(price_errors, axis=None)
    print(f"Days proven optimal at the best known welfare, to the cent: {sum(at_best)} of {len(at_best)}")
    print(f"Block decisions as published: {sum(block_agreements)} of {len(block_agreements)}")
    print(f"Prices as published, to the cent: {np.sum(errors < 0.005)} of {len(errors)}")
    print(f"Price difference in EUR/MWh: mean {errors.mean():.2f}, largest {errors.max():.2f}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
