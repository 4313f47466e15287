"""How many orders operations would leave in a day, worked out from its counts alone.

Where that depends on single orders, the count is the least that it can be. So what is refused here would be refused
by the operations themselves, after far more work.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from coupling import limits
from coupling.changes import specification as op
from coupling.changes.room import require_within
from coupling.usage import FUNCTIONALITY_OF, USAGE_NAMES

ROWS = "flow_based_rows"
EVENTS = ("orders", "modify", "cancel")
MOST = {
    "curves": limits.CURVE_STEPS,
    "blocks": limits.BLOCKS,
    "complex": limits.COMPLEX_ORDERS,
    "flexible": limits.FLEXIBLE_ORDERS,
    "merit_orders": limits.MERIT_ORDERS,
    "reserve_offers": limits.RESERVE_OFFERS,
}
ONE_A_PERIOD = ("curves", "merit_orders", ROWS)
LEAVES_ITS_TABLE = ("mic", "scalable", "afrr", "mfrr")  # the other kinds, when capped, only lose a feature

Zones = Sequence[str] | None


def require_room(
    by_product: Mapping[str, Mapping[str, int]],
    operations: Iterable[op.Operation],
    *,
    mtu_minutes: int | None = None,
    regions: Mapping[str, Sequence[str]] | None = None,
) -> None:
    """Raises `InputError` if a session or stream with these counts, by product and zone, would pass a limit."""
    counts = _Counts(by_product, mtu_minutes, regions or {})
    for operation in op.acting_on(operations, continuous="orders" in by_product):
        counts.apply(operation)
        for product, most in MOST.items():
            require_within(round(counts.total(product)), most, USAGE_NAMES[product])
        require_within(round(sum(map(counts.total, EVENTS))), limits.STREAM_EVENTS, "events")
        for region, rows in counts.of[ROWS].items():
            factors = round(rows) * len(counts.regions.get(region, ()))
            require_within(factors, limits.FLOW_BASED_FACTORS, "flow-based factors in a region")


class _Counts:
    def __init__(
        self, by_product: Mapping[str, Mapping[str, int]], mtu_minutes: int | None, regions: Mapping[str, Sequence[str]]
    ) -> None:
        self.of: defaultdict[str, dict[str, float]] = defaultdict(dict)
        self.of.update((product, dict(by_zone)) for product, by_zone in by_product.items())
        self.mtu_minutes, self.regions = mtu_minutes, regions

    def total(self, product: str, zones: Zones = None) -> float:
        return sum(self.of[product][place] for place in self._places(product, zones))

    def apply(self, operation: op.Operation) -> None:
        match operation:
            case op.ScaleUsage() | op.ScaleOrderRate():
                self._scale(operation.product, operation.zones, operation.factor)
            case op.LimitUsage() | op.LimitOrders():
                self._cap(operation.product, operation.zones, operation.most)
            case op.WithdrawProduct():
                self._cap(operation.product, operation.zones, 0)
            case op.ReplaceProduct(product="flexible"):
                self._cap("flexible", operation.zones, 0)
            case op.IntroduceProduct():
                self._introduce(operation)
            case op.ShortenMtu() | op.LengthenMtu():
                self._change_unit(operation)
            case op.AddZone():
                size = operation.size if self.of["orders"] else 1  # in an auction it scales volumes, and not counts
                self._move(operation.like, operation.new_zone, staying=1, going=size)
            case op.SplitZone():
                self._move(operation.zone, operation.new_zone, staying=1 - operation.share, going=operation.share)
            case op.MergeZones():
                for zone in operation.ended_zones():
                    self._move(zone, operation.into, staying=0, going=1)
            case op.RemoveZone():
                self._move(operation.zone, operation.zone, staying=0, going=0)

    def _places(self, product: str, zones: Zones) -> list[str]:
        """A region stands for its zones, and its constraints count wherever one of them is named."""
        named = {member for name in zones or () for member in (name, *self.regions.get(name, ()))}
        if product == ROWS:
            named |= {region for region, members in self.regions.items() if named.intersection(members)}
        return [place for place in self.of[product] if not zones or place in named]

    def _scale(self, product: str, zones: Zones, factor: float) -> None:
        kinds = [kind for kind, whole in FUNCTIONALITY_OF.items() if whole == product]
        for key in EVENTS if product in EVENTS else (product, *kinds):
            for place in self._places(key, zones):
                self.of[key][place] *= factor

    def _cap(self, product: str, zones: Zones, most: int) -> None:
        if (count := self.total(product, zones)) <= most:
            return
        if product in LEAVES_ITS_TABLE:
            for zone in self._places(product, zones):
                self._add(FUNCTIONALITY_OF[product], zone, self.of[product][zone] * (most / count - 1))
        self._scale(product, zones, most / count)

    def _introduce(self, operation: op.IntroduceProduct) -> None:
        """New orders fall to the zones roughly as the curves' steps do."""
        product, steps = operation.product, self.total("curves", operation.zones)
        missing = max(operation.count - self.total(product, operation.zones), 0)
        for zone in self._places("curves", operation.zones) if steps else ():
            for key in {product, FUNCTIONALITY_OF.get(product, product)}:
                self._add(key, zone, missing * self.of["curves"][zone] / steps)

    def _change_unit(self, operation: op.ShortenMtu | op.LengthenMtu) -> None:
        if old := self.mtu_minutes:
            self.mtu_minutes = (min if isinstance(operation, op.ShortenMtu) else max)(old, operation.mtu_minutes)
            for product in ONE_A_PERIOD:
                self._scale(product, None, old / self.mtu_minutes)

    def _move(self, zone: str, to_zone: str, *, staying: float, going: float) -> None:
        for product, by_zone in self.of.items():
            if product != ROWS and (count := by_zone.get(zone)):
                by_zone[zone] = count * staying
                self._add(product, to_zone, count * going)

    def _add(self, product: str, zone: str, count: float) -> None:
        self.of[product][zone] = self.of[product].get(zone, 0) + count
