"""The five kinds of measure (Art. 12(6)), and which of them touch a legal requirement (Art. 12(7) and 14(2))."""

from collections.abc import Iterable, Sequence
from enum import StrEnum
from typing import Any

from assessment.market_data.reported_usage import FEATURES, REPORTED
from coupling.changes.products.limit_feature import LIMITABLE
from coupling.files.change_reader import change_from_operations
from harness.rules.functionalities import FUNCTIONALITIES, FUNCTIONALITY_OF

Stored = dict[str, Any]  # an operation, as a change file has it


class Kind(StrEnum):
    """From the least restrictive to the most. The value is the point of Art. 12(6)."""

    PARAMETER = "e"
    FEATURE = "c"
    USAGE = "d"
    BALANCING_PRODUCT = "b"
    PRODUCT = "a"

    @property
    def label(self) -> str:
        return _LABELS[self]


_LABELS = {
    Kind.PARAMETER: "A change of the algorithm's parameters",
    Kind.FEATURE: "A limit on a product's technical features",
    Kind.USAGE: "A limit on overall usage",
    Kind.BALANCING_PRODUCT: "A limit on the balancing capacity products offered",
    Kind.PRODUCT: "A limit on the products offered",
}
_KIND_OF = {
    "set_parameter": Kind.PARAMETER,
    "limit_feature": Kind.FEATURE,
    "limit_usage": Kind.USAGE,
    "limit_orders": Kind.USAGE,
    "withdraw_product": Kind.PRODUCT,
    "withdraw_order_type": Kind.PRODUCT,
    "lengthen_mtu": Kind.PRODUCT,  # the products with shorter periods are no longer offered
}
BALANCING_PRODUCTS = frozenset({"reserve_offers", "afrr", "mfrr", "reserve_blocks"})
# Whatever is not named here counts as a legal requirement, so a new functionality is protected until it is listed.
OPTIONAL_PRODUCTS = BALANCING_PRODUCTS | {
    *("linked_blocks", "exclusive_blocks", "looped_blocks", "flexible", "storage"),
    *("complex", "mic", "scalable", "merit_orders", "pun"),
}


def product_of(operation: Stored) -> str:
    """Empty for an operation that restricts none."""
    if "mtu_minutes" in operation:
        return "time_unit"
    return LIMITABLE[operation["feature"]][2] if "feature" in operation else operation.get("product", "")


def kind_of(operation: Stored) -> Kind | None:
    """None for what Art. 12(6) does not allow."""
    kind = _KIND_OF.get(operation["op"])
    return Kind.BALANCING_PRODUCT if kind == Kind.PRODUCT and product_of(operation) in BALANCING_PRODUCTS else kind


def kinds_of(operations: Iterable[Stored]) -> list[Kind]:
    found = {kind_of(operation) for operation in operations}
    return [kind for kind in Kind if kind in found]


def limits_legal_requirement(operations: Iterable[Stored]) -> bool:
    return any(product and product not in OPTIONAL_PRODUCTS for product in map(product_of, operations))


def subjects_of(operations: Iterable[Stored]) -> set[str]:
    """The functionalities that they restrict, and the parameters that they set."""
    named = (product_of(operation) or operation.get("name", "") for operation in operations)
    return {FUNCTIONALITY_OF.get(name, name) for name in named}


def faults(operations: Sequence[Stored]) -> list[str]:
    """Why these operations are no corrective measure, whatever a run might show."""
    found = [] if operations else ["It changes nothing in the market."]
    for operation, words in zip(operations, change_from_operations(list(operations)).operations, strict=True):
        if kind_of(operation) is None:
            found.append(f"“{words}” is none of the kinds of measure in Art. 12(6).")
        elif any(operation.get(place) for place in ("zones", "except", "borders", "counted_in")):
            found.append(f"“{words}” must apply in all zones alike (Art. 12(9) and (11)).")
        elif kind_of(operation) == Kind.USAGE and product_of(operation) not in FUNCTIONALITIES:
            found.append(f"“{words}” has no usage range to rest on: only a whole functionality has (Art. 12(6)(d)).")
    return found


def party_limits(operations: Iterable[Stored]) -> dict[str, int]:
    """The most of whatever the parties must keep to, under the key that they report it by.

    A parameter or a time unit is set in the algorithm itself, so no party can breach it.
    """
    limits: dict[str, int] = {}
    for operation in operations:
        if (key := operation.get("feature") or product_of(operation)) in REPORTED:
            most = int(operation.get("most", 0))
            limits[key] = min(most, limits.get(key, most))
    return limits


def shared_limits(operations: Iterable[Stored]) -> dict[str, int]:
    """Those that the sharing rule divides. A withdrawal, or a limit on a feature, is the same for every party."""
    return {key: most for key, most in party_limits(operations).items() if most and key not in FEATURES}
