"""What `changegate assess` prints for a reader."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from core.wording import counted, printable
from coupling.analysis.printing import as_text
from coupling.effects import tables
from harness.measuring import SCENARIOS
from harness.rules.next_step import Findings
from harness.rules.verdict import NO_VERDICT, ScenarioResult, Verdict, duration, in_doubt, rise, span, verdict_in_words

NO_EFFECTS = "There are none to give, as no session has a valid result on both sides."
STYLES = {"positive": "bold green", "negative": "bold red", NO_VERDICT: "bold yellow"}


@dataclass(frozen=True)
class Assessed:
    title: str
    verdict: Verdict
    scenarios: dict[str, ScenarioResult]
    marginal: bool
    partial: bool

    @classmethod
    def of(cls, title: str, findings: Findings) -> "Assessed":
        results = findings.scenarios
        partial = any(each.sessions_left for each in results.values())
        return cls(title, findings.verdict, results, bool(in_doubt(results)), partial)


def print_tables(opening: str, combined: Assessed, individual: Sequence[Assessed], note: str) -> None:
    console = Console(markup=False, highlight=False, emoji=False)
    console.print(f"{opening}\n")
    for assessed in (combined, *individual):
        title = printable(assessed.title) + ", alone" * (assessed is not combined)
        verdict = verdict_in_words(assessed.verdict) + ", but marginal" * assessed.marginal
        console.print(Text.assemble((title, "bold"), ": ", (verdict, STYLES[assessed.verdict])))
        first, *_ = results = list(assessed.scenarios.values())
        if assessed.partial:
            days = f"{first.sessions} of {counted(first.sessions + first.sessions_left, 'session')}"
            console.print(f"The figures are partial: {days} settled the verdict.")
        console.print(_table(results))
    console.print(Text(note, "dim"))


def print_quality(checked: dict[str, Any]) -> None:
    console = Console(markup=False, highlight=False, emoji=False)
    console.print(
        f"\nReliability, surplus and repeatability, on {counted(checked['sessions'], 'session')}", style="bold"
    )
    table = Table("", "Before", "After all changes", box=box.SIMPLE_HEAD)
    for each in checked["indicators"].values():
        table.add_row(each["name"], each["found_before"], each["found_after"])
    console.print(table, Text(checked["method"], "dim"))


def print_effects(effects: dict[str, Any], titles: Sequence[str]) -> None:
    names = ["all changes combined", *(f"{printable(title)}, alone" for title in titles)]
    for name, found in zip(names, [effects["combined"], *effects["individual"]], strict=False):
        Console(markup=False, highlight=False, emoji=False).print(f"\nMarket effects of {name}", style="bold")
        print(as_text([" ".join(found.headline), tables.means(found)[0], *found.caveats]) if found else NO_EFFECTS)


def _table(scenarios: list[ScenarioResult]) -> Table:
    table = Table("", "Threshold", *SCENARIOS.values(), box=box.SIMPLE_HEAD)
    if scenarios[0].projected:  # a stream's criteria give their own means
        table.add_row("Projected mean time before", "", *(duration(each.mean_before_seconds) for each in scenarios))
        table.add_row("Projected mean time after", "", *(duration(each.mean_after_seconds) for each in scenarios))
    for criteria in zip(*(scenario.criteria for scenario in scenarios), strict=True):
        cells = [Text(f"{each.found} FAILS", "red") if each.met is False else Text(each.found) for each in criteria]
        table.add_row(criteria[0].name, criteria[0].allowed, *cells)
    if any(each.interval_percent for each in scenarios):
        table.add_row("The rise, with 99% confidence", "", *(span(each.interval_percent) for each in scenarios))
    if scenarios[0].by_work:
        table.add_row("Draws of made-up orders", "", *(str(each.draws) for each in scenarios))
    else:
        table.add_row("Rise in the count of work", "", *(rise(each.effort_increase_percent) for each in scenarios))
    table.add_row("Verdict", "", *(verdict_in_words(each.verdict) for each in scenarios))
    return table
