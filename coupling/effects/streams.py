"""The figures of a day of continuous trading: volumes, prices and the use of borders."""

import numpy as np

from coupling.changes.network.landings import landing_zones
from coupling.continuous.market import LOTS
from coupling.continuous.replaying import Replay
from coupling.effects.borders import Link, border_day, links_by_border
from coupling.effects.figures import DayFigures, ZoneDay, ZoneFigures
from coupling.effects.hours import by_hour, hour_starts
from coupling.session import Session
from coupling.tables import Floats, spread, sum_by


def stream_figures(replay: Replay) -> DayFigures:
    """Volumes and prices are those of continuous trades. Flows also have explicit allocations and auctions."""
    network, outputs, capacities = replay.engine.market.network, replay.outputs, replay.engine.capacities
    flows = np.reshape(list(outputs.flows.values()), (-1, network.periods))
    # Less than a lot cannot be allocated.
    full = np.minimum(capacities.forward - flows, capacities.backward + flows) < 0.999 / LOTS / (
        1 - network.lines.loss[:, None]
    )

    def congested_hours(links: list[Link]) -> float | None:
        """A border within a flow-based region has no capacity of its own."""
        if None in (lines := [link.line for link in links]):
            return None
        return network.hours * float(full[np.array(lines)].all(axis=0).sum())

    borders = links_by_border(network, flows, outputs.levels["zones"].exchanges)
    (bought, sold), values = _traded(replay, network)
    return DayFigures(
        day=network.delivery_day,
        hours=hour_starts(network),
        zones={
            network.zones.id[zone]: _zone(network, bought[zone], sold[zone], values[zone])
            for zone in np.unique(landing_zones(network)).tolist()
        },
        borders=[border_day(network, links, congested_hours=congested_hours(links)) for links in borders],
    )


def _traded(replay: Replay, network: Session) -> tuple[Floats, Floats]:
    """The MW bought and sold, by side x zone x period; and their worth in EUR an hour, both sides together."""
    number, shape = {zone: at for at, zone in enumerate(network.zones.id)}, (len(network.zones), network.periods)
    trades = [trade for trade in replay.trades if not trade.cancelled]
    places = [(each.period - 1, each.length, number[each.buy_zone], number[each.sell_zone]) for each in trades]
    first, length, *zones = np.array(places, dtype=np.int64).reshape(-1, 4).T
    volume, price = np.reshape([(each.volume, each.price) for each in trades], (-1, 2)).repeat(length, axis=0).T
    cells = [spread(zone * network.periods + first, length) for zone in zones]

    def totals(figure: Floats) -> Floats:
        return np.array([sum_by(cell, figure, shape[0] * shape[1]).reshape(shape) for cell in cells])

    return totals(volume), totals(volume * price).sum(axis=0)


def _zone(network: Session, bought: Floats, sold: Floats, value: Floats) -> ZoneDay:
    volume = bought + sold
    figures = ZoneFigures(
        mean_price=float(value.sum() / volume.sum()) if volume.any() else None,
        bought=network.hours * float(bought.sum()),
        sold=network.hours * float(sold.sum()),
    )
    return ZoneDay(figures, by_hour(network, value / np.where(volume, volume, 1), volume))
