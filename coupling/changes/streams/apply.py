"""Apply operations to a stream. Its network changes just as an auction's does, and its events follow."""

from collections.abc import Iterable

import numpy as np
from msgspec.structs import replace

from coupling import limits
from coupling.changes import specification as op
from coupling.changes.apply import apply_operations, random_for
from coupling.changes.room import require_json_within, require_within
from coupling.changes.streams import orders, time_unit
from coupling.changes.streams.topology import Topology, change_topology
from coupling.continuous.events import AuctionOrders, Stream
from coupling.continuous.stream_file import stream_lines
from coupling.files.session_reader import session_from_data
from coupling.files.session_writer import session_to_data
from coupling.session import Session


def apply_to_stream(stream: Stream, operations: Iterable[op.Operation], seed: int) -> Stream:
    """Operations on an auction's products are passed over, as is a zone that the stream lacks."""
    changed = stream
    for operation in operations:
        changed = _apply(changed, operation, seed, random_for(changed.market.network, operation, seed))
    if changed is not stream:
        _require_readable(changed)
    return changed


def _require_readable(stream: Stream) -> None:
    require_within(len(stream.events), limits.STREAM_EVENTS, "events")
    require_within(stream.market.legs, limits.STREAM_LEGS, "legs of lines and flow-based regions")
    size = 0
    for line in stream_lines(stream):
        size += len(line)
        if len(line) > limits.MEGABYTE:
            require_json_within([line], limits.MARKET_LINE_CHARACTERS, "in one line")
    require_within(-(-size // limits.MEGABYTE), limits.STREAM_BYTES // limits.MEGABYTE, "MB as a file")


def _apply(stream: Stream, operation: op.Operation, seed: int, random: np.random.Generator) -> Stream:
    match operation:
        case op.ScaleOrderRate():
            return orders.scale_order_rate(stream, operation, random)
        case op.LimitOrders():
            return orders.limit_orders(stream, operation, random)
        case op.IntroduceOrderType():
            return orders.introduce_order_type(stream, operation, random)
        case op.WithdrawOrderType():
            return orders.withdraw_order_type(stream, operation, random)
        case op.LengthenMtu():
            return time_unit.lengthen_mtu(stream, operation.mtu_minutes)
        case op.MakeFlowBased():
            operation = replace(operation, intuitive=False)  # continuous trading has only the plain approach
    if not isinstance(operation, op.ShortenMtu | Topology):
        return stream
    old = stream.market.network
    network = apply_operations(old, [operation], seed)
    if isinstance(operation, op.ShortenMtu):
        changed = time_unit.shorten_mtu(stream, operation.mtu_minutes, network, random)
    else:
        changed = change_topology(stream, operation, network, random)
    if not changed.market.auctions or isinstance(operation, op.NetworkOperation):
        return changed
    events = [_bid(each, old, operation, seed) if isinstance(each, AuctionOrders) else each for each in changed.events]
    return Stream(changed.market, events)


def _bid(event: AuctionOrders, network: Session, operation: op.Operation, seed: int) -> AuctionOrders:
    """The orders for an auction within the stream change as any auction's do."""
    session = session_from_data(session_to_data(network) | {"curves": [*event.curves], "blocks": [*event.blocks]})
    data = session_to_data(apply_operations(session, [operation], seed))
    return replace(event, curves=tuple(data.get("curves", ())), blocks=tuple(data.get("blocks", ())))
