"""The rounding heuristic: a selection for a large day, from the first-order estimate alone."""

import numpy as np

from coupling.auction.model.binaries import Binaries, Fixings
from coupling.auction.model.program import Point
from coupling.session import NONE
from coupling.tables import sum_by

NEARLY = 0.8  # of its minimum ratio: an order with this much is accepted
CLEAR_PROFIT = 1.0  # EUR/MWh


def round_estimate(binaries: Binaries, estimate: Point) -> Fixings:
    """Prices converge sooner than the ratios in a group. So its whole share goes to its most profitable block."""
    program, blocks, columns = binaries.program, binaries.program.session.blocks, binaries.program.blocks.ratio
    ratio = binaries.rounded(estimate).values[binaries.columns]
    profit = program.profits(estimate.duals[program.balance])[columns]
    members = np.flatnonzero(blocks.group != NONE)
    members = members[np.argsort(-profit[members], kind="stable")]
    groups, first = np.unique(blocks.group[members], return_index=True)
    shares, best = sum_by(blocks.group[members], ratio[members], len(blocks.group_names)), members[first]
    ratio[members] = 0
    ratio[best] = np.maximum(shares[groups], profit[best] > CLEAR_PROFIT * binaries.energy[best])
    if program.session.has_curtailment_rule:
        # Nobody pays a premium, so a block that gains only by one would be rejected at once.
        paid = program.profits(program.prices(estimate))[columns]
        has_premium = profit - paid > CLEAR_PROFIT * binaries.energy[: len(blocks)]
        ratio[np.flatnonzero(has_premium & (program.blocks.families @ (paid * ratio[: len(blocks)]) < 0))] = 0

    fixings = binaries.all_free()
    fixings[: binaries.order_count] = ~binaries.with_descendants(np.flatnonzero(ratio < NEARLY * binaries.least))
    return fixings
