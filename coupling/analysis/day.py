"""A day of a market, and what has been done to it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING
from uuid import UUID, uuid4

import numpy as np

from coupling.analysis import frames
from coupling.analysis.arguments import wrong_kind
from coupling.analysis.frames import Frame
from coupling.analysis.printing import Printed
from coupling.changes.base import BaseOperation
from coupling.changes.wording import listed
from coupling.files.outputs import write_output
from coupling.files.session_writer import session_pieces
from coupling.session import SELL, Session
from coupling.usage import FUNCTIONALITIES, count_by_zone
from coupling.wording import counted

if TYPE_CHECKING:
    from coupling.continuous.events import Stream

Step = tuple[BaseOperation, int]  # with the seed that it was applied with


@dataclass(frozen=True, eq=False, repr=False)
class Day(Printed):
    """One auction, or a day of continuous trading. It never changes: `apply` gives a new one, and tables are copies."""

    session: Session  # of continuous trading, only the network
    stream: "Stream | None" = None
    made_up: bool = False
    notes: tuple[str, ...] = ()  # what was assumed or left out
    steps: tuple[Step, ...] = ()
    origin: UUID = field(default_factory=uuid4)  # shared by all that come from one `load` or `generate`

    @classmethod
    def of(cls, day: object) -> "Day":
        """The engine's own sessions and streams are taken too."""
        if isinstance(day, Day):
            return day
        if isinstance(day, Session):
            return cls(day)
        from coupling.continuous.events import Stream

        if isinstance(day, Stream):
            return cls(day.market.network, day)
        raise wrong_kind("day", day, "what coupling.load, generate or apply gives")

    @property
    def delivery_day(self) -> date:
        return self.session.delivery_day

    @property
    def operations(self) -> list[BaseOperation]:
        return [operation for operation, _ in self.steps]

    @property
    def zones(self) -> Frame:
        """Each zone's time unit and price limits, and its number of orders of each product."""
        zones, counts = self.session.zones, count_by_zone(self.session)
        rules = {name: getattr(zones, name) for name in ("mtu_minutes", "price_min", "price_max", "virtual")}
        products = [] if self.stream else [key for key in FUNCTIONALITIES if key != "flow_based_rows"]
        orders = {key: [counts[key].get(zone, 0) for zone in zones.id] for key in products}
        return frames.labelled("zone", zones.id, rules | orders)

    @property
    def lines(self) -> Frame:
        """Each line's ends, loss, tariff and ramping limit, and its mean capacity each way in MW."""
        lines, ids = self.session.lines, np.array(self.session.zones.id)
        ends = {"from": ids[lines.from_zone], "to": ids[lines.to_zone]}
        means = {"forward": lines.forward.mean(axis=1), "backward": lines.backward.mean(axis=1)}
        rules = {name: getattr(lines, name) for name in ("loss", "tariff", "ramp")}
        return frames.labelled("line", lines.id, ends | means | rules)

    @property
    def capacities(self) -> Frame:
        """MW in each period, by line and direction."""
        lines = self.session.lines
        both = np.stack([lines.forward, lines.backward], axis=1)
        return frames.by_period(self.session, both, line=lines.id, direction=("forward", "backward"))

    @property
    def blocks(self) -> Frame:
        """Each block order, with its limit in EUR/MWh and its energy in MWh."""
        session, blocks = self.session, self.session.blocks
        columns = {
            "zone": np.array(session.zones.id)[blocks.zone],
            "side": np.where(blocks.side == SELL, "sell", "buy"),
            "price": blocks.price,
            "energy": session.hours * blocks.volume.sum(axis=1),
            "min_ratio": blocks.min_ratio,
        }
        return frames.labelled("block", blocks.id, columns)

    def save(self, path: str | PathLike[str]) -> None:
        """As a session file or an event stream. It is packed if the name ends in .gz."""
        from coupling.continuous.stream_file import stream_lines

        write_output(
            Path(path).expanduser(), stream_lines(self.stream) if self.stream else session_pieces(self.session)
        )

    @property
    def title(self) -> str:
        kind = "Continuous trading" if self.stream else "Auction"
        return f"{kind} for {self.delivery_day}" + " (made up)" * self.made_up + ", changed" * bool(self.steps)

    def _parts(self) -> Iterator[str]:
        session = self.session
        sizes = {"zones": int((~session.zones.virtual).sum()), "lines": len(session.lines)}
        if self.stream:
            sizes["events"] = len(self.stream.events)
        counts = count_by_zone(session)
        sizes |= {name: sum(counts[key].values()) for key, name in FUNCTIONALITIES.items()}
        held = listed([counted(size, name.removesuffix("s"), name) for name, size in sizes.items() if size])
        yield f"{self.title}: {counted(session.periods, 'period')} of {session.mtu_minutes} minutes."
        yield f"It has {held}."
        yield from (f"Applied: {operation}." for operation in self.operations)
        yield from (f"Note: {note}" for note in self.notes)
