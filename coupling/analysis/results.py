"""A cleared day, as labelled tables. Each table is a copy, which may be changed freely."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np

from coupling.analysis import frames
from coupling.analysis.day import Day
from coupling.analysis.frames import Frame
from coupling.analysis.printing import Part, Printed
from coupling.effects.auctions import auction_figures
from coupling.effects.figures import BorderFigures, DayFigures, ZoneFigures, columns
from coupling.effects.summary import border_name
from coupling.effects.tables import Table
from coupling.errors import InputError
from coupling.reports.orders import block_outcomes
from coupling.reserves import PRODUCTS
from coupling.result import Result, Solution

if TYPE_CHECKING:
    from coupling.continuous.replaying import Replay

PRINTED = ("mean_price", "bought", "sold")


@dataclass(frozen=True, eq=False, repr=False)
class Cleared(Printed):
    day: Day

    @property
    def figures(self) -> DayFigures:
        raise NotImplementedError

    @property
    def prices(self) -> Frame:
        raise NotImplementedError

    @property
    def zones(self) -> Frame:
        """Surplus, prices and volumes. A virtual zone is counted with the bidding zone that it lies in."""
        return frames.of_figures("zone", ZoneFigures, {zone: each.figures for zone, each in self.figures.zones.items()})

    @property
    def borders(self) -> Frame:
        """Flows, congestion and price convergence, of all that joins two bidding zones."""
        rows = {border_name(each.start, each.end): each.figures for each in self.figures.borders}
        return frames.of_figures("border", BorderFigures, rows)

    def plot_prices(self, *zones: str) -> Any:
        """A plotly figure of these zones' prices, by default of all."""
        from plotly.graph_objects import Figure, Scatter

        prices = self.prices
        for zone in zones:
            if zone not in prices:
                raise InputError(f"unknown zone '{zone}'; the day has {', '.join(prices)}", field="zones")
        # plotly reads tags in a name, and drops a time's offset, which would fold the hour that comes twice.
        steps = [
            Scatter(x=list(range(len(prices))), y=prices[zone], name=escape(zone), line_shape="hvh", mode="lines")
            for zone in zones or prices
        ]
        times = {"tickvals": list(range(len(prices))), "ticktext": list(prices.index.strftime("%H:%M"))}
        ticks = {name: each[:: max(len(prices) // 12, 1)] for name, each in times.items()}
        axes = {"xaxis": {"title": "Central European time", **ticks}, "yaxis": {"title": "EUR/MWh"}}
        return Figure(
            steps, {"title": f"Prices. {self.day.title}", "template": "plotly_white", "showlegend": True, **axes}
        )

    def _by_zone(self) -> Table:
        """The largest zones first."""
        shown = {name: columns(ZoneFigures)[name] for name in PRINTED}

        def cells(figures: ZoneFigures) -> Iterator[str]:
            for name, column in shown.items():
                yield "" if (value := getattr(figures, name)) is None else f"{value:z,.{column.decimals}f}"

        zones = sorted(self.figures.zones.items(), key=lambda pair: -(pair[1].figures.bought or 0))
        return Table(
            "", ["Zone", *map(str, shown.values())], [[zone, *cells(each.figures)] for zone, each in zones], []
        )


@dataclass(frozen=True, eq=False, repr=False)
class ClearedAuction(Cleared):
    result: Result

    @cached_property
    def figures(self) -> DayFigures:
        return auction_figures(self.day.session, self.result)

    @property
    def solution(self) -> Solution:
        """The engine's own arrays, which `coupling.reports` takes."""
        return self.result.solution

    @property
    def status(self) -> str:
        """It is "optimal", or else "feasible" with a `gap`."""
        return self.result.status

    @property
    def welfare(self) -> float:
        """EUR."""
        return self.solution.welfare

    @property
    def gap(self) -> float:
        """EUR: how much more welfare the best result might have."""
        return max(self.result.bound - self.welfare, 0)

    @property
    def prices(self) -> Frame:
        """EUR/MWh in each period, by zone, not rounded."""
        return frames.by_period(self.day.session, self.solution.prices, zone=self.day.session.zones.id)

    @property
    def net_positions(self) -> Frame:
        """MW in each period, by zone. An export is positive."""
        return frames.by_period(self.day.session, self.solution.net_positions, zone=self.day.session.zones.id)

    @property
    def flows(self) -> Frame:
        """MW at the sending end in each period, by line. It is positive from the line's `from` to its `to`."""
        return frames.by_period(self.day.session, self.solution.flows, line=self.day.session.lines.id)

    @property
    def storage(self) -> Frame:
        """MW in each period, by storage order: discharge less charge."""
        return frames.by_period(self.day.session, self.solution.storage_volumes, order=self.day.session.storage.id)

    @property
    def reserve_prices(self) -> Frame:
        """EUR for a MW and hour in each period, by product and zone. It has no columns if there are no reserves."""
        session, reserves = self.day.session, self.solution.reserves
        products, prices = (PRODUCTS, reserves.prices) if reserves else ((), np.zeros(0))
        return frames.by_period(session, prices, product=products, zone=session.zones.id)

    @property
    def blocks(self) -> Frame:
        """The day's block orders, with how far each was accepted and why."""
        outcomes = block_outcomes(self.day.session, self.solution)
        names = {"ratio": "ratio", "mean_price": "mean_price", "outcome": "code", "reason": "sentence"}
        return self.day.blocks.assign(
            **{key: [getattr(each, name) for each in outcomes] for key, name in names.items()}
        )

    def _parts(self) -> Iterator[Part]:
        proof = "It is optimal" if self.status == "optimal" else f"The best may have up to EUR {self.gap:,.0f} more"
        yield f"{self.day.title}: the welfare is EUR {self.welfare:,.0f}. {proof}."
        yield self._by_zone()


@dataclass(frozen=True, eq=False, repr=False)
class MatchedStream(Cleared):
    replay: "Replay"

    @cached_property
    def figures(self) -> DayFigures:
        from coupling.effects.streams import stream_figures

        return stream_figures(self.replay)

    @property
    def prices(self) -> Frame:
        """EUR/MWh in each hour, by zone: the mean of its trades, weighted by volume. NaN where it has none."""
        zones = self.figures.zones
        return frames.by_time(self.figures.hours, [each.by_hour for each in zones.values()], zone=list(zones))

    @property
    def flows(self) -> Frame:
        """MW at the sending end in each period, by line."""
        flows = self.replay.outputs.flows
        return frames.by_period(self.day.session, list(flows.values()), line=list(flows))

    @property
    def trades(self) -> Frame:
        """Each trade, in the order in which they were made, by the start of its delivery."""
        session, trades = self.day.session, self.replay.trades
        starts = [session.period_start(period) for period in range(session.periods)]
        names = ("buy", "sell", "buy_zone", "sell_zone", "price", "volume", "length", "cancelled")
        empty = frames.by_time([starts[each.period - 1] for each in trades], [], field=())
        return empty.assign(**{name: [getattr(each, name) for each in trades] for name in names})

    def _parts(self) -> Iterator[Part]:
        yield f"{self.day.title}. Trades: {len(self.replay.trades):,}."
        yield self._by_zone()
