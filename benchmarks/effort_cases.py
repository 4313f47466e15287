"""Every operation on auctions, as a request might use it on the made-up European day."""

import io
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from coupling.changes.specification import Operation
from coupling.changes.supplied import table_store
from coupling.files.archives import Source
from coupling.files.change_reader import change_from_operations, known_operations, with_table
from coupling.files.supplied_reader import read_supplied
from coupling.generator import EUROPE, Recipe
from coupling.session import Session

Data = dict[str, Any]  # an operation, as a change file has it
Rows = Iterator[Sequence[object]]  # a table, with its header first

NOT_COUNTED = {
    "use_worker_pool": "other hardware is judged by the clock",
    "use_engine": "outside engines are judged by the clock, and the reference engine cannot clear a European day",
}
HOURLY_EUROPE = replace(EUROPE, mtu_minutes=60)
ITALY = ["NORD", "CNOR", "CSUD", "SUD", "CALA", "SICI", "SARD"]
BALKANS = ["RS", "BA", "ME", "MK", "AL", "XK", "BG", "GR"]
LARGE = ["DE_LU", "FR", "PL", "NL", "ES", "NORD"]


@dataclass(frozen=True)
class Case:
    name: str
    change: Data
    before: tuple[Data, ...] = ()  # what the day needs first, for the change to have something to act on
    recipe: Recipe = EUROPE
    table: Callable[[Session], Rows] | None = None

    def baseline(self) -> tuple[Operation, ...]:
        return change_from_operations(list(self.before)).operations

    def operations(self, session: Session) -> tuple[Operation, ...]:
        if not self.table:
            return change_from_operations([self.change]).operations
        content = "\n".join(",".join(map(str, row)) for row in self.table(session)).encode()
        kind = self.change["op"].removeprefix("supply_")
        table = read_supplied(kind, [Source("table.csv", partial(io.BytesIO, content))])
        [(_, operation, values)] = known_operations([self.change | {"table": table_store.keep(table.packed)}])
        return change_from_operations([with_table(operation, values, table.summary)]).operations


def _tighter_core(session: Session) -> Rows:
    core = session.regions[0]
    yield "day", "period", "element", "ram", *(f"ptdf_{session.zones.id[zone]}" for zone in core.zones)
    for number, (period, ram, factors) in enumerate(zip(core.period, core.ram, core.ptdf.round(5), strict=True)):
        yield session.delivery_day, period + 1, f"element {number}", round(0.7 * ram, 1), *factors


def _wider_italy(session: Session) -> Rows:
    yield "day", "period", "from", "to", "forward", "backward"
    for ends in pairwise(ITALY[:6]):
        yield from ((session.delivery_day, period + 1, *ends, 8000, 8000) for period in range(session.periods))


def _more_orders(session: Session) -> Rows:
    yield "day", "zone", "period", "side", "price", "volume", "type", "id"
    random, day = np.random.default_rng(0), session.delivery_day
    for zone in LARGE:
        for period in range(session.periods):
            yield from ((day, zone, period + 1, "sell", price, 10, "", "") for price in random.integers(0, 200, 50))
        for block, (start, price) in enumerate(random.integers((1, 40), (session.periods - 16, 140), (200, 2))):
            yield from ((day, zone, start + each, "sell", price, 20, "block", f"{zone} {block}") for each in range(16))


def _op(op: str, ends: Iterable[object] = (), **fields: object) -> Data:
    return {"op": op, **dict(zip(("from", "to"), ends, strict=False)), **fields}


POSITION_LIMITS = _op("limit_net_position", exports=4000, imports=4000, zones=LARGE)
LINE_SET = _op("set_line_set", (["FR", "CH", "AT", "SI"], ["NORD"]), name="Alps", forward=3000, backward=2000, ramp=300)
HUB = _op("add_hub", zone="DE_LU", hub="Second", nemo="Second NEMO", share=0.3)
AREA = _op("add_area", zone="DE_LU", area="South", share=0.4)

