"""Find changes that contradict each other, from their operations alone.

Each operation makes claims on subjects. Two changes conflict where one ends what the other needs, where both create
the same name, or where they set one thing differently. Within a change the order is its author's, so nothing conflicts.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, product
from typing import Literal

from coupling.auction.parameters import PARAMETER_NAMES
from coupling.changes import specification as op
from coupling.changes.operations.base import megawatts, percent
from coupling.changes.operations.products import LIMITABLE
from coupling.changes.operations.trading import ORDER_NAMES
from coupling.changes.specification import Operation
from coupling.usage import FUNCTIONALITY_OF, USAGE_NAMES

Act = Literal["needs", "adds to", "creates", "sets", "removes", "merges", "withdraws", "replaces"]
ENDINGS = ("removes", "merges", "withdraws", "replaces")


@dataclass(frozen=True)
class Claim:
    act: Act
    subject: str
    scope: tuple[str, ...] | None = None  # zones, or a line's id; None is all of them
    value: str = ""


@dataclass(frozen=True)
class Conflict:
    names: tuple[str, str]
    sentence: str

    def __str__(self) -> str:
        return self.sentence


def find_conflicts(changes: Mapping[str, Sequence[Operation]]) -> list[Conflict]:
    """`changes` has each change's operations, under the name that the sentences are to call it by."""
    by_subject: dict[str, dict[tuple[str, Claim], None]] = defaultdict(dict)
    for name, operations in changes.items():
        for claim in _last_word(claim for operation in operations for claim in claims(operation)):
            by_subject[claim.subject][name, claim] = None
    found: dict[tuple[str, str, str], Conflict] = {}
    for subject, made in by_subject.items():
        deciding = [(name, claim) for name, claim in made if claim.act not in ("needs", "adds to")]
        for (one, mine), (other, theirs) in product(deciding, made):
            if one != other and (other, one, subject) not in found and (sentence := _clash(one, mine, other, theirs)):
                found.setdefault((one, other, subject), Conflict((one, other), sentence))
    return list(found.values())


def _last_word(made: Iterable[Claim]) -> Iterable[Claim]:
    """Where a change sets a thing twice, the second value stands."""
    return {(claim.act, claim.subject, claim.scope): claim for claim in made}.values()


def _clash(one: str, mine: Claim, other: str, theirs: Claim) -> str | None:
    if mine.scope and theirs.scope and not set(mine.scope) & set(theirs.scope):
        return None
    # What is done everywhere still has something to act on when the subject ends in a few places.
    if mine.act in ENDINGS and theirs.act == "needs" and (theirs.scope or not mine.scope):
        return f"{one} {mine.act} {mine.subject}, which {other} needs."
    if mine.act in ENDINGS and theirs.act == "adds to" and (mine.act, theirs.value) != ("replaces", "line"):
        return f"{one} {mine.act} {mine.subject}, while {other} adds more."
    if (mine.act, theirs.act) == ("withdraws", "replaces"):
        return f"{one} withdraws {mine.subject}, while {other} replaces them."
    if mine.act == theirs.act == "creates":
        return f"{one} and {other} both create {mine.subject}."
    if mine.act == theirs.act == "sets" and mine.value != theirs.value:
        return f"{one} sets {mine.subject} to {mine.value}, but {other} to {theirs.value}."
    return None


