"""Which measures to try, and which of those that work is the least restrictive (Art. 12(7))."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from corrective.rules.kinds import (
    OPTIONAL_PRODUCTS,
    Kind,
    Stored,
    kind_of,
    kinds_of,
    limits_legal_requirement,
    product_of,
)
from coupling.changes.specification import operations_to_data
from coupling.errors import InputError
from coupling.files.change_reader import change_from_operations
from harness.rules.functionalities import FUNCTIONALITY_OF

Candidate = list[Stored]  # the empty one is to do nothing

FEATURE_LIMITS = {"family_size": (4, 2), "group_size": (4, 2), "block_hours": (8, 4)}
# An auction's operation, and then that of continuous trading. Only one of the two applies to any product.
WITHDRAWALS = ("withdraw_product", "withdraw_order_type")
CAPS = ("limit_usage", "limit_orders")
PARAMETERS = {"quick_dive_rounds": 0}  # settle for a first solution sooner


@dataclass(frozen=True)
class Conditions:
    """What the measures can act on."""

    usage: Mapping[str, float]  # effective, of each functionality and of the kinds within them
    caps: Sequence[Mapping[str, int]]  # overall limits, for the functionalities that are above a usage range
    tunable: bool = False  # whether the engine has `PARAMETERS`

    @property
    def products(self) -> list[str]:
        """Those in use that can be withdrawn. A kind that is all of its functionality is not counted again."""
        used = [key for key, count in self.usage.items() if count and _withdrawing([key])]
        return [key for key in used if self.usage[key] != self.usage.get(FUNCTIONALITY_OF.get(key, ""))]


@dataclass(frozen=True)
class Performance:
    """The algorithm's, under one candidate."""

    works: bool
    marginal: bool = False
    increase_percent: float | None = None  # None if no session had a solution

    @property
    def surely_works(self) -> bool:
        return self.works and not self.marginal


def next_round(conditions: Conditions, performance: Callable[[Candidate], Performance | None]) -> list[Candidate]:
    """Those to run next. None are left once the search is over."""

    def known(candidate: Candidate) -> Performance:
        found = performance(candidate)
        assert found
        return found

    for candidates in _rounds(conditions, known):
        if untried := [
            each for place, each in enumerate(candidates) if each not in candidates[:place] and not performance(each)
        ]:
            return untried
    return []


def _rounds(conditions: Conditions, performance: Callable[[Candidate], Performance]) -> Iterator[list[Candidate]]:
    """Each round may ask for the performance found in those before it."""
    yield [[]]
    if performance([]).surely_works:
        return

    # Taking a product out measures its impact. If even that is not enough, no milder limit on it can be.
    tuning = _valid({"op": "set_parameter", "name": name, "value": value} for name, value in PARAMETERS.items())
    tuning = tuning if conditions.tunable else []
    yield [_withdrawing([product]) for product in conditions.products] + ([tuning] if tuning else [])

    def time_without(product: str) -> float:
        increase = performance(_withdrawing([product])).increase_percent
        return float("inf") if increase is None else increase

    optional = sorted((product for product in conditions.products if product in OPTIONAL_PRODUCTS), key=time_without)
    if enough := [product for product in optional if performance(_withdrawing([product])).works]:
        yield [candidate for product in enough for candidate in _milder(conditions, [product])]
        return
    if tuning and performance(tuning).works:
        return

    for count in range(2, len(optional) + 1):
        yield [together := _withdrawing(optional[:count])]
        if performance(together).works:
            yield _milder(conditions, optional[:count])
            return
    if optional and tuning:
        yield [everything := _withdrawing(optional) + tuning]
        if performance(everything).works:
            return

    # Only now are the other measures shown to be insufficient.
    capped = list(dict.fromkeys(key for caps in conditions.caps for key in caps))
    legal = [key for key in dict.fromkeys([*conditions.products, *capped]) if key not in OPTIONAL_PRODUCTS]
    hopeful = [key for key in legal if key not in conditions.products or performance(_withdrawing([key])).works]
    yield [candidate for key in hopeful for candidate in _milder(conditions, [key])] + _capping(conditions, capped)


def _withdrawing(products: Sequence[str]) -> Candidate:
    outermost = [product for product in products if FUNCTIONALITY_OF.get(product) not in products]
    return _valid({"op": op, "product": product} for product in sorted(outermost) for op in WITHDRAWALS)


def _milder(conditions: Conditions, products: Sequence[str]) -> list[Candidate]:
    """Limits that leave these products on offer."""
    levels = zip(*(_feature_limits(feature) for feature in FEATURE_LIMITS), strict=True)
    features = [[limit for limit in limits if product_of(limit) in products] for limits in levels]
    return [*filter(None, features), *_capping(conditions, products)]


def _feature_limits(feature: str) -> list[Stored]:
    return _valid({"op": "limit_feature", "feature": feature, "most": most} for most in FEATURE_LIMITS[feature])


def _capping(conditions: Conditions, products: Sequence[str]) -> list[Candidate]:
    candidates = (
        _valid({"op": op, "product": key, "most": caps[key]} for key in sorted({*products} & {*caps}) for op in CAPS)
        for caps in conditions.caps
    )
    return list(filter(None, candidates))


def _valid(operations: Iterable[Stored]) -> Candidate:
    """As a request would store them, less any that does not apply to its product."""
    found = []
    for operation in operations:
        try:
            found += operations_to_data(change_from_operations([operation]).operations)
        except InputError:
            continue
    return found


def restrictiveness(candidate: Candidate, usage: Mapping[str, float]) -> tuple[bool, int, float, float]:
    """Lower is milder: what spares legal requirements, then the mildest kind, then what touches the fewest orders."""
    touched = loosest = 0.0
    for operation in candidate:
        used = usage.get(product_of(operation), 0)
        touched += max(used - operation["most"], 0) if kind_of(operation) == Kind.USAGE else used
        loosest += operation.get("most", 0)
    harshest = max(map(list(Kind).index, kinds_of(candidate)), default=0)
    return limits_legal_requirement(candidate), harshest, touched, -loosest


def objection(candidate: Candidate, performance: Performance, others: Iterable[tuple[Candidate, Performance]]) -> str:
    """Why it may not be applied, given all that a finished search has tried. Empty if it may."""
    working = [each for each, found in others if found.works and (each or not found.marginal)]
    if [] in working:
        return "Performance is adequate with no measure at all (Art. 12(1))."
    if not performance.works:
        return "It does not restore performance (Art. 12(3))."
    if limits_legal_requirement(candidate) and not all(map(limits_legal_requirement, working)):
        return "It limits a legal requirement, and another measure is sufficient (Art. 12(7))."
    return ""
