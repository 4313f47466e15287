"""`changegate assess`: the impact assessment of Art. 17(5), (6) and 18, with no server."""

import argparse
import json
import sys
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from statistics import fmean
from typing import Any

import msgspec
from rich.console import Console
from rich.progress import Progress

from accounts import clock
from changegate.assess_tables import Assessed, print_effects, print_quality, print_tables
from core.wording import counted
from coupling.auction.clearing import ENGINES
from coupling.changes.conflicts import find_conflicts
from coupling.changes.specification import Change, Operation
from coupling.continuous.stream_file import SUFFIXES as STREAM_SUFFIXES
from coupling.effects.method import MOST_SESSIONS
from coupling.errors import InputError
from coupling.files.change_reader import read_change
from coupling.files.documents import naming
from coupling.files.session_reader import SUFFIXES, session_paths
from harness import completing, cores, expecting, local_effects, local_quality, quality
from harness.kinds import AUCTIONS, STREAMS, kind_of
from harness.local_days import read_days
from harness.local_trials import LocalTrials
from harness.recipe import CONTINUOUS, VERSIONS
from harness.rules.history import choose_history
from harness.rules.quality import compared
from harness.rules.totals import untested, why_too_large
from harness.rules.verdict import Thresholds

DEFAULTS = "The thresholds and the growth are Changegate's defaults, not the regulator's."
NOTES = {
    AUCTIONS: f"{DEFAULTS} Times are projections: an assumed {Thresholds.assumed_seconds:g} s a day in production, "
    "scaled as the work of Changegate's own engine changes. That engine is not Euphemia or XBID.",
    STREAMS: f"{DEFAULTS} Times are processor times {STREAMS.words.measured} on Changegate's own engine, which is not "
    "Euphemia or XBID.",
}


def main(arguments: Sequence[str]) -> int:
    options = _parser().parse_args(arguments)
    try:
        with Progress(console=Console(stderr=True)) as progress, cores.Cores(options.cores) as ours:
            assessor = Assessor(options, progress, ours)
            progress.console.print(assessor.expected(), markup=False, highlight=False, soft_wrap=True)
            combined, individual = assessor.run()
            checked = assessor.quality() if options.quality else None
            effects = assessor.effects() if options.effects else None
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except ChildProcessError as error:
        print(f"error: {error}. If the memory ran out, try fewer --cores", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130

    for warning in assessor.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    if options.json:
        report = {"combined": combined, "individual": individual, "quality": checked, "effects": effects}
        print(json.dumps(msgspec.to_builtins(report | assessor.method()), indent=2))
    else:
        print_tables(f"{assessor.history}. {assessor.coverage()}".strip(), combined, individual, NOTES[assessor.kind])
        if checked:
            print_quality(checked)
        if effects:
            print_effects(effects, assessor.titles)
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="changegate assess",
        description="Assess changes together and, if they fail, one by one. Exits with 0 whatever the verdict.",
        epilog=NOTES[AUCTIONS],
    )
    parser.add_argument(
        "--history", type=Path, required=True, metavar="DIR", help="a folder of sessions, or of streams"
    )
    parser.add_argument("--change", type=Path, required=True, action="append", metavar="FILE", help="may be repeated")
    parser.add_argument("--json", action="store_true", help="print JSON in place of tables")
    parser.add_argument("--sample", type=_positive, metavar="N", help="use a seeded sample of N sessions")
    parser.add_argument("--seed", type=int, default=1, help="for the orders that changes add (default: %(default)s)")
    parser.add_argument(
        "--within-europe", action="store_true", help="complete each session by a made-up rest of Europe"
    )
    parser.add_argument(
        "--quality",
        action="store_true",
        help=f"also give the surplus gained, the gap and the repeatability, on {quality.SESSIONS} sessions",
    )
    parser.add_argument(
        "--effects",
        action="store_true",
        help=f"also give the market effects: who gains, prices and flows, on {MOST_SESSIONS} sessions",
    )
    parser.add_argument("--cores", type=_positive, default=cores.available(), metavar="N", help="default: all")
    parser.add_argument("--engine", choices=ENGINES, default="production")
    return parser


def _positive(text: str) -> int:
    if not text.isdecimal() or not int(text):
        raise argparse.ArgumentTypeError(f"expected a whole number above 0, not {text!r}")
    return int(text)


def _stream_paths(folder: Path) -> list[Path]:
    """Empty for a folder that has a session too."""
    files = sorted(path for path in folder.glob("[!.]*") if path.is_file())
    if any(path.name.lower().endswith(SUFFIXES) for path in files):
        return []
    return [path for path in files if path.name.lower().endswith(STREAM_SUFFIXES)]


