"""Add an offshore bidding zone, which has wind farms and no demand."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated

import numpy as np
from msgspec import Meta

from coupling import limits
from coupling.changes.base import Fault, Values
from coupling.changes.fields import Label
from coupling.changes.network.lines import LOSS, AddLine
from coupling.changes.room import require_orders, require_within
from coupling.changes.streams.rewriting import Becomes, placed_in, some
from coupling.changes.streams.topology import moved
from coupling.changes.wording import listed, megawatts, percent
from coupling.changes.zones.add import NewZone
from coupling.changes.zones.base import ZoneOperation, require_free, unlimited
from coupling.continuous.events import Order, Stream
from coupling.continuous.market import MarketSetup
from coupling.fields import Loss, Name, Volume
from coupling.session import NONE, SELL, Curves, Session
from coupling.tables import Floats

# EUR/MWh. The wind farms are alike in size, and some would rather pay than stop.
OFFERS = np.array([-20.0, -5.0, 0.0, 2.0])
RETRADED = 0.1  # of the installed power: what is offered or bid in continuous trading, as forecasts change


class AddOffshoreZone(ZoneOperation, frozen=True, kw_only=True, tag="add_offshore_zone"):
    title, position = "Add an offshore zone", 45
    explanation = (
        "It has wind farms and no demand. Their output is made up, and offered at about zero. "
        "To give one line another capacity, also change that line."
    )
    new_zone_field, makes_up_orders, moves_orders = "new_zone", True, False

    new_zone: NewZone
    wind: Annotated[float, Meta(ge=1, le=limits.VOLUME), Label("Installed wind power (MW)")]
    shores: Annotated[
        tuple[Name, ...],
        Meta(min_length=1, max_length=limits.ZONES),
        Label("It has a line to each of", offers="zones"),
    ]
    capacity: Annotated[Volume, Label("Capacity of each line, each way (MW)")]
    loss: Annotated[Loss, LOSS] = 0.0

    @classmethod
    def faults(cls, values: Values) -> Iterator[Fault]:
        if len(set(values["shores"])) < len(values["shores"]):
            yield Fault("shores", "'shores' names a zone twice")

    def __str__(self) -> str:
        lines, loss = "lines" if self.shores[1:] else "a line", f", losing {percent(self.loss)}" * bool(self.loss)
        return (
            f"Add the offshore zone {self.new_zone}, with {megawatts(self.wind)} of wind and {lines} of "
            f"{megawatts(self.capacity)} to {listed(self.shores)}{loss}"
        )

    def on_session(self, session: Session, random: np.random.Generator) -> Session:
        if (joined := self.stream_network(session, 0)) is session:
            return session
        zone, unit = len(session.zones), int(joined.zone_units[-1])
        period = np.arange(0, session.periods, unit)
        output = self.wind * _load_factors((session.start_period + period + unit / 2) * session.hours, random)
        price = np.tile(OFFERS.clip(joined.zones.price_min[zone], joined.zones.price_max[zone]), len(period))
        each = np.ones_like(period)
        volume = (output / len(OFFERS)).round(1).repeat(len(OFFERS))
        wind = Curves(
            len(OFFERS) * each, zone * each, SELL * each, period, unit * each, NONE * each, price, price, volume
        )
        require_orders("curves", len(session.curves.price) + len(price))
        return replace(joined, curves=session.curves.join(wind))

    def stream_network(self, network: Session, seed: int) -> Session:
        """The zone and its lines, without orders."""
        if self.new_zone in network.zones.id or (model := self._model(network)) is None:
            return network
        require_within(len(network.zones) + 1, limits.ZONES, "zones")
        require_free(network, self.new_zone, np.array([NONE]))
        network = replace(network, zones=network.zones.join(replace(unlimited(network, model), id=(self.new_zone,))))
        for shore in self.shores:
            both_ways = {"forward": self.capacity, "backward": self.capacity, "loss": self.loss}
            network = AddLine(from_zone=self.new_zone, to_zone=shore, **both_ways).added_to(network)
        return network

    def _model(self, session: Session) -> int | None:
        """The shore whose price limits, ticks and time unit it takes: the first of those with the shortest unit."""
        zones = session.zones
        shores = np.flatnonzero(np.isin(zones.id, self.shores) & ~zones.virtual)
        return int(shores[zones.mtu_minutes[shores].argmin()]) if len(shores) else None

    def successors(self, zone: str) -> list[str]:
        return [zone, self.new_zone] if zone in self.shores else [zone]

    def moves(self, stream: Stream, market: MarketSetup, random: np.random.Generator) -> dict[int, Becomes]:
        """Wind farms buy and sell their forecast errors, in copies of some of the shore's plain orders."""
        network = stream.market.network
        shore = network.zones.id[self._model(network) or 0]
        plain = {
            at: order
            for at, order in placed_in(stream, [shore]).items()
            if isinstance(order, Order) and market.product(order.period, order.length) != "block"
        }
        offered = sum(order.volume * order.length for order in plain.values())
        chosen = some(plain, min(1, RETRADED * self.wind * network.periods / max(offered, 1)), random)
        return {
            at: Becomes([order], [moved(order, [shore], lambda _: {"zone": self.new_zone})])
            for at, order in chosen.items()
        }

    def added_products(self) -> set[str]:
        return {"curves"}


def _load_factors(hour: Floats, random: np.random.Generator) -> Floats:
    """A front passes in a day or two. Over many days, the farms run at about 45% of their power."""
    level, swing, phase = random.beta(1.3, 1.6), random.uniform(0.05, 0.3), random.random()
    return (level + swing * np.sin(2 * np.pi * (hour / random.uniform(24, 48) + phase))).clip(0.02, 1)
