"""Add, move and remove the intraday auctions that interrupt continuous trading, Art. 5(19)."""

import dataclasses
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import time
from typing import Annotated, Any

from msgspec import Meta
from msgspec.structs import replace

from coupling import limits
from coupling.changes.base import BaseOperation, Claim, Fault, Values, in_zones
from coupling.changes.counts import Usage
from coupling.changes.fields import AnyZones, Label
from coupling.changes.room import require_within
from coupling.changes.streams.rewriting import Becomes, placed_in, rewrite, some
from coupling.changes.trading_rules.base import CLOCK, Day, TimeOfDay, TimetableOperation, clock, in_words, seconds
from coupling.changes.trading_rules.retiming import in_order
from coupling.changes.wording import percent, where
from coupling.continuous.events import AuctionOrders, Event, Order, Stream
from coupling.continuous.market import Auction, MarketSetup
from coupling.continuous.usage import kind_of
from coupling.errors import MisfitError
from coupling.fields import Name
from coupling.session import Session
from coupling.wording import counted

Suspension = Annotated[int, Meta(ge=0, le=120)]
BEFORE = Label("Minutes of suspension before it", "Art. 5(19) allows 20.")
AFTER = Label("Minutes of suspension after it", "Art. 5(19) allows 20.")


class AuctionOperation(TimetableOperation, frozen=True, kw_only=True):
    auction: Annotated[Name, Label("Name of the auction", "Such as IDA3.")]

    @property
    def words(self) -> str:
        return f"the intraday auction {self.auction}"

    def held_in(self, market: MarketSetup) -> Auction | None:
        return next((each for each in market.auctions if each.id == self.auction), None)

    def is_its(self, event: Event) -> bool:
        return isinstance(event, AuctionOrders) and event.auction == self.auction

    def replaced(self, market: MarketSetup, *new: Auction) -> MarketSetup:
        others = (each for each in market.auctions if each.id != self.auction)
        return dataclasses.replace(market, auctions=(*others, *new))


