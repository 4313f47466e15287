"""The bundled engine beside the reference and beside ASSUME. A rival that is stopped gives a lower limit."""

import json
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

from benchmarks import peer
from benchmarks.measuring import Row, timed
from coupling.auction.clearing import ENGINES, clear
from coupling.errors import NoSolutionError
from coupling.files.session_reader import read_session, session_paths
from coupling.session import Session

REFERENCE_CAP = 20  # times the bundled engine's time on that day
ASSUME_CAP = 30  # seconds
PLAIN_DAY = "europe/day-60min-plain.json.gz"
PROOF_LIMIT = 10  # seconds


def reference(data: Path) -> Iterator[Row]:
    best = json.loads((data / "best-welfare.json").read_text())
    for engine in ENGINES.values():  # so that no day pays for the imports
        import_module(engine.module)
    for market in ("italy", "iberia"):
        ours, theirs, stopped, right = [], [], 0, 0
        for path in session_paths(data / market):
            session = read_session(path)
            seconds, result = timed(clear, session)
            right += result.status == "optimal" and abs(result.solution.welfare - best[f"{market}/{path.name}"]) <= 1
            other, proven = timed(_reference_proves, session, REFERENCE_CAP * seconds)
            ours.append(seconds)
            theirs.append(other)
            stopped += not proven
        ratio, least = sum(theirs) / sum(ours), min(other / own for other, own in zip(theirs, ours, strict=True))
        measured = (
            f"{sum(theirs):.0f} s / {sum(ours):.2f} s = {'at least ' * bool(stopped)}{ratio:.0f}; on the closest day "
            f"{least:.0f}; stopped on {stopped} of {len(ours)}"
        )
        name = market.title()
        yield Row(
            f"{name}, reference / bundled to the optimum", measured, "10; no day under 1", ratio >= 10 and least >= 1
        )
        yield Row(
            f"{name}, proven at the known best welfare", f"{right} of {len(ours)} days", "all", right == len(ours)
        )


def assume(data: Path, environment: Path) -> Iterator[Row]:
    python = peer.install(environment)
    for name, paths in (("Italy", session_paths(data / "italy")), ("Plain European day", [data / PLAIN_DAY])):
        ours, theirs, leads = [], [], []
        for path in paths:
            session = peer.levelled(read_session(path))
            result = clear(session, time_limit=PROOF_LIMIT)
            seconds, welfare = peer.clear_with_assume(python, session, ASSUME_CAP)
            ours.append(result.first_solution_seconds)
            theirs.append(seconds)
            if welfare is not None:
                leads.append(result.solution.welfare - welfare)
        ratio, at_least = sum(theirs) / sum(ours), "at least " * (len(leads) < len(paths))
        measured = f"{sum(theirs):.0f} s / {sum(ours):.2f} s = {at_least}{ratio:.0f}"
        yield Row(f"{name}, ASSUME / first solution", measured, "20", ratio >= 20)
        if leads:
            more = sum(lead > 1 for lead in leads)
            measured = f"EUR {round(min(leads)):,} to {round(max(leads)):,}; more on {more} of {len(leads)}"
            yield Row(f"{name}, final welfare less ASSUME's", measured, "never less", min(leads) >= -1)
        else:
            yield Row(f"{name}, final welfare less ASSUME's", "ASSUME gave no result", "never less")


def _reference_proves(session: Session, cap: float) -> bool:
    try:
        return clear(session, engine="reference", time_limit=cap).status == "optimal"
    except NoSolutionError:
        return False