class Assessor:
    def __init__(self, options: argparse.Namespace, progress: Progress, ours: cores.Cores) -> None:
        """Reads and checks every file before anything is cleared."""
        self.options, self.progress = options, progress
        streams = _stream_paths(options.history)
        if streams and options.within_europe:
            raise InputError("--within-europe completes auctions, and these are streams", file=str(options.history))
        if streams and options.quality:
            raise InputError("--quality judges an auction's search, and these are streams", file=str(options.history))
        self.engine: str = CONTINUOUS if streams else options.engine
        self.kind, paths = kind_of(self.engine), streams or session_paths(options.history)
        notes: list[str] = []
        stored = cache(lambda: [zone for day in read_days(paths[-1:], self.engine, ours) for zone in day.usage.zones])
        self.changes: list[tuple[Path, Change]] = [(path, read_change(path, notes, stored)) for path in options.change]
        days = list(self._track(read_days(paths, self.engine, ours), len(paths), "Reading"))
        for path, change in self.changes:
            with naming(path):
                change.check_zones({zone for day in days for zone in day.usage.zones})
        history = choose_history([each.day for each in days], clock.today(), options.seed, options.sample)
        self.days, self.history = [days[position] for position in history.positions], history.description
        self.partial = self.kind is AUCTIONS and any(completing.is_partial(day.usage.zones) for day in self.days)
        self.completed = self.partial and options.within_europe
        self._require_room()
        self.warnings = notes + self._warnings()
        self.trials = LocalTrials(self.days, history.drawn_from, ours, options.seed, self.completed, self._track)

    def _track(self, results: Iterable[Any], total: int, label: str) -> Iterable[Any]:
        return self.progress.track(results, total, description=label)

    def _require_room(self) -> None:
        growth = self.kind.growth()
        for together in (*([each] for each in self.changes), self.changes):
            operations = [operation for _, change in together for operation in change.operations]
            for day in self.days:
                usage = completing.completed_usage(day.usage) if self.completed else day.usage
                if cause := why_too_large(usage, [], growth, operations):
                    where = day.path.name + f" with {completing.REST}" * self.completed
                    raise InputError(f"on {where}, {cause}", file=" + ".join(str(name) for name, _ in together))

    def _warnings(self) -> list[str]:
        found, usages = [], [day.usage for day in self.days]
        for path, change in self.changes:
            acting = self.kind.acting(change.operations)
            idle = [f"“{each}” acts on another kind of market." for each in change.operations if each not in acting]
            found += [f"{path}: {text}" for text in (*idle, *untested(acting, usages))]
        return [*found, *map(str, find_conflicts({str(path): change.operations for path, change in self.changes}))]

    def expected(self) -> str:
        with naming(" + ".join(str(path) for path, _ in self.changes)):
            found = self.trials.expected([each for _, change in self.changes for each in change.operations])
        time = expecting.roughly(found.seconds / min(self.options.cores, found.runs))
        more = " If they fail together, each change alone adds up to two runs a day." * (len(self.changes) > 1)
        return f"Expect {counted(found.runs, 'run')}, and {time} on {counted(self.options.cores, 'core')}.{more}"

    def run(self) -> tuple[Assessed, list[Assessed]]:
        """The result of all changes combined and, if that is negative, of each alone."""
        measured = self.trials.assess([(str(path), change.operations) for path, change in self.changes])
        combined = Assessed.of("All changes combined", measured[frozenset(range(len(self.changes)))])
        if combined.verdict != "negative":
            return combined, []
        return combined, [Assessed.of(title, measured[frozenset({rank})]) for rank, title in enumerate(self.titles)]

    @property
    def titles(self) -> list[str]:
        return [change.title or path.name for path, change in self.changes]

    def effects(self) -> dict[str, Any]:
        """The market effects of all changes combined and, if there are several, of each alone."""
        seed, alone = self.options.seed, [change.operations for _, change in self.changes]
        days = local_effects.sample(self.days, seed)

        def sides(change: Sequence[Operation]) -> list[local_effects.Side]:
            found = local_effects.measure(days, change, seed, self.trials.cores)
            return list(self._track(found, len(days), "Market effects"))

        without, changes = sides(()), [tuple(each for change in alone for each in change), *alone * (len(alone) > 1)]
        combined, *individual = (
            local_effects.effects(days, without, sides(change), change, len(self.days)) for change in changes
        )
        return {"combined": combined, "individual": individual}

    def quality(self) -> dict[str, Any]:
        """Of all changes combined."""
        days, operations = (
            local_quality.sample(self.days, self.options.seed),
            [each for _, change in self.changes for each in change.operations],
        )
        results = local_quality.measure(days, operations, self.options.seed, self.trials.cores)
        found = list(self._track(results, 2 * len(days), "Surplus and repeatability"))
        return {
            "sessions": len(days),
            "indicators": compared(list(zip(found[::2], found[1::2], strict=True))),
            "method": f"{quality.MEANING} {quality.method({self.engine}, Thresholds().time_limit_seconds)}",
        }

    @property
    def share_of_europe(self) -> float | None:
        return fmean(completing.share_of_europe(day.usage) for day in self.days) if self.kind is AUCTIONS else None

    def coverage(self) -> str:
        if self.share_of_europe is None:
            return ""
        size = f"A session has {completing.share_in_words(self.share_of_europe)}"
        if self.completed:
            return f"{size}. The rest of Europe is made up."
        return f"{size}." + " They are taken as the whole market; --within-europe makes up the rest." * self.partial

    def method(self) -> dict[str, Any]:
        return {
            "history": self.history,
            "engine": VERSIONS[self.engine],
            "seed": self.options.seed,
            "share_of_europe": self.share_of_europe,
            "within_europe": self.completed,
            "thresholds": vars(self.kind.thresholds()),
            "growth": vars(self.kind.growth()),
            "note": f"{self.coverage()} {NOTES[self.kind]}".strip(),
            "warnings": self.warnings,
        }