class AddIntradayAuction(AuctionOperation, frozen=True, kw_only=True, tag="add_intraday_auction"):
    title, position = "Add an intraday auction", 27
    explanation = (
        "Trade across its borders is suspended around the deadline, and it receives the capacity that is left. "
        "A share of the limit orders for its hours are bid in it instead."
    )

    time: Annotated[TimeOfDay, Label("Deadline for bids", "In Central European time, such as 14:00.")]
    day: Day = "before"
    first_hour: Annotated[int, Meta(ge=0, le=23), Label("For delivery from (hour)", "0 is the whole day.")] = 0
    share: Annotated[float, Meta(ge=0, lt=1), Label("Share of the limit orders", percent=True)] = 0.1
    minutes_before: Annotated[Suspension, BEFORE] = 20
    minutes_after: Annotated[Suspension, AFTER] = 20
    zones: AnyZones = None

    @classmethod
    def faults(cls, values: Values) -> Iterator[Fault]:
        yield from super().faults(values)
        on_the_day = values["day"] == "delivery" and CLOCK.fullmatch(values["time"])
        if on_the_day and clock(values["time"]) > time(values["first_hour"]):
            yield Fault("first_hour", "'first_hour' is before the deadline", "Delivery must start after the deadline.")

    def __str__(self) -> str:
        return (
            f"Hold {self.words} at {in_words(self.day, self.time)} in {where(self.zones)}, for delivery from "
            f"{self.first_hour:02}:00, with {percent(self.share)} of the limit orders and a suspension of "
            f"{counted(self.minutes_before, 'minute')} before and {self.minutes_after} after"
        )

    def on_stream(self, stream: Stream, seed: int) -> Stream:
        market, network = stream.market, stream.market.network
        if self.held_in(market):
            return stream  # as in the days after such a change has gone live
        start = seconds(network.delivery_day, "delivery", f"{self.first_hour}:00")
        first = int(start // 60 // network.mtu_minutes) + 1
        zones = tuple(zone for zone, ours in zip(network.zones.id, in_zones(network, self.zones), strict=True) if ours)
        if not stream.timed or not zones or first > network.periods:
            return stream
        require_within(len(market.auctions) + 1, limits.STREAM_AUCTIONS, "auctions")
        auction = Auction(
            id=self.auction,
            deadline=seconds(network.delivery_day, self.day, self.time),
            minutes_before=float(self.minutes_before),
            minutes_after=float(self.minutes_after),
            first_period=first,
            zones=zones if self.zones else None,
        )
        plain = {
            position: order
            for position, order in placed_in(stream, zones).items()
            if isinstance(order, Order) and order.period >= first and _is_simple(order, market)
        }
        random = self.random(network, seed)
        moving = some(plain, self.share, random)
        rest = rewrite(stream, dict.fromkeys(moving, Becomes()), random).events
        bids = [
            AuctionOrders(time=auction.deadline - 1, auction=auction.id, curves=each)
            for each in _curves(moving.values())
        ]
        return Stream(self.replaced(market, auction), in_order([*rest, *bids]))

    def claims(self) -> Iterator[Claim]:
        yield Claim("creates", self.words)

    def why_untested(self, usages: Sequence[Usage], earlier: Sequence[BaseOperation]) -> str | None:
        removed = any(isinstance(each, RemoveIntradayAuction) and each.auction == self.auction for each in earlier)
        if not removed and all(self.auction in (usage.auctions or ()) for usage in usages):
            return "the streams hold an auction of that name already"
        return super().why_untested(usages, earlier)

    def preview_note(self, after: Session) -> str:
        return "The orders that leave continuous trading are bid in the auction."


def _is_simple(order: Order, market: MarketSetup) -> bool:
    return kind_of(order, market) == "limit" and market.product(order.period, order.length) != "block"


def _curves(orders: Iterable[Order]) -> list[tuple[dict[str, Any], ...]]:
    """Those of each zone, with a step for each order."""
    steps = defaultdict(list)
    for order in orders:
        steps[order.zone, order.hub or "", order.side, order.period, order.length].append(order)
    by_zone = defaultdict(list)
    for (zone, hub, side, period, length), bids in sorted(steps.items()):
        bids.sort(key=lambda order: order.price, reverse=side == "buy")
        curve = {"zone": zone, "side": side, "period": period, "length": length} | (
            {"hub": hub} if hub not in ("", zone) else {}
        )
        by_zone[zone].append(curve | {"price": [each.price for each in bids], "volume": [each.volume for each in bids]})
    return list(map(tuple, by_zone.values()))


class StoredAuctionOperation(AuctionOperation, frozen=True, kw_only=True):
    def why_untested(self, usages: Sequence[Usage], earlier: Sequence[BaseOperation]) -> str | None:
        added = any(isinstance(each, AddIntradayAuction) and each.auction == self.auction for each in earlier)
        if not added and all(usage.auctions is not None and self.auction not in usage.auctions for usage in usages):
            return "the streams hold no auction of that name"
        return super().why_untested(usages, earlier)


class MoveIntradayAuction(StoredAuctionOperation, frozen=True, kw_only=True, tag="move_intraday_auction"):
    title, position = "Move an intraday auction", 28
    explanation = "Its suspension and its bids move with the deadline. What you leave empty stays as it is."

    time: Annotated[TimeOfDay, Label("Deadline for bids", "In Central European time, such as 14:00.")]
    day: Day = "before"
    minutes_before: Annotated[Suspension | None, BEFORE] = None
    minutes_after: Annotated[Suspension | None, AFTER] = None

    @property
    def suspension(self) -> dict[str, int]:
        given = {"before": self.minutes_before, "after": self.minutes_after}
        return {side: minutes for side, minutes in given.items() if minutes is not None}

    def __str__(self) -> str:
        suspension = "".join(
            f", suspending trade {minutes} minutes {side} it" for side, minutes in self.suspension.items()
        )
        return f"Move {self.words} to {in_words(self.day, self.time)}{suspension}"

    def on_stream(self, stream: Stream, seed: int) -> Stream:
        market = stream.market
        if not (old := self.held_in(market)):
            return stream
        deadline = seconds(market.network.delivery_day, self.day, self.time)
        if deadline > market.delivery_start(int(old.first_period)):
            raise MisfitError(
                f"{self.words} would close after its delivery starts; remove it, and add one for later hours"
            )
        minutes = {f"minutes_{side}": float(value) for side, value in self.suspension.items()}
        later = deadline - old.deadline
        events = [replace(each, time=(each.time or 0) + later) if self.is_its(each) else each for each in stream.events]
        return Stream(self.replaced(market, replace(old, deadline=deadline, **minutes)), in_order(events))

    def claims(self) -> Iterator[Claim]:
        yield Claim("needs", self.words)
        yield Claim("sets", f"the deadline of {self.words}", value=in_words(self.day, self.time))
        for side, minutes in self.suspension.items():
            yield Claim("sets", f"the suspension {side} {self.words}", value=f"{minutes} minutes")

    def preview_note(self, after: Session) -> str:
        return "It changes when trade is suspended, and not how many orders there are."


class RemoveIntradayAuction(StoredAuctionOperation, frozen=True, kw_only=True, tag="remove_intraday_auction"):
    title, position = "Remove an intraday auction", 29
    explanation = "Its bids go with it, and continuous trading runs on without a suspension."

    def __str__(self) -> str:
        return f"Remove {self.words}"

    def on_stream(self, stream: Stream, seed: int) -> Stream:
        if not self.held_in(stream.market):
            return stream
        return Stream(self.replaced(stream.market), [each for each in stream.events if not self.is_its(each)])

    def claims(self) -> Iterator[Claim]:
        yield Claim("removes", self.words)
