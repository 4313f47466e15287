"""The results of Art. 5(1) and the figures of Art. 20(6). They cover continuous trades, and no auction's."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from coupling.continuous.engine import Engine
from coupling.continuous.intuitive import IntuitiveDomain
from coupling.continuous.market import CENTS, LOTS, MarketSetup
from coupling.continuous.shipping import Schedules
from coupling.continuous.tally import Tally
from coupling.reports.exchanges import Exchange, HubVolumes, Level, least_exchanges, levels_below
from coupling.reports.prices import round_half_up
from coupling.tables import Floats


class ContractFigures(NamedTuple):
    """Art. 20(6), for one contract and zone. It names no order, hub or NEMO."""

    zone: str
    period: int
    length: int
    product: str
    trades: int
    bought_mwh: float
    sold_mwh: float
    average_price: float
    last_hour_price: float | None  # None with no trade in the hour before the zone's gate closes, or without times


class ProductUse(NamedTuple):
    """Annex 2, 1.4(a) and 4.1(d), for one zone and product."""

    zone: str
    product: str
    orders: int
    offered_mwh: float
    matched_orders: int
    matched_mwh: float


@dataclass(frozen=True, eq=False)
class Outputs:
    """Series are MW by period."""

    levels: dict[str, Level]  # `zones`, `areas` and `hubs`, each with its net positions and scheduled exchanges
    rounded_net_positions: dict[str, dict[str, Floats]]  # of `zones` and `hubs`
    flows: dict[str, Floats]  # by line, at the sending end: trades, explicit allocations and auctions together
    explicit: dict[str, Floats]
    losses: dict[str, Floats]  # that continuous allocation adds on each line; its owner covers them
    contracts: list[ContractFigures]
    products: list[ProductUse]
    shipping: Schedules


def outputs_of(engine: Engine, tally: Tally) -> Outputs:
    network, capacities = engine.market.network, engine.capacities
    hubs, lines = _hub_volumes(engine), network.lines
    levels = levels_below(network, _zone_level(engine, hubs), hubs)
    tick = dict(zip(network.zones.id, network.zones.volume_tick, strict=True))
    sent, before = capacities.sent(), capacities.nominated + capacities.auctioned
    losses = lines.loss[:, None] * (abs(sent + capacities.nominated) - abs(before))
    return Outputs(
        levels=levels,
        rounded_net_positions={
            "zones": {zone: round_half_up(each, tick[zone]) for zone, each in levels["zones"].net_positions.items()},
            "hubs": {hub.hub: round_half_up(hub.net_position, tick[hub.zone]) for hub in hubs},
        },
        flows=dict(zip(lines.id, sent, strict=True)),
        explicit=dict(zip(lines.id, engine.explicit / LOTS, strict=True)),
        losses=dict(zip(lines.id, losses, strict=True)),
        contracts=_contracts(engine),
        products=_products(engine.market, tally),
        shipping=tally.shipped.schedules(),
    )


def _hub_volumes(engine: Engine) -> list[HubVolumes]:
    hubs, periods = engine.market.hubs, engine.market.network.periods
    sold, bought = ({hub: np.zeros(periods, dtype=np.int64) for hub in hubs} for _ in range(2))
    for series, totals in ((sold, engine.ledger.sold), (bought, engine.ledger.bought)):
        for (period, length, hub), lots in totals.items():
            series[hub][period - 1 : period - 1 + length] += lots
    nothing = np.zeros(periods)
    return [HubVolumes(*hubs[hub], sold[hub] / LOTS, bought[hub] / LOTS, nothing, nothing) for hub in hubs]


def _zone_level(engine: Engine, hubs: list[HubVolumes]) -> Level:
    network = engine.market.network
    zones, lines = network.zones.id, network.lines
    positions = np.zeros((len(zones), network.periods))
    for hub in hubs:
        positions[engine.zone_number[hub.zone]] += hub.net_position
    positions = positions.round(6)
    traded = (engine.capacities.arriving() - engine.explicit / LOTS).round(6)
    exchanges = [
        Exchange("line", line, zones[start], zones[end], flow, flow)
        for line, start, end, flow in zip(lines.id, lines.from_zone, lines.to_zone, traded, strict=True)
    ]
    in_region = positions.copy()
    np.subtract.at(in_region, lines.from_zone, traded)
    np.add.at(in_region, lines.to_zone, traded)
    for region, domains in zip(network.regions, engine.capacities.domains, strict=True):
        routed = np.array([each.traded for each in domains if isinstance(each, IntuitiveDomain)]).T / LOTS
        volumes = routed if region.is_intuitive else least_exchanges(network, region, in_region)
        borders = zip(region.zones[region.borders], volumes, strict=True)
        exchanges += [Exchange("region", region.id, zones[a], zones[b], flow, flow) for (a, b), flow in borders]
    return Level(dict(zip(zones, positions, strict=True)), exchanges)


def _contracts(engine: Engine) -> list[ContractFigures]:
    market, ledger = engine.market, engine.ledger
    bought, sold = Counter[tuple[int, int, str]](), Counter[tuple[int, int, str]]()
    for by_zone, by_hub in ((bought, ledger.bought), (sold, ledger.sold)):
        for (period, length, hub), lots in by_hub.items():
            by_zone[period, length, market.hubs[hub].zone] += lots
    return [
        ContractFigures(
            zone=zone,
            period=period,
            length=length,
            product=market.product(period, length),
            trades=total.trades,
            bought_mwh=bought[period, length, zone] * length * market.network.hours / LOTS,
            sold_mwh=sold[period, length, zone] * length * market.network.hours / LOTS,
            average_price=total.value / total.lots / CENTS,
            last_hour_price=total.last_hour_value / total.last_hour_lots / CENTS if total.last_hour_lots else None,
        )
        for (period, length, zone), total in sorted(ledger.turnover.items())
        if total.trades
    ]


def _products(market: MarketSetup, tally: Tally) -> list[ProductUse]:
    network, totals = market.network, dict[tuple[int, str], list[int]]()
    for (zone, first, end), figures in tally.offered.items():
        total = totals.setdefault((zone, market.product(first + 1, end - first)), [0, 0, 0, 0])
        for place, periods in enumerate((1, end - first, 1, end - first)):
            total[place] += figures[place] * periods
    return [
        ProductUse(
            network.zones.id[zone], name, orders, offered * network.hours / LOTS, hit, lots * network.hours / LOTS
        )
        for (zone, name), (orders, offered, hit, lots) in sorted(totals.items())
    ]
