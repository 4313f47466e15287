"""ASSUME's complex clearing, for comparison. It is AGPL, so it lives in an environment and a process of its own."""

import json
import signal
import subprocess
import venv
from dataclasses import replace
from pathlib import Path

import numpy as np

from coupling.session import NONE, Session

REQUIREMENTS = ("assume-framework==0.6.0", "highspy")


def install(folder: Path) -> Path:
    """The Python of the environment, which is made on first use."""
    python = folder / "bin" / "python"
    if not python.exists():
        venv.create(folder, with_pip=True)
    subprocess.run(
        [python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", *REQUIREMENTS], check=True
    )
    return python.absolute()


def levelled(session: Session) -> Session:
    """ASSUME knows one capacity for a line: here the mean over both ways and all periods."""
    lines = session.lines
    capacity = np.broadcast_to(((lines.forward + lines.backward) / 2).mean(axis=1)[:, None], lines.forward.shape)
    return replace(session, lines=replace(lines, forward=capacity.round(), backward=capacity.round()))


def clear_with_assume(python: Path, session: Session, cap: int) -> tuple[float, float | None]:
    """The seconds and the welfare; or the cap and None. The session must be hourly, levelled and plain."""
    zones, lines, curves, blocks = session.zones.id, session.lines, session.curves, session.blocks
    if np.any((blocks.min_ratio < 1) | (blocks.parent != NONE) | (blocks.group != NONE)) or len(session.complex):
        raise ValueError("only steps and plain blocks are passed to ASSUME")
    orders = [
        (zones[curves.zone[curve]], int(curves.period[curve]), price, [float(curves.side[curve] * volume)], False)
        for curve, price, volume in zip(curves.owner, curves.price, curves.volume, strict=True)
        if volume > 0
    ]
    for zone, side, price, volume in zip(blocks.zone, blocks.side, blocks.price, blocks.volume, strict=True):
        first, last = np.flatnonzero(volume)[[0, -1]]
        orders.append((zones[zone], int(first), price, (side * volume[first : last + 1]).tolist(), True))
    ends = zip(lines.id, lines.from_zone, lines.to_zone, lines.forward[:, 0], strict=True)
    book = {
        "zones": zones,
        "periods": session.periods,
        "lines": [(name, zones[start], zones[end], capacity) for name, start, end, capacity in ends],
        "orders": orders,
        "cap": cap,
    }
    command = [str(python), "-I", str(Path(__file__).with_name("assume_driver.py").absolute())]
    # ASSUME writes a log into its working folder.
    run = subprocess.run(command, input=json.dumps(book), stdout=subprocess.PIPE, text=True, cwd=python.parents[1])
    if run.returncode == -signal.SIGALRM:
        return cap, None
    run.check_returncode()
    answer = json.loads(run.stdout.splitlines()[-1])
    return answer["seconds"], answer["welfare"]
