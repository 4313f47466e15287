"""The figures of a cleared auction."""

import numpy as np

from coupling.changes.network.landings import landing_zones
from coupling.effects.borders import Link, border_day, links_by_border
from coupling.effects.figures import BorderDay, DayFigures, ZoneDay, ZoneFigures
from coupling.effects.hours import by_hour, hour_starts
from coupling.reports.exchanges import Exchange, zone_exchanges
from coupling.reports.orders import AT_THE_MONEY, paradoxically_rejected
from coupling.reports.reserves import reserve_report
from coupling.reports.surplus import surplus_table
from coupling.reports.trades import Trades, trades
from coupling.result import Result, Solution
from coupling.session import BUY, SELL, Session
from coupling.tables import Bools, Floats, Ints, sum_by

CONVERGED = 1.0  # EUR/MWh: two prices that are closer count as one
SAME_PRICE = 2 * AT_THE_MONEY  # each of two prices is exact only to half a cent


def auction_figures(session: Session, result: Result) -> DayFigures:
    solution, zones, landing = result.solution, session.zones, landing_zones(session)
    table, exchanges = trades(session, solution), zone_exchanges(session, solution)
    served, curtailed = _price_taking(session, solution)
    totals = _money(session, solution, table, exchanges) | _volumes(session, solution, table)
    totals |= {"curtailed_demand": curtailed[0], "curtailed_supply": curtailed[1]}
    figures = {name: sum_by(landing, each, len(zones)).tolist() for name, each in totals.items()}
    of_prices = {name: each.tolist() for name, each in _prices(session, solution.prices).items()}
    offered = session.hours * sum_by(table.zone, table.offered, len(zones))
    demand = session.hours * session.reserves.demand.sum(axis=(0, 2)) * zones.price_max if session.reserves else None

    def zone_day(zone: int) -> ZoneDay:
        """A virtual zone that lies in no one bidding zone keeps its income, but nobody trades at its price."""
        virtual = zones.virtual[zone]
        own = {name: each[zone] for name, each in (figures if virtual else figures | of_prices).items()}
        prices = by_hour(session, solution.prices[zone], np.full(session.periods, float(not virtual)))
        return ZoneDay(
            ZoneFigures(**own),
            prices,
            offered=float(offered[zone]),
            reserve_demand=0 if demand is None else float(demand[zone]),
            price_limits=(float(zones.price_max[zone]), float(zones.price_min[zone])),
            price_taking=tuple(served[:, zone].tolist()),
        )

    return DayFigures(
        day=session.delivery_day,
        hours=hour_starts(session),
        zones={zones.id[zone]: zone_day(zone) for zone in np.unique(landing).tolist()},
        borders=[_border(session, solution, links) for links in links_by_border(session, solution.flows, exchanges)],
        welfare=solution.welfare,
        gap=max(result.bound - solution.welfare, 0),
    )


def _money(session: Session, solution: Solution, table: Trades, exchanges: list[Exchange]) -> dict[str, Floats]:
    """Storage and the providers of balancing capacity count as producers, and the TSOs who buy it as consumers."""
    consumer, producer, income, storage = surplus_table(session, solution, table, exchanges).T
    reserves, report = np.zeros((3, len(session.zones))), reserve_report(session, solution)
    for each in report.surplus() if report else ():
        reserves[:, session.zones.id.index(each.zone)] += each.tso, each.provider, each.congestion_income
    return {
        "consumer_surplus": consumer + reserves[0],
        "producer_surplus": producer + storage + reserves[1],
        "congestion_income": income + reserves[2],
        "of_which_storage": storage,
        "of_which_reserves": reserves.sum(axis=0),
    }


def _volumes(session: Session, solution: Solution, table: Trades) -> dict[str, Floats]:
    count, rejected = len(session.zones), paradoxically_rejected(session, solution)
    zones = [
        zone
        for product, ids in rejected.items()
        for zone in _zones_of(getattr(session, product).id, getattr(session, product).zone, set(ids))
    ]
    return {
        "bought": session.hours * sum_by(table.zone, table.accepted * (table.side == BUY), count),
        "sold": session.hours * sum_by(table.zone, table.accepted * (table.side == SELL), count),
        "paradoxically_rejected": sum_by(np.array(zones, dtype=np.int64), np.ones(len(zones)), count),
    }


def _zones_of(ids: tuple[str, ...], zones: Ints, chosen: set[str]) -> list[int]:
    return [zone for name, zone in zip(ids, zones.tolist(), strict=True) if name in chosen]


def _price_taking(session: Session, solution: Solution) -> Floats:
    """MWh offered at a price limit: served or curtailed x demand or supply x zone. They come first on their curve."""
    zones, curves, merit = session.zones, session.curves, session.merit_orders

    def limit(zone: Ints, side: Ints) -> Floats:
        return np.where(side == SELL, zones.price_min[zone], zones.price_max[zone])

    taking = np.flatnonzero(curves.price_end == limit(curves.zone, curves.side).repeat(curves.step_count))
    wanted = np.append(
        sum_by(curves.owner[taking], curves.volume[taking], len(curves)),
        merit.volume * (merit.price == limit(merit.zone, merit.side)),
    )
    curtailed = (wanted - np.append(solution.curve_volumes, solution.merit_volumes)).round(6).clip(min=0)
    hours = session.hours * np.append(curves.length, session.zone_units[merit.zone])
    place = np.append(curves.zone, merit.zone) + len(zones) * (np.append(curves.side, merit.side) == SELL)
    totals = [sum_by(place, hours * each, 2 * len(zones)) for each in (wanted - curtailed, curtailed)]
    return np.reshape(totals, (2, 2, len(zones)))


def _prices(session: Session, prices: Floats) -> dict[str, Floats]:
    return {
        "mean_price": prices.mean(axis=1),
        "price_spread": np.ptp(prices, axis=1),
        "negative_hours": session.hours * (prices < -AT_THE_MONEY).sum(axis=1),
        "scarcity_hours": session.hours * (prices > session.zones.price_max[:, None] - AT_THE_MONEY).sum(axis=1),
    }


def _border(session: Session, solution: Solution, links: list[Link]) -> BorderDay:
    apart = abs(solution.prices[links[0].start] - solution.prices[links[0].end])
    congested = np.any([_congested(session, solution.prices, link) for link in links], axis=0)
    return border_day(
        session,
        links,
        congested_hours=session.hours * float(congested.sum()),
        price_convergence=100 * float((apart < CONVERGED).mean()),
        price_difference=float(apart.mean()),
    )


def _congested(session: Session, prices: Floats, link: Link) -> Bools:
    """Whether, over the link's time unit, the prices differ by other than its loss and tariff explain."""
    if link.line is None:
        unit, arrives, tariff = session.zone_units[[link.start, link.end]].max(), 1.0, 0.0
    else:
        unit, arrives = session.line_units[link.line], 1 - session.lines.loss[link.line]
        tariff = session.lines.tariff[link.line]
    within = np.arange(session.periods) // unit
    start, end = (sum_by(within, prices[zone], 0) / np.bincount(within) for zone in (link.start, link.end))
    forward, backward = (end * arrives - start - tariff)[within], (start * arrives - end - tariff)[within]
    ways = [link.flow > 1e-6, link.flow < -1e-6]
    return np.select(ways, [abs(forward), abs(backward)], np.maximum(forward, backward)) > SAME_PRICE
