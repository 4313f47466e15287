"""Whether requests fit each other and the market data. It is found from their operations, before any run."""

from collections.abc import Sequence

from assessment.models import DataSet
from coupling.changes.conflicts import find_conflicts
from coupling.changes.specification import Operation, zones_after
from coupling.errors import InputError
from rfc.models import Request


def conflicts_in(requests: Sequence[Request]) -> list[str]:
    """A sentence for each contradiction between two of the requests, which names them both."""
    return [str(each) for each in find_conflicts({rfc.reference: rfc.change.operations for rfc in requests})]


def problems(data_set: DataSet, requests: Sequence[Request], baseline_operations: Sequence[Operation]) -> list[str]:
    """Why these requests cannot run together, in this order, after the baseline. Their conflicts come first."""
    found, stored = conflicts_in(requests), set(data_set.zones)
    zones = zones_after(stored, baseline_operations)
    added: set[str] = set()
    for rfc in requests:
        # A zone that another request ends, or creates too, is among the conflicts, so it is not reported again.
        own = {zone for operation in rfc.change.operations for zone, _ in operation.new_zones()}
        try:
            rfc.change.check_zones(zones | (added - own), ended=stored - zones)
        except InputError as error:
            found.append(f"{rfc.reference} cannot run on {data_set}: {error.cause}.")
        added |= own
    return found
