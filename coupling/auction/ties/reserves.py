"""The tie rules of balancing capacity: Annex 1, 1.1(i) and (j), and section 7."""

from collections.abc import Iterator

import numpy as np

from coupling.auction.model.program import Program
from coupling.network.reserves import ReserveNetwork
from coupling.session import NONE
from coupling.tables import Floats, Ints


def preferences(program: Program) -> Iterator[tuple[str, Floats]]:
    """In their order, each rule's code in the log and the objective that it maximises."""
    network = program.network
    if not isinstance(network, ReserveNetwork):
        return
    reserves, bought, blocks = network.reserves, network.procurement, program.session.blocks

    def gain(*parts: Ints, weight: Floats | float = 1) -> Floats:
        found = np.zeros(len(program.terms.cost))
        for columns in parts:
            found[columns] = weight
        return found

    yield "capacity_to_energy", -gain(network.allocated)

    is_offer = blocks.zone >= len(reserves.zones)
    rivals = (blocks.group != NONE) & np.isin(blocks.group, blocks.group[is_offer])
    volume = blocks.volume.sum(axis=1)
    yield "linked_to_energy", gain(program.blocks.ratio, weight=volume * (rivals & ~is_offer))

    # Minimising from the last rank up, and not maximising from the first down, creates no circular flows.
    (product, border), agreed = bought.crossings, bought.agreements
    crossing = reserves.borders.rank[border, product]
    sharing = reserves.borders.rank[reserves.sharing_routes[agreed], reserves.sharing.product[agreed]]
    for rank in (3, 2, 1, 0):
        yield "border_priority", -gain(bought.exchanges[:, crossing == rank], bought.shared[sharing == rank])

    product, zone = bought.wanted
    for rank in range(4):
        yield "demand_priority", gain(bought.met[reserves.zones.rank[zone, product] == rank])
    yield "least_spare", -gain(bought.spare)
    yield "least_substitution", -gain(bought.substituted)

    exists, of_market = bought.markets != NONE, np.full(len(program.session.zones), NONE)
    of_market[bought.markets[exists]] = reserves.zones.rank.T[exists]
    for rank in range(3):
        yield "linked_priority", gain(program.blocks.ratio, weight=volume * (rivals & (of_market[blocks.zone] == rank)))
