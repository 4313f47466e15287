"""A stream's first line. Its network is read and written as an auction session's is."""

from datetime import date, datetime, time
from typing import Any

import msgspec

from coupling import limits
from coupling.continuous.events import FORMAT
from coupling.continuous.market import (
    CENTS,
    HARMONISED_PRICES,
    LOTS,
    Auction,
    BorderRules,
    MarketSetup,
    Minutes,
    SetRules,
    Shippers,
    ZoneRules,
)
from coupling.errors import InputError
from coupling.files import documents, session_schema
from coupling.files.columns import look_up_once, refuse_any, unique_ids
from coupling.files.session_reader import session_from_data
from coupling.files.session_writer import session_to_data
from coupling.session import MARKET_TIME
from coupling.wording import counted

NETWORK_KEYS = ("delivery_day", "mtu_minutes", "periods", "zones", "lines", "line_sets", "flow_based")
RULES: dict[str, type[msgspec.Struct]] = {
    "zones": ZoneRules,
    "lines": BorderRules,
    "line_sets": SetRules,
    "flow_based": BorderRules,
}
TIME_KEYS = ("time", "expires", "effective", "gate_open", "deadline")
WHOLE_KEYS = ("period", "length", "depth", "priority", "cost", "work_limit", "mtu_minutes")
NESTED_KEYS = ("orders", "auctions", *RULES)


class _Rules(msgspec.Struct):
    zones: list[ZoneRules]
    lines: list[BorderRules] = []
    line_sets: list[SetRules] | None = None
    flow_based: list[BorderRules] = []
    auctions: tuple[Auction, ...] = ()
    trade_cancellation_minutes: Minutes | None = None
    preferred_shippers: dict[str, Shippers] = {}


def market_from_data(data: Any) -> MarketSetup:
    documents.require_format(data, FORMAT)
    if unknown := [key for key in data if key not in ("format", *NETWORK_KEYS, *_Rules.__struct_fields__)]:
        raise InputError(f"unknown field {unknown[0]!r:.60}")
    network = session_from_data(_network(data))
    rules = documents.convert(plain_values(data, network.delivery_day), _Rules)
    market = MarketSetup(
        network,
        zone_rules=dict(zip(network.zones.id, rules.zones, strict=True)),
        line_rules=dict(zip(network.lines.id, rules.lines, strict=True)),
        region_rules=dict(zip((region.id for region in network.regions), rules.flow_based, strict=True)),
        auctions=rules.auctions,
        trade_cancellation_minutes=rules.trade_cancellation_minutes,
        set_rules=dict(zip(network.line_sets.id, rules.line_sets or (), strict=True)),
        preferred_shippers=rules.preferred_shippers,
    )
    _check(market)
    return market


def market_to_data(market: MarketSetup) -> dict[str, Any]:
    written = session_to_data(market.network)
    data: dict[str, Any] = {"format": FORMAT}
    data |= {key: written[key] for key in NETWORK_KEYS if key in written}
    for key, rules_of in zip(RULES, (market.of_zone, market.of_line, market.of_set, market.of_region), strict=True):
        for entry in data.get(key, ()):
            entry |= msgspec.to_builtins(rules_of(entry["id"]))
    if market.auctions:
        data["auctions"] = msgspec.to_builtins(list(market.auctions))
    if market.trade_cancellation_minutes is not None:
        data["trade_cancellation_minutes"] = market.trade_cancellation_minutes
    if market.preferred_shippers:
        data["preferred_shippers"] = dict(sorted(market.preferred_shippers.items()))
    return data


def plain_values(data: dict[str, Any], day: date, place: str = "") -> dict[str, Any]:
    """With timestamps as seconds, and with 3 where a data tool wrote 3.0."""
    plain = dict(data)
    for key, value in data.items():
        if key in TIME_KEYS and isinstance(value, str):
            plain[key] = _seconds(value, day, place + key)
        elif key in WHOLE_KEYS and isinstance(value, float):
            if not value.is_integer():
                raise InputError("expected a whole number", field=place + key)
            plain[key] = int(value)
        elif key in NESTED_KEYS and isinstance(value, list) and not place:
            plain[key] = [
                plain_values(entry, day, f"{key}[{number}].") if isinstance(entry, dict) else entry
                for number, entry in enumerate(value)
            ]
    return plain


