"""`changegate assess`: the impact assessment of Art. 17(5), (6) and 18, with no server."""

import argparse
import json
import sys
from collections.abc import Sequence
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
from coupling.changes.counts import Usage
from coupling.changes.specification import Change, Operation
from coupling.continuous.stream_file import SUFFIXES as STREAM_SUFFIXES
from coupling.errors import InputError
from coupling.files.change_reader import read_change
from coupling.files.documents import naming
from coupling.files.session_reader import SUFFIXES, session_paths
from harness.kinds import AUCTIONS, AnyKind, kind_of
from harness.measuring import SCENARIOS, LocalMeasurements
from harness.recipe import CONTINUOUS, VERSIONS
from harness.rules.history import choose_history
from harness.rules.next_step import Findings, Subject, measure_next
from harness.rules.selection import Members
from harness.rules.totals import untested, usage_of, why_too_large
from harness.rules.verdict import NO_VERDICT, ScenarioResult, Verdict, duration, in_doubt, rise, span

STYLES = {"positive": "bold green", "negative": "bold red", NO_VERDICT: "bold yellow"}


@dataclass(frozen=True)
class Assessed:
    title: str
    verdict: Verdict
    scenarios: dict[str, ScenarioResult]
    marginal: bool

    @classmethod
    def of(cls, title: str, findings: Findings) -> "Assessed":
        return cls(title, findings.verdict, findings.scenarios, bool(in_doubt(findings.scenarios)))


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
        method |= {
            "thresholds": vars(assessor.kind.thresholds()),
            "growth": vars(assessor.kind.growth()),
            "note": _note(assessor.kind),
            "warnings": assessor.warnings,
        }
        print(json.dumps(msgspec.to_builtins({"combined": combined, "individual": individual} | method), indent=2))
    else:
        _print_tables(assessor, combined, individual)
    return 0


def _note(kind: AnyKind) -> str:
    return (
        "The thresholds and the growth are Changegate's defaults, not the regulator's. Times are processor times "
        f"{kind.words.measured} on Changegate's own engine, which is not Euphemia or XBID."
    )


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="changegate assess",
        description="Assess changes together and, if that is negative, one by one. Exits with 0 whatever the verdict.",
        epilog=_note(AUCTIONS),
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
        self.kind = kind_of(self.engine)
        paths, days, usages, zones = streams or session_paths(options.history), [], [], set[str]()
        for session in map(self.kind.read, progress.track(paths, description="Reading")):
            days.append(self.kind.network(session).delivery_day)
            usages.append(usage_of(session))
            zones.update(self.kind.network(session).zones.id)
        for path, change in self.changes:
            with naming(path):
                change.check_zones(zones)
        history = choose_history(days, clock.today(), options.seed, options.sample)
        self.paths, self.history = [paths[position] for position in history.positions], history.description
        chosen = [usages[position] for position in history.positions]
        self._require_room(chosen)
        self.warnings: list[str] = []
        for path, change in self.changes:
            acting = self.kind.acting(change.operations)
            idle = [f"“{each}” acts on another kind of market." for each in change.operations if each not in acting]
            self.warnings += [f"{path}: {text}" for text in (*idle, *untested(acting, chosen))]
        self.warnings += map(str, find_conflicts({str(path): change.operations for path, change in self.changes}))
        self._times: dict[Members, LocalMeasurements] = {}

    def _require_room(self, usages: Sequence[Usage]) -> None:
        growth = self.kind.growth()
        for together in (*([each] for each in self.changes), self.changes):
            operations = [operation for _, change in together for operation in change.operations]
            for path, usage in zip(self.paths, usages, strict=True):
                if cause := why_too_large(usage, [], growth, operations):
                    raise InputError(f"on {path.name}, {cause}", file=" + ".join(str(name) for name, _ in together))

    def run(self) -> tuple[Assessed, list[Assessed]]:
        """The result of all changes combined and, if that is negative, of each alone."""
        ranks = range(len(self.changes))
        # Files have no order of priority, so the sets that it would ask for are left out.
        everyone, *alone = sets = [frozenset(ranks), *(frozenset({rank}) for rank in ranks)]
        measured: dict[Subject, Findings] = {}
        while True:
            step = measure_next(ranks, measured, settled={})
            members = next((each for each in sets if each in step.repeat or each in step.begin), None)
            if members is None:
                break
            findings = self._measure(members, step.repeat.get(members))
            measured |= {each: findings for each in sets if self._operations(each) == self._operations(members)}
        combined = Assessed.of("All changes combined", measured[everyone])
        if combined.verdict != "negative":
            return combined, []
        titles = [change.title or path.name for path, change in self.changes]
        return combined, [Assessed.of(title, measured[each]) for title, each in zip(titles, alone, strict=True)]

    def _operations(self, members: Members) -> list[Operation]:
        return [operation for rank in sorted(members) for operation in self.changes[rank][1].operations]

    def _measure(self, members: Members, again: list[str] | None) -> Findings:
        label = "Combined" if len(members) == len(self.changes) else f"Change {min(members) + 1} alone"
        if again:
            label += ", again: it is close to a threshold"
        else:
            operations = self._operations(members)
            self._times[members] = LocalMeasurements(operations, seed=self.options.seed, engine=self.engine)
        with naming(" + ".join(str(self.changes[rank][0]) for rank in sorted(members))):
            history = map(self.kind.read, self.progress.track(self.paths, description=label))
            return self._times[members].measure(history, again or SCENARIOS)


def _print_tables(assessor: Assessor, combined: Assessed, individual: list[Assessed]) -> None:
    console = Console(markup=False, highlight=False, emoji=False)
    console.print(f"{assessor.history}.\n")
    for assessed in (combined, *individual):
        title = printable(assessed.title)
        style = STYLES[assessed.verdict]
        verdict = assessed.verdict + ", but marginal" * assessed.marginal
        console.print(
            Text.assemble((title if assessed is combined else f"{title}, alone", "bold"), ": ", (verdict, style))
        )
        console.print(_table(list(assessed.scenarios.values())))
    console.print(Text(_note(assessor.kind), "dim"))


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
