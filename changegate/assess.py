"""`changegate assess`: the impact assessment of Art. 17(5), (6) and 18, with no server."""

import argparse
import json
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import msgspec
from rich import box
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress
from rich.table import Table
from rich.text import Text

from accounts import clock
from core.wording import printable
from coupling.auction.clearing import ENGINES
from coupling.changes.conflicts import find_conflicts
from coupling.changes.specification import Change, Operation, acting_on
from coupling.continuous import read_stream
from coupling.continuous.stream_file import SUFFIXES as STREAM_SUFFIXES
from coupling.errors import InputError
from coupling.files.change_reader import read_change
from coupling.files.documents import naming
from coupling.files.session_reader import SUFFIXES, read_session, session_paths
from harness.days import Day, network_of
from harness.measuring import SCENARIOS, defaults, measure_scenarios
from harness.recipe import CONTINUOUS, VERSIONS
from harness.rules.history import choose_history
from harness.rules.totals import Usage, untested, usage_of, why_too_large
from harness.rules.verdict import NO_VERDICT, ScenarioResult, Verdict, duration, in_doubt, judge, rise, span

NOTE = (
    "The thresholds and the growth are Changegate's defaults, not the regulator's. Times are processor times to the "
    "first valid solution on Changegate's own engine, which is not Euphemia or XBID."
)
STREAM_NOTE = NOTE.replace("to the first valid solution", "of an order, with its wait at peak load,")
STYLES = {"positive": "bold green", "negative": "bold red", NO_VERDICT: "bold yellow"}


@dataclass(frozen=True)
class Outcome:
    title: str
    verdict: Verdict
    scenarios: dict[str, ScenarioResult]
    marginal: bool = False


def main(arguments: Sequence[str]) -> int:
    options = _parser().parse_args(arguments)
    try:
        with Progress(*Progress.get_default_columns(), MofNCompleteColumn(), console=Console(stderr=True)) as progress:
            assessor = Assessor(options, progress)
            combined, individual = assessor.run()
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130

    for warning in assessor.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    if options.json:
        method = {"history": assessor.history, "engine": VERSIONS[assessor.engine], "seed": options.seed}
        thresholds, growth = defaults(assessor.engine)
        method |= {
            "thresholds": vars(thresholds),
            "growth": vars(growth),
            "note": assessor.note,
            "warnings": assessor.warnings,
        }
        print(json.dumps(msgspec.to_builtins({"combined": combined, "individual": individual} | method), indent=2))
    else:
        _print_tables(assessor, combined, individual)
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="changegate assess",
        description="Assess changes together and, if that is negative, one by one. Exits with 0 whatever the verdict.",
        epilog=NOTE,
    )
    parser.add_argument(
        "--history", type=Path, required=True, metavar="DIR", help="a folder of sessions, or of streams"
    )
    parser.add_argument("--change", type=Path, required=True, action="append", metavar="FILE", help="may be repeated")
    parser.add_argument("--json", action="store_true", help="print JSON in place of tables")
    parser.add_argument("--sample", type=_positive, metavar="N", help="use a seeded sample of N sessions")
    parser.add_argument("--seed", type=int, default=1, help="for the orders that changes add (default: %(default)s)")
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
    def __init__(self, options: argparse.Namespace, progress: Progress) -> None:
        """Reads and checks every file before anything is cleared."""
        self.options, self.progress = options, progress
        self.changes: list[tuple[Path, Change]] = [(path, read_change(path)) for path in options.change]
        streams = _stream_paths(options.history)
        self.engine: str = CONTINUOUS if streams else options.engine
        self.note = STREAM_NOTE if streams else NOTE
        paths, days, usages, zones = streams or session_paths(options.history), [], [], set[str]()
        for session in map(self.read, progress.track(paths, description="Reading")):
            days.append(network_of(session).delivery_day)
            usages.append(usage_of(session))
            zones.update(network_of(session).zones.id)
        for path, change in self.changes:
            with naming(path):
                change.check_zones(zones)
        history = choose_history(days, clock.today(), options.seed, options.sample)
        self.paths, self.history = [paths[position] for position in history.positions], history.description
        chosen = [usages[position] for position in history.positions]
        self._require_room(chosen)
        self.warnings: list[str] = []
        for path, change in self.changes:
            acting = acting_on(change.operations, continuous=bool(streams))
            idle = [f"“{each}” acts on another kind of market." for each in change.operations if each not in acting]
            self.warnings += [f"{path}: {text}" for text in (*idle, *untested(acting, chosen))]
        self.warnings += map(str, find_conflicts({str(path): change.operations for path, change in self.changes}))
        self._known: dict[tuple[Operation, ...], dict[str, ScenarioResult]] = {}

    def _require_room(self, usages: Sequence[Usage]) -> None:
        _, growth = defaults(self.engine)
        for together in (*([each] for each in self.changes), self.changes):
            operations = [operation for _, change in together for operation in change.operations]
            for path, usage in zip(self.paths, usages, strict=True):
                if cause := why_too_large(usage, [], growth, operations):
                    raise InputError(f"on {path.name}, {cause}", file=" + ".join(str(name) for name, _ in together))

    def read(self, path: Path) -> Day:
        return read_stream(path) if self.engine == CONTINUOUS else read_session(path)

    def run(self) -> tuple[Outcome, list[Outcome]]:
        combined = self._assess("All changes combined", "Combined", self.changes)
        if combined.verdict != "negative":
            return combined, []
        return combined, [
            self._assess(change.title or path.name, f"Change {number} alone", [(path, change)])
            for number, (path, change) in enumerate(self.changes, 1)
        ]

    def _assess(self, title: str, step: str, changes: list[tuple[Path, Change]]) -> Outcome:
        operations = tuple(operation for _, change in changes for operation in change.operations)
        if operations not in self._known:
            with naming(" + ".join(str(path) for path, _ in changes)):
                self._known[operations] = self._measure(step, operations)
        scenarios = self._known[operations]
        return Outcome(title, judge(scenarios.values()), scenarios, marginal=bool(in_doubt(scenarios)))

    def _measure(self, step: str, operations: Sequence[Operation]) -> dict[str, ScenarioResult]:
        def sessions(repeat: int) -> Iterator[Day]:
            description = f"{step}, again: it is close to a threshold" if repeat else step
            return map(self.read, self.progress.track(self.paths, description=description))

        return measure_scenarios(sessions, operations, seed=self.options.seed, engine=self.engine)