def is_multiple(value: float, tick: float) -> bool:
    """Allows for the noise that arithmetic leaves in a float, as in 0.30000000000000004."""
    ticks = value / tick
    return abs(ticks - round(ticks)) < 1e-6


def _seconds(text: str, day: date, field: str) -> float:
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        cause = f"expected seconds, or a time such as {day}T09:30:00+01:00, not {text!r:.40}"
        raise InputError(cause, field=field) from None
    if moment.tzinfo is None:
        raise InputError(
            f"{text!r:.40} could be UTC or local time; end it with Z or an offset like +01:00", field=field
        )
    seconds = (moment - datetime.combine(day, time(), MARKET_TIME)).total_seconds()
    if abs(seconds) > limits.STREAM_DAYS * 86_400:
        raise InputError(f"is more than {limits.STREAM_DAYS} days from the delivery day, {day}", field=field)
    return seconds


def _network(data: dict[str, Any]) -> dict[str, Any]:
    """The part that is a session. Whatever has the wrong shape is left for the session's reader to refuse."""
    network = {key: data[key] for key in NETWORK_KEYS if key in data}
    network["format"] = session_schema.FORMAT
    for key, rules in RULES.items():
        if isinstance(entries := network.get(key), list) and all(isinstance(entry, dict) for entry in entries):
            network[key] = [{k: v for k, v in entry.items() if k not in rules.__struct_fields__} for entry in entries]
            for zone in network[key] if key == "zones" else ():
                for name, price in zip(("price_min", "price_max"), HARMONISED_PRICES, strict=True):
                    zone[name] = price if zone.get(name) is None else zone[name]
    return network


def _check(market: MarketSetup) -> None:
    network = market.network
    for name, ticks, unit in (("price", network.zones.price_tick, CENTS), ("volume", network.zones.volume_tick, LOTS)):
        wrong = (abs(ticks * unit - (ticks * unit).round()) > 1e-6) | (ticks * unit < 0.5)
        refuse_any(wrong, f"zones[{{}}].{name}_tick", f"expected a multiple of {1 / unit}")
    for number, region in enumerate(network.regions):
        if len(region.lta):
            cause = "continuous trading includes no long-term allocations; give the margins that they leave as ram"
            raise InputError(cause, field=f"flow_based[{number}].lta")
        if market.of_region(region.id).min_stable_flow:
            cause = "is for a line, a set of lines or a zone"
            raise InputError(cause, field=f"flow_based[{number}].min_stable_flow")
    if unknown := sorted(market.preferred_shippers.keys() - market.nemos):
        raise InputError(f"unknown NEMO {unknown[0]!r:.60}", field="preferred_shippers")
    if (legs := market.legs) > limits.STREAM_LEGS:
        cause = f"lines and pairs of flow-based zones make {legs:,} legs, more than the limit of {limits.STREAM_LEGS:,}"
        raise InputError(cause, field="flow_based")
    if len(market.auctions) > limits.STREAM_AUCTIONS:
        raise InputError(f"more than the limit of {limits.STREAM_AUCTIONS}", field="auctions")
    unique_ids(market.auctions, "auctions")
    for number, auction in enumerate(market.auctions):
        look_up_once(auction.zones or (), network.zones.id, f"auctions[{number}].zones[{{}}]", "zone")
        if auction.first_period > network.periods:
            raise InputError(
                f"there are only {counted(network.periods, 'period')}", field=f"auctions[{number}].first_period"
            )
        if auction.deadline > market.delivery_start(int(auction.first_period)):
            raise InputError("is after the delivery of first_period starts", field=f"auctions[{number}].deadline")
