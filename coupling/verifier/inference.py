"""Work out what a result with only the format's core fields leaves unsaid."""

from dataclasses import replace

import numpy as np

from coupling.decoupling import in_force
from coupling.result import Solution
from coupling.session import Session
from coupling.verifier import allocations, network, storage
from coupling.verifier.reserves.outputs import margins_taken


def completed(session: Session, solution: Solution) -> Solution:
    """With storage's charges, and the shares and exchanges of long-term allocations, where it states none."""
    if not len(session.storage):
        solution = replace(solution, storage_volumes=np.zeros((0, session.periods)))
    if not solution.storage_charges.size:
        solution = replace(solution, storage_charges=storage.infer_charges(session, solution.storage_volumes))
    if not solution.lta_exchanges.size:
        solution = _with_allocations(in_force(session), solution)
    return solution


def _with_allocations(session: Session, solution: Solution) -> Solution:
    shares, allocated = np.ones((len(session.regions), session.periods)), [np.zeros((0, session.periods))]
    if any(len(region.lta) for region in session.regions):
        positions, taken = network.region_positions(session, solution), margins_taken(session, solution)
        for number, (region, exchanges) in enumerate(network.with_exchanges(session, solution)):
            if not len(region.lta):
                continue
            own, factors = positions[region.zones], region.ptdf @ allocations.exports(region)
            load = network.loading(region, own, exchanges) + taken.get(region.id, 0)
            if region.is_intuitive:
                wanted, factors = network.beyond_exchanges(region, own, exchanges), np.zeros(factors.shape)
            else:
                wanted = own[:0]
            shares[number], found = allocations.infer(region, wanted, factors, load)
            allocated.append(found)
    return replace(solution, lta_shares=shares, lta_exchanges=np.concatenate(allocated))