def _print_tables(assessor: Assessor, combined: Outcome, individual: list[Outcome]) -> None:
    console = Console(markup=False, highlight=False, emoji=False)
    console.print(f"{assessor.history}.\n")
    for outcome in (combined, *individual):
        title = printable(outcome.title)
        style = STYLES[outcome.verdict]
        verdict = outcome.verdict + ", but marginal" * outcome.marginal
        console.print(
            Text.assemble((title if outcome is combined else f"{title}, alone", "bold"), ": ", (verdict, style))
        )
        console.print(_table(list(outcome.scenarios.values())))
    console.print(Text(assessor.note, "dim"))


def _table(scenarios: list[ScenarioResult]) -> Table:
    table = Table("", "Threshold", *SCENARIOS.values(), box=box.SIMPLE_HEAD)
    if not scenarios[0].indicator:  # a stream's criteria give their own means
        table.add_row("Mean time before", "", *(duration(each.mean_before_seconds) for each in scenarios))
        table.add_row("Mean time after", "", *(duration(each.mean_after_seconds) for each in scenarios))
    for criteria in zip(*(scenario.criteria for scenario in scenarios), strict=True):
        cells = [Text(f"{each.found} FAILS", "red") if each.met is False else Text(each.found) for each in criteria]
        table.add_row(criteria[0].name, criteria[0].allowed, *cells)
    if any(each.interval_percent for each in scenarios):
        table.add_row("The rise, with 99% confidence", "", *(span(each.interval_percent) for each in scenarios))
    table.add_row("Rise in the count of work", "", *(rise(each.effort_increase_percent) for each in scenarios))
    table.add_row("Verdict", "", *(each.verdict for each in scenarios))
    return table
