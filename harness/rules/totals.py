"""What a session holds, short of its orders, and which operations therefore could not touch it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from coupling.changes import specification as op
from coupling.changes.flow_based import is_meshed
from coupling.changes.operations.trading import ORDER_NAMES
from coupling.changes.projection import require_room
from coupling.changes.specification import Operation
from coupling.continuous import Stream, summarise
from coupling.errors import InputError
from coupling.session import Session
from coupling.usage import FUNCTIONALITY_OF, USAGE_NAMES, count_by_zone
from harness.rules.growth import Growing


@dataclass(frozen=True)
class Usage:
    by_product: dict[str, dict[str, int]]  # then by zone
    longest_minutes: int  # of any curve or period
    # Totals stored by an early release lack these, and some keys of `by_product`. What is not known is not held absent.
    mtu_minutes: int | None = None
    lines: Sequence[tuple[str, str, str, bool]] | None = None  # id, both zones, and whether it can become flow-based
    hubs: Sequence[tuple[str, str, str]] | None = None  # id, zone and scheduling area
    regions: dict[str, list[str]] | None = None  # the zones of each
    zones: Sequence[str] | None = None

    def count(self, product: str, zones: Iterable[str] | None = None) -> int:
        """Flow-based constraints count wherever one of their region's zones is named."""
        by_zone = self.by_product.get(product, {})
        if not zones:
            return sum(by_zone.values())
        places = set(zones)
        if product == "flow_based_rows":
            places |= {name for name, members in (self.regions or {}).items() if places.intersection(members)}
        return sum(by_zone.get(place, 0) for place in places)


def usage_of(session: Session | Stream) -> Usage:
    if isinstance(session, Stream):
        market = session.market
        steps = [market.step(market.of_zone(zone)) for zone in market.network.zones.id]
        return replace(
            usage_of(market.network),
            by_product=summarise(session).by_zone,
            longest_minutes=market.network.mtu_minutes * max(steps),
        )
    names, lines, hubs = session.zones.id, session.lines, session.hubs
    starts, ends, homes = ([names[zone] for zone in zones] for zones in (lines.from_zone, lines.to_zone, hubs.zone))
    return Usage(
        by_product=count_by_zone(session),
        longest_minutes=session.mtu_minutes * int(session.curves.length.max(initial=1)),
        mtu_minutes=session.mtu_minutes,
        lines=list(zip(lines.id, starts, ends, is_meshed(session).tolist(), strict=True)),
        hubs=list(zip(hubs.id, homes, hubs.area, strict=True)),
        regions={region.id: [names[zone] for zone in region.zones] for region in session.regions},
        zones=list(names),
    )


def why_too_large(usage: Usage, baseline: Sequence[Operation], growth: Growing, change: Sequence[Operation]) -> str:
    """Which limit a session would pass in either scenario, as far as its totals can tell."""
    for grown in ([], growth.ahead(1)):
        operations = [*baseline, *grown, *change]
        try:
            require_room(usage.by_product, operations, mtu_minutes=usage.mtu_minutes, regions=usage.regions)
        except InputError as error:
            return error.cause + ", once the anticipated growth is added" * bool(grown)
    return ""


def untested(operations: Iterable[Operation], usages: Sequence[Usage], accepted: Iterable[Operation] = ()) -> list[str]:
    """An operation that finds nothing to change passes any assessment, so its verdict must say so.

    `accepted` are the baseline's operations, which come before these.
    """
    warnings, earlier = [], list(accepted)
    for operation in operations:
        if why := _why_idle(operation, usages, earlier):
            warnings.append(f"“{operation}” is not tested by this data: {why}.")
        earlier.append(operation)
    return warnings


def _why_idle(operation: Operation, usages: Sequence[Usage], earlier: Sequence[Operation]) -> str | None:
    if isinstance(operation, op.ShortenMtu | op.LengthenMtu):
        return "the sessions have that unit already" if _has_unit(operation, usages, earlier) else None
    created = {zone for each in earlier for zone, _ in each.new_zones()}
    merged = {each.into for each in earlier if isinstance(each, op.MergeZones)}
    if any(zone in created | merged for zone, _ in operation.named_zones()):
        return None  # the stored totals say nothing of such a zone
    if absent := _absent_zone(operation, usages):
        return f"the sessions have no zone {absent}, so it acts only together with a request that creates it"
    if isinstance(operation, op.ProductOperation):
        return _on_products(operation, usages, [each for each in earlier if _bears_on(each, operation)])
    if isinstance(operation, op.TradingOperation):
        return _on_trading(operation, usages, [each for each in earlier if isinstance(each, op.TradingOperation)])
    if isinstance(operation, op.ChangeLine | op.RemoveLine | op.MakeFlowBased):
        return _on_lines(operation, usages, earlier)
    if isinstance(operation, op.HubOperation):
        same_zone = [each for each in earlier if isinstance(each, op.HubOperation) and each.zone == operation.zone]
        return None if same_zone else _on_hubs(operation, usages)
    return None


def _absent_zone(operation: Operation, usages: Sequence[Usage]) -> str | None:
    """One without which the operation does nothing. A list of zones still acts on those that there are."""
    absent = {
        zone: field
        for zone, field in operation.named_zones()
        if all(usage.zones is not None and zone not in usage.zones for usage in usages)
    }
    whole = absent and len(absent) == len({zone for zone, _ in operation.named_zones()})
    return next((zone for zone, field in absent.items() if whole or "[" not in field), None)


