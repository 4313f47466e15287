"""What each storage order did over the session."""

from dataclasses import dataclass

from coupling.result import Solution
from coupling.session import Session
from coupling.tables import Floats
from coupling.verifier.storage import states_of_charge


@dataclass(frozen=True, eq=False)
class StorageOutcome:
    id: str
    zone: str
    capacity: float  # MWh
    charge: Floats  # MW by period
    discharge: Floats
    state: Floats  # MWh at the end of each period
    bought: float  # MWh
    sold: float
    surplus: float  # EUR beyond its spread


def storage_outcomes(session: Session, solution: Solution) -> list[StorageOutcome]:
    """One for each order, in the session's order."""
    orders, hours = session.storage, session.hours
    if not len(orders):
        return []
    charge, discharge = solution.storage_charges, solution.storage_volumes + solution.storage_charges
    state = states_of_charge(session, solution)
    earned = solution.storage_volumes * solution.prices[orders.zone] - orders.spread[:, None] * discharge
    bought, sold, surplus = ((hours * each.sum(axis=1)).tolist() for each in (charge, discharge, earned))
    return [
        StorageOutcome(
            id=name,
            zone=session.zones.id[orders.zone[n]],
            capacity=float(orders.capacity[n]),
            charge=charge[n],
            discharge=discharge[n],
            state=state[n],
            bought=bought[n],
            sold=sold[n],
            surplus=surplus[n],
        )
        for n, name in enumerate(orders.id)
    ]
