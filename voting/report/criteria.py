"""One trial's criteria as a table. Published reports of the first layout are drawn from this too."""

from collections.abc import Callable
from typing import Any

from assessment.impact.summary import trial_title
from core.wording import counted
from harness.rules.verdict import duration, rise, span, verdict_in_words
from voting.report.document import Cell

Data = dict[str, Any]


def heading(
    trial: Data, summary: Data, market_name: str, market: Data, worded: Callable[[str], str] = verdict_in_words
) -> str:
    first, verdict = (
        market["scenarios"][0],
        worded(trial["verdict"]) + (", but marginal" if trial.get("marginal") else ""),
    )
    if left := first.get("sessions_left"):
        verdict += f", on partial figures ({first['sessions']} of {counted(first['sessions'] + left, 'session')})"
    if market_name:
        verdict += f". {market_name}: {worded(market['market_verdict'])}"
    return f"{trial_title(trial, summary)}: {verdict}"


def columns(scenarios: list[Data]) -> list[str]:
    return ["Criterion", "Threshold", *(scenario["name"] for scenario in scenarios)]


def rows(scenarios: list[Data]) -> list[list[Cell]]:
    found = [[*map(Cell, row)] for row in _means(scenarios)]
    for criteria in zip(*(scenario["criteria"] for scenario in scenarios), strict=True):
        found.append([Cell(criteria[0]["name"]), Cell(criteria[0]["allowed"]), *map(_found, criteria, scenarios)])
    for name, key, words in (
        ("The rise, with 99% confidence", "interval_percent", span),
        ("Rise in the count of work", "effort_increase_percent", rise),
    ):
        if any(each.get(key) is not None for each in scenarios) and name not in (row[0].text for row in found):
            found.append([Cell(name), Cell(""), *(Cell(words(each[key])) for each in scenarios)])
    return found


def _means(scenarios: list[Data]) -> list[list[str]]:
    sides = {side: [duration(each[f"mean_{side}_seconds"]) for each in scenarios] for side in ("before", "after")}
    if scenarios[0].get("projected"):
        return [[f"Mean projected time {side}", "", *means] for side, means in sides.items()]
    both = map(" to ".join, zip(*sides.values(), strict=True))
    return [] if scenarios[0].get("indicator") else [["Mean time, before and after", "", *both]]


def _found(criterion: Data, scenario: Data) -> Cell:
    """Reports of earlier releases, which project nothing, read as they did."""
    remarks = ["not met"] * (criterion["met"] is False)
    if scenario.get("projected"):
        remarks += ["marginal"] * criterion["marginal"]
        remarks += ["so far"] * bool(criterion["met"] is None and scenario["sessions_left"])
    tone = "bad" if criterion["met"] is False else "wait" if "marginal" in remarks else ""
    return Cell(criterion["found"] + f" ({', '.join(remarks)})" * bool(remarks), tone)


def remarks(scenarios: list[Data]) -> str:
    first, found = scenarios[0], []
    if first.get("sessions_left"):
        found.append("These figures are partial: the verdict was settled before the other sessions were cleared.")
    if any(each.get("projected") and each["marginal"] for each in scenarios):
        found.append("Marginal means that the confidence interval spans the threshold, so the mean decides.")
    if (uplift := first.get("uplift", 1)) > 1.005:
        found.append(f"Production had of late been slower, so every projection is multiplied by {uplift:.2f}.")
    return " ".join(found)