def claims(operation: Operation) -> Iterator[Claim]:
    yield from (Claim("needs", f"the zone {zone}") for zone, _ in operation.named_zones())
    yield from (Claim("creates", f"the zone {zone}") for zone, _ in operation.new_zones())
    if isinstance(operation, op.ProductOperation):
        yield from _on_products(operation)
    elif isinstance(operation, op.NetworkOperation):
        yield from _on_network(operation)
    elif isinstance(operation, op.TradingOperation):
        yield from _on_trading(operation)
    match operation:
        case op.CoOptimise():
            kinds = ("reserve_offers", *sorted({name.partition("_")[0] for name in operation.products}))
            yield from (Claim("adds to", USAGE_NAMES[kind], operation.zones) for kind in kinds)
            yield Claim("sets", "the reserves' share of capacity", operation.zones, percent(operation.share))
            method = "a fixed split" if operation.fixed_split else "co-optimisation"
            yield Claim("sets", "the allocation of capacity to reserves", value=method)
        case op.MergeZones():
            yield from (Claim("merges", f"the zone {zone}") for zone in operation.zones)
        case op.RemoveZone():
            yield Claim("removes", f"the zone {operation.zone}")
        case op.AddHub():
            yield Claim("creates", f"the hub {operation.hub}")
            yield Claim("needs", f"the hub {operation.hub}")
            if operation.area:
                yield Claim("needs", f"the scheduling area {operation.area}")
        case op.RemoveHub():
            yield Claim("removes", f"the hub {operation.hub}")
        case op.AddArea():
            yield Claim("creates", f"the scheduling area {operation.area}")
            yield Claim("needs", f"the scheduling area {operation.area}")
        case op.RemoveArea():
            yield Claim("removes", f"the scheduling area {operation.area}")
        case op.ShortenMtu() | op.LengthenMtu():
            yield Claim("sets", "the market time unit", value=f"{operation.mtu_minutes} minutes")
        case op.UseEngine():
            yield Claim("sets", "the engine version", value=operation.version)
        case op.UseWorkerPool():
            yield Claim("sets", "the worker pool", value=operation.pool)
        case op.SetParameter():
            yield Claim("sets", f"the parameter “{PARAMETER_NAMES[operation.name]}”", value=f"{operation.value:.12g}")


def _on_products(operation: op.ProductOperation) -> Iterator[Claim]:
    zones, words = operation.zones, USAGE_NAMES[operation.product]
    place = f" in {', '.join(sorted(set(zones)))}" if zones else ""
    match operation:
        case op.WithdrawProduct():
            kinds = [kind for kind, whole in FUNCTIONALITY_OF.items() if whole == operation.product]
            yield from (Claim("withdraws", USAGE_NAMES[kind], zones) for kind in (operation.product, *kinds))
        case op.ReplaceProduct():
            yield Claim("replaces", USAGE_NAMES[operation.replaced], zones)
            yield Claim("adds to", USAGE_NAMES[operation.by], zones)
        case op.IntroduceProduct():
            yield Claim("adds to", words, zones)
            yield Claim("sets", f"the number of new {words}{place}", value=f"{operation.count:,}")
        case op.ScaleUsage():
            yield Claim("needs", words, zones)
        case op.LimitUsage():
            yield Claim("needs", words, zones)
            yield Claim("sets", f"the limit on {words}{place}", value=f"{operation.most:,}")
        case op.LimitFeature():
            feature, unit, _ = LIMITABLE[operation.feature]
            yield Claim("needs", words, zones)
            yield Claim("sets", f"the limit on {feature}", zones, f"{operation.most:,} {unit}")


def _on_trading(operation: op.TradingOperation) -> Iterator[Claim]:
    zones, words = operation.zones, f"{ORDER_NAMES[operation.product]} in continuous trading"
    match operation:
        case op.WithdrawOrderType():
            yield Claim("withdraws", words, zones)
        case op.IntroduceOrderType():
            yield Claim("adds to", words, zones)
        case op.LimitOrders():
            place = f" in {', '.join(sorted(set(zones)))}" if zones else ""
            yield Claim("sets", f"the limit on {words}{place}", value=f"{operation.most:,}")


def _on_network(operation: op.NetworkOperation) -> Iterator[Claim]:
    match operation:
        case op.LimitNetPositionRamp(ramp=ramp):
            value = "none" if ramp == "none" else megawatts(ramp)
            yield Claim("sets", "the limit on the ramping of a net position", operation.zones, value)
        case op.MakeFlowBased():
            yield Claim("sets", "the flow-based region of a zone", operation.zones, operation.region)
            model = f"{operation.outages} outages, {'intuitive' if operation.intuitive else 'plain'}"
            yield Claim("sets", f"the model of the region {operation.region}", value=model)
            yield from (Claim("replaces", _lines(*pair)) for pair in combinations(operation.zones, 2))
        case op.AddLine():
            yield Claim("adds to", _lines(operation.from_zone, operation.to_zone), ("",), "line")
        case op.RemoveLine() | op.ChangeLine():
            lines, scope = _lines(operation.from_zone, operation.to_zone), (operation.line,) if operation.line else None
            if isinstance(operation, op.RemoveLine):
                yield Claim("removes", lines, scope)
                return
            yield Claim("needs", lines, scope)
            for name, value in operation.settings().items():
                yield Claim("sets", f"the {name} of {lines}", scope, value)


def _lines(*ends: str) -> str:
    return f"the lines between {' and '.join(sorted(ends))}"