CASES = [
    Case("3 times the curve steps", _op("scale_usage", product="curves", factor=3)),
    Case("5 times the blocks", _op("scale_usage", product="blocks", factor=5)),
    Case("4 times the complex orders", _op("scale_usage", product="complex", factor=4)),
    Case("3 times the storage orders", _op("scale_usage", product="storage", factor=3)),
    Case("3 times the flow-based rows", _op("scale_usage", product="flow_based_rows", factor=3)),
    Case("1,000 flexible orders", _op("introduce_product", product="flexible", count=1000)),
    Case("5,000 PUN orders", _op("introduce_product", product="pun", count=5000, zones=ITALY)),
    Case("400 storage orders", _op("introduce_product", product="storage", count=400, power=100, hours=4)),
    Case("Scalable for minimum income orders", _op("replace_product", product="mic", by="scalable")),
    Case("At most 200,000 curve steps", _op("limit_usage", product="curves", most=200_000)),
    Case("Blocks of at most 4 hours", _op("limit_feature", feature="block_hours", most=4)),
    Case("No storage", _op("withdraw_product", product="storage")),
    Case("No blocks", _op("withdraw_product", product="blocks")),
    Case("Reserves in six large zones", _op("co_optimise", zones=LARGE)),
    Case("Reserves everywhere", _op("co_optimise")),
    Case("Reserves everywhere, hourly", _op("co_optimise"), recipe=HOURLY_EUROPE),
    Case("Hours to quarter-hours", _op("shorten_mtu", mtu_minutes=15), recipe=HOURLY_EUROPE),
    Case("The last zones to quarter-hours", _op("shorten_mtu", mtu_minutes=15)),
    Case("Back to half-hours", _op("lengthen_mtu", mtu_minutes=30)),
    Case("Back to hours", _op("lengthen_mtu", mtu_minutes=60)),
    Case("A zone like Poland", _op("add_zone", new_zone="UA", like="PL", neighbour="PL", capacity=2000)),
    Case("Germany in two", _op("split_zone", zone="DE_LU", new_zone="DE_S", share=0.45, capacity=8000)),
    Case("Italy as one", _op("merge_zones", zones=ITALY, into="IT")),
    Case("Without Great Britain", _op("remove_zone", zone="GB")),
    Case("10 GW at sea", _op("add_offshore_zone", new_zone="Sea", wind=10_000, shores=["NL", "DK_1"], capacity=4000)),
    Case("Prices of at most EUR 180", _op("set_price_limits", price_max=180)),
    Case("A second hub", HUB),
    Case("One hub fewer", _op("remove_hub", zone="DE_LU", hub="Second"), (HUB,)),
    Case("A second area", AREA, (HUB,)),
    Case("One area fewer", _op("remove_area", zone="DE_LU", area="South"), (HUB, AREA)),
    Case("France to Ireland", _op("add_line", ("FR", "IE_SEM"), forward=700, backward=700, loss=0.03)),
    Case("Losses and a ramp, France to Spain", _op("change_line", ("FR", "ES"), loss=0.02, ramp=200)),
    Case("Without France to Spain", _op("remove_line", ("FR", "ES"))),
    Case("Ramps on six net positions", _op("limit_net_position_ramp", ramp=500, zones=LARGE)),
    Case("Limits on six net positions", POSITION_LIMITS),
    Case("Those limits lifted", _op("lift_net_position_limits"), (POSITION_LIMITS,)),
    Case("Italy's northern borders as a set", LINE_SET),
    Case("That set removed", _op("remove_line_set", name="Alps"), (LINE_SET,)),
    Case("The Balkans flow-based", _op("make_flow_based", region="Balkans", zones=BALKANS)),
    Case("Allocations in the Nordic region", _op("include_allocations", region="Nordic", capacity=300)),
    Case("No allocations in Core", _op("remove_allocations", region="Core")),
    Case("Core's outer borders", _op("couple_hybrid", region="Core")),
    Case("Germany to Sweden", _op("add_cable", ("DE_LU", "SE_3"), forward=1400, backward=1400, loss=0.03)),
    Case("Core with 30% less margin", _op("supply_flow_based", region="Core"), table=_tighter_core),
    Case("8 GW along Italy", _op("supply_capacities"), table=_wider_italy),
    Case("More steps and 1,200 blocks", _op("supply_orders"), table=_more_orders),
    Case("One flow-based row at a time", _op("set_parameter", name="flow_based_rows_at_a_time", value=1)),
    Case("No order fixed in advance", _op("set_parameter", name="shelving_distance", value=10_000)),
]
