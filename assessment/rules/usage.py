"""How much of each product a session holds, and which operations therefore could not touch it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from coupling.changes.specification import Operation, ScaleUsage, ShortenMtu
from coupling.session import Session
from coupling.usage import USAGE_NAMES, count_by_zone


@dataclass(frozen=True)
class Usage:
    by_product: dict[str, dict[str, int]]  # then by zone
    longest_minutes: int  # of any curve or period

    def count(self, product: str, zones: Iterable[str] | None = None) -> int:
        by_zone = self.by_product.get(product, {})
        return sum(by_zone.get(zone, 0) for zone in set(zones or by_zone))


def usage_of(session: Session) -> Usage:
    return Usage(count_by_zone(session), session.mtu_minutes * int(session.curves.length.max(initial=1)))


def untested(operations: Iterable[Operation], usages: Sequence[Usage]) -> list[str]:
    """An operation that finds nothing to change passes any assessment, so its verdict must say so."""
    warnings = []
    for operation in operations:
        if isinstance(operation, ScaleUsage) and not any(u.count(operation.product, operation.zones) for u in usages):
            why = f"the sessions have no {USAGE_NAMES[operation.product]} there"
        elif isinstance(operation, ShortenMtu) and all(u.longest_minutes <= operation.mtu_minutes for u in usages):
            why = "the sessions have that unit already"
        else:
            continue
        warnings.append(f"“{operation}” is not tested by this data: {why}.")
    return warnings
