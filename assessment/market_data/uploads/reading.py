"""Reading an import's files. It needs no Django, so it can be done in the engine's process, within a run's limits."""

import gzip
import hashlib
from collections.abc import Callable
from dataclasses import asdict, dataclass
from datetime import date
from pathlib import Path
from typing import NamedTuple

from assessment.market_data.intraday_auctions import label_in
from assessment.market_data.uploads.preview import SessionPreview
from coupling.files.batch import Batch
from coupling.files.tabular.tables import Table
from coupling.session import Session
from harness.kinds import Day, kind_of_day
from harness.rules.functionalities import FUNCTIONALITIES
from harness.rules.totals import usage_of

PACKING_LEVEL = 4  # level 6 takes five times as long, and saves 7%


class Progress(NamedTuple):
    step: str
    done: int
    total: int


class Packed(NamedTuple):
    session: SessionPreview
    path: Path


Report = Progress | Packed | Table


@dataclass(frozen=True)
class Found:
    sessions: list[SessionPreview]
    files: list[tuple[str, str]]
    faults: list[str]
    notes: list[str]
    prices: dict[date, dict[str, list[float]]]


def read(open_batch: Callable[..., Batch], folder: Path, report: Callable[[Report], None]) -> Found:
    """Reports each table of daily figures and, while there is no fault, each session, which it packs into `folder`."""
    sessions = []

    def take(name: str, day: Day) -> None:
        session, packed = pack(name, day)
        sessions.append(session)
        if not batch.faults:
            (path := folder / str(len(sessions))).write_bytes(packed)
            report(Packed(session, path))

    batch = open_batch(take=report, take_stream=take, progress=lambda *state: report(Progress(*state)))
    for name, session in batch.sessions():
        take(name, session)
    return Found(sessions, batch.files, batch.faults, batch.notes, batch.prices)


def pack(name: str, day: Day) -> tuple[SessionPreview, bytes]:
    """Its totals, and its file as it is stored."""
    kind = kind_of_day(day)
    canonical, network, usage = kind.encode(day), kind.network(day), usage_of(day)
    curves, packed = network.curves, gzip.compress(canonical, compresslevel=PACKING_LEVEL, mtime=0)
    return SessionPreview(
        file=name,
        day=network.delivery_day,
        auction=label_in(name),
        first_minute=network.start_period * network.mtu_minutes,
        mtu_minutes=network.mtu_minutes,
        periods=network.periods,
        zones=list(network.zones.id),
        totals=asdict(usage),
        counts={key: usage.count(key) for key in FUNCTIONALITIES if key in usage.by_product},
        curve_energy=round(float(curves.volume @ curves.length[curves.owner]) * network.hours, 3),
        sha256=hashlib.sha256(canonical).hexdigest(),
        size=len(packed),
        extras=_extras(network),
    ), packed


def _extras(session: Session) -> dict[str, int]:
    counts = {
        "zones with a longer time unit": (session.zone_units > 1).sum(),
        "lines with a longer time unit": (session.line_units > 1).sum(),
        "virtual zones": session.zones.virtual.sum(),
        "long-term allocations": sum(len(region.lta) for region in session.regions),
        "storage orders": len(session.storage),
        "loops of blocks": len(set(session.blocks.loop) - {""}),
    }
    return {name: int(count) for name, count in counts.items() if count}