def _has_unit(change: op.ShortenMtu | op.LengthenMtu, usages: Sequence[Usage], earlier: Sequence[Operation]) -> bool:
    units = {(usage.mtu_minutes or 0, usage.longest_minutes) for usage in usages}  # of the periods, and of the curves
    for each in (*earlier, change):
        before = units
        if isinstance(each, op.ShortenMtu | op.LengthenMtu):
            bound = min if isinstance(each, op.ShortenMtu) else max
            units = {(bound(period, each.mtu_minutes), bound(curve, each.mtu_minutes)) for period, curve in units}
    return units == before


def _subject(operation: op.ProductOperation) -> str:
    return operation.replaced if isinstance(operation, op.ReplaceProduct) else operation.product


def _bears_on(earlier: Operation, operation: op.ProductOperation) -> bool:
    """Whether it may have changed the count that the operation depends on."""
    if isinstance(earlier, op.MakeFlowBased):
        products = {"flow_based_rows"}
    elif isinstance(earlier, op.CoOptimise):
        products = {"reserve_offers"}
    elif isinstance(earlier, op.ProductOperation):
        products = {earlier.product, getattr(earlier, "by", earlier.product)}
    else:
        return False
    overlap = not earlier.zones or not operation.zones or bool(set(earlier.zones) & set(operation.zones))
    return overlap and _whole(operation.product) in map(_whole, products)


def _whole(product: str) -> str:
    return FUNCTIONALITY_OF.get(product, product)


def _on_products(operation: op.ProductOperation, usages: Sequence[Usage], earlier: Sequence[Operation]) -> str | None:
    product = _subject(operation)
    words = USAGE_NAMES[product]
    if isinstance(operation, op.ScaleUsage) and operation.factor == 1:
        return "a factor of 1 changes nothing"
    if earlier and _ends(earlier[-1], product, operation.zones) and not isinstance(operation, op.IntroduceProduct):
        return f"an earlier change leaves no {words} there"
    if any(product not in usage.by_product for usage in usages):
        return None
    counts = [usage.count(product, operation.zones) for usage in usages]
    if isinstance(operation, op.IntroduceProduct):
        return (
            "every session has that many already" if not earlier and min(counts, default=0) >= operation.count else None
        )
    if any(
        isinstance(each, op.IntroduceProduct | op.ReplaceProduct | op.MakeFlowBased | op.CoOptimise) for each in earlier
    ):
        return None
    if not any(counts):
        return f"the sessions have no {words} there"
    if isinstance(operation, op.LimitUsage) and not earlier and max(counts) <= operation.most:
        return "no stored session goes over that limit"
    return None


def _on_trading(
    operation: op.TradingOperation, usages: Sequence[Usage], earlier: Sequence[op.TradingOperation]
) -> str | None:
    if isinstance(operation, op.ScaleOrderRate) and operation.factor == 1:
        return "a factor of 1 changes nothing"
    subject = "limit" if isinstance(operation, op.IntroduceOrderType) else operation.product
    most = max(usage.count(subject, operation.zones) for usage in usages)
    if any(each.product == subject for each in earlier):
        return None
    if not most:
        return f"the streams have no {ORDER_NAMES[subject]} there"
    if isinstance(operation, op.LimitOrders) and most <= operation.most:
        return "no stored stream goes over that limit"
    return None


def _ends(earlier: Operation, product: str, zones: Sequence[str] | None) -> bool:
    if not isinstance(earlier, op.WithdrawProduct | op.ReplaceProduct):
        return False
    everywhere_named = not earlier.zones or set(earlier.zones).issuperset(zones or [""])
    return everywhere_named and _subject(earlier) in (product, _whole(product))


def _on_lines(
    operation: op.ChangeLine | op.RemoveLine | op.MakeFlowBased, usages: Sequence[Usage], earlier: Sequence[Operation]
) -> str | None:
    zones = {zone for zone, _ in operation.named_zones()}
    if any(usage.lines is None for usage in usages) or any(
        isinstance(each, op.AddLine | op.ChangeLine) and {each.from_zone, each.to_zone} <= zones for each in earlier
    ):
        return None
    between = (line for usage in usages for line in usage.lines or () if zones.intersection(line[1:3]))
    left = [line for line in between if not any(_removes(each, *line) for each in earlier)]
    if not isinstance(operation, op.MakeFlowBased):
        found = any({start, end} == zones and operation.line in (None, name) for name, start, end, _ in left)
        return None if found else "the sessions have no such line by then"
    for name, members in (region for usage in usages for region in (usage.regions or {}).items()):
        zones |= set(members) if name == operation.region or zones.intersection(members) else set()
    if any(isinstance(each, op.MakeFlowBased) and not zones <= set(each.zones) for each in earlier):
        return None  # it may extend that region
    found = any(meshed and {start, end} <= zones for _, start, end, meshed in left)
    return None if found else "no line without a loss, tariff, ramping limit or line set joins these zones"


def _removes(operation: Operation, name: str, start: str, end: str, meshed: bool) -> bool:
    if isinstance(operation, op.RemoveLine):
        return {start, end} == {operation.from_zone, operation.to_zone} and operation.line in (None, name)
    return isinstance(operation, op.MakeFlowBased) and meshed and {start, end} <= set(operation.zones)


def _on_hubs(operation: op.HubOperation, usages: Sequence[Usage]) -> str | None:
    if any(usage.hubs is None for usage in usages):
        return None
    if isinstance(operation, op.AddHub | op.RemoveHub):
        words, column, name = "hub", 0, operation.hub
    else:
        words, column, name = "scheduling area", 2, operation.area
    has = [any(hub[1] == operation.zone and hub[column] == name for hub in usage.hubs or ()) for usage in usages]
    if isinstance(operation, op.AddHub | op.AddArea):
        return f"the sessions have that {words} already" if all(has) else None
    return None if any(has) else f"the sessions have no such {words} there"
