"""Lay out a snapshot as a document. The page and the PDF both draw this, so they say the same."""

import json
from dataclasses import asdict, dataclass, field
from importlib.resources import files
from typing import Any

import typst

from accounts.chain import in_groups
from assessment.impact.summary import ENGINE_NOTE, by_market, quality_tables, surplus_in_words, trial_title
from core.web.charts import Chart
from core.wording import in_words
from coupling.release import RELEASE
from harness.rules.quality import NAMES
from harness.rules.verdict import duration, rise, span
from voting.models import Proposal
from voting.snapshot import Snapshot

PRINCIPLES = (
    "Requests are assessed objectively and without discrimination (Art. 13(5) of the Algorithm methodology), by their "
    "impact on the algorithm's performance (Art. 18) and by the objectives of Art. 3 and 37 of the CACM Regulation. "
    "Where not all can be accepted, they are taken in the order of priority of Art. 17(7) to (9). A legal requirement "
    "is never rejected, nor postponed beyond its binding date (Art. 19(2))."
)


@dataclass(frozen=True)
class Block:
    """A paragraph, a list of labelled facts, or a table."""

    heading: str = ""
    text: str = ""
    facts: list[list[str]] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    chart: dict[str, Any] | None = None  # a trial, which only the page draws
    figure: Chart | None = None  # bars of one series, none below zero
    sums_up: list[str] = field(default_factory=list)  # the requests whose figures it is made from

    def labelled_rows(self) -> list[list[tuple[str, str]]]:
        return [list(zip(self.columns, row, strict=True)) for row in self.rows]


@dataclass(frozen=True)
class Section:
    title: str
    blocks: list[Block]


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str
    sections: list[Section]

    def has_figure(self) -> bool:
        return any(block.figure for section in self.sections for block in section.blocks)


def document(snapshot: Snapshot, edition: str = "") -> Document:
    decision = snapshot["decision"]
    sections = [
        *([_decision(decision), _vote(snapshot["vote"])] if decision else []),
        Section("The request", [Block(facts=snapshot["request"])]),
        *([_check(snapshot["check"])] if snapshot["check"] else []),
        *_assessment(snapshot["assessment"], snapshot.get("objections", [])),
        *map(_consultation, snapshot["consultations"]),
        Section("Principles", [Block(text=PRINCIPLES)]),
    ]
    if "record_hash" in snapshot or "release" in snapshot:
        sections.append(seal(snapshot.get("record_hash", ""), snapshot.get("release", "")))
    state = "Decision and assessment report" if decision else "Draft assessment report: there is no decision yet"
    return Document(f"{snapshot['reference']}: {snapshot['title']}", f"{state}. {edition}".strip(), sections)


def seal(record_hash: str, release: str = RELEASE) -> Section:
    """A report has no hash until it is published, and those frozen by 0.1.0 name no release."""
    facts = [["Made with", f"Changegate {release}"]] if release else []
    if not record_hash:
        return Section("The record", [Block(facts=facts)])
    facts.append(["Hash at publication", in_groups(record_hash)])
    text = "Each entry of the audit trail is chained to the one before. With this hash, a later change to it shows."
    return Section("The record", [Block(facts=facts), Block(text=text)])


def as_pdf(document: Document) -> bytes:
    """Users' text goes in as data, so none of it is read as markup."""
    layout = files("voting").joinpath("report.typ").read_bytes()
    return typst.compile(layout, sys_inputs={"report": json.dumps(asdict(document))}, ignore_system_fonts=True)


def _decision(decision: dict[str, Any]) -> Section:
    facts = [["Decision", decision["label"]], ["Reasons", decision["reasons"]]]
    if decision["go_live"]:
        facts.append(["New go-live date", in_words(decision["go_live"])])
    facts += [["Decided by", decision["decided_by"]], ["Decided on", in_words(decision["decided_on"])]]
    return Section("The decision", [Block(facts=facts)])


def _vote(vote: dict[str, Any]) -> Section:
    facts = [["Motion", vote["proposal"]], ["Result", vote["result_label"]], ["Voting rule", vote["rule"]]]
    counts = [[count["name"], count["support"], count["result_label"]] for count in vote["counts"]]
    return Section(
        "The decision body's vote",
        [
            Block(facts=facts),
            Block(columns=["Among", "Support", "Result"], rows=counts),
            Block(columns=["Party", "Vote"], rows=[[each["party"], each["vote"]] for each in vote["votes"]]),
        ],
    )


def _check(check: dict[str, Any]) -> Section:
    rows = [[label, "Confirmed" if confirmed else "Not confirmed"] for label, confirmed in check["items"]]
    return Section(
        "Checks under Art. 17(3)", [Block(columns=["Point", "Finding"], rows=rows), Block(text=check["note"])]
    )


def _consultation(held: dict[str, Any]) -> Section:
    text = f"{in_words(held['from'])} to {in_words(held['to'])}. {held['conclusion']}"
    return Section("Consultation", [Block(text=text)])


def _assessment(summary: dict[str, Any] | None, objections: list[str]) -> list[Section]:
    if summary is None:
        return [Section("Impact assessment", [Block(text="No impact assessment is part of this report.")])]
    ranking = [
        [
            str(each["rank"]),
            f"{each['reference']}: {each['title']}",
            each["rank_explanation"],
            f"{Proposal(each['proposal']).label}. {each['proposal_reason']}",
        ]
        for each in summary["requests"]
    ]
    method = [Block(heading="It supports no decision", text=" ".join(objections))] if objections else []
    method += [Block(facts=summary["method"]), Block(text=summary.get("engine_note", ENGINE_NOTE))]
    method += [
        Block(text=f"{each['reference']}: {each['untested']}") for each in summary["requests"] if each["untested"]
    ]
    trials = [
        block
        for trial in summary["trials"]
        for name, market in by_market(trial)
        for block in (_trial(trial, summary, name, market), *_remarks(market["scenarios"]))
    ]
    return [
        Section("Impact assessment", [*method, *trials, *_quality(summary), *_effects(summary)]),
        Section("Priority", [Block(columns=["Rank", "Request", "Why this rank", "Proposed"], rows=ranking)]),
    ]


def _quality(summary: dict[str, Any]) -> list[Block]:
    if not (status := summary.get("quality")):
        return []
    tables = [
        Block(
            heading=f"{title} ({compared['sample']})",
            columns=["Indicator", "Before", "After"],
            rows=[
                [each["name"], each["found_before"], each["found_after"]]
                for each in map(compared["indicators"].get, NAMES)
            ],
        )
        for title, compared in quality_tables(summary)
    ]
    text = " ".join([*status["notes"], status["method"]])
    return [Block(heading="Reliability, surplus and repeatability", text=text), *tables]


def _effects(summary: dict[str, Any]) -> list[Block]:
    rows = [
        [
            each["reference"],
            rise(effect["work_percent"]),
            surplus_in_words(effect),
            f"{effect['rejected_before']:.1f} to {effect['rejected_after']:.1f}",
        ]
        for each in summary["requests"]
        if (effect := each.get("effect"))
    ]
    columns = ["Request", "Work of clearing", "Surplus (EUR a session)", "Paradoxically rejected orders"]
    return [Block(heading="What each request does, on a sample", columns=columns, rows=rows)] if rows else []


def _means(scenarios: list[dict[str, Any]]) -> list[list[str]]:
    sides = {side: [duration(each[f"mean_{side}_seconds"]) for each in scenarios] for side in ("before", "after")}
    if scenarios[0].get("projected"):
        return [[f"Mean projected time {side}", "", *means] for side, means in sides.items()]
    both = map(" to ".join, zip(*sides.values(), strict=True))
    return [] if scenarios[0].get("indicator") else [["Mean time, before and after", "", *both]]


def _found(criterion: dict[str, Any], scenario: dict[str, Any]) -> str:
    """Reports of earlier releases, which project nothing, read as they did."""
    remarks = ["not met"] * (criterion["met"] is False)
    if scenario.get("projected"):
        remarks += ["marginal"] * criterion["marginal"]
        remarks += ["so far"] * bool(criterion["met"] is None and scenario["sessions_left"])
    return criterion["found"] + f" ({', '.join(remarks)})" * bool(remarks)


def _remarks(scenarios: list[dict[str, Any]]) -> list[Block]:
    first, remarks = scenarios[0], []
    if first.get("sessions_left"):
        remarks.append("These figures are partial: the verdict was settled before the other sessions were cleared.")
    if any(each.get("projected") and each["marginal"] for each in scenarios):
        remarks.append("Marginal means that the confidence interval spans the threshold, so the mean decides.")
    if (uplift := first.get("uplift", 1)) > 1.005:
        remarks.append(f"Production had of late been slower, so every projection is multiplied by {uplift:.2f}.")
    return [Block(text=" ".join(remarks))] if remarks else []


def _trial(trial: dict[str, Any], summary: dict[str, Any], market_name: str, market: dict[str, Any]) -> Block:
    scenarios = market["scenarios"]
    rows = _means(scenarios)
    for criteria in zip(*(scenario["criteria"] for scenario in scenarios), strict=True):
        found = (_found(each, scenario) for each, scenario in zip(criteria, scenarios, strict=True))
        rows.append([criteria[0]["name"], criteria[0]["allowed"], *found])
    for name, key, words in (
        ("The rise, with 99% confidence", "interval_percent", span),
        ("Rise in the count of work", "effort_increase_percent", rise),
    ):
        if any(each.get(key) is not None for each in scenarios) and name not in (row[0] for row in rows):
            rows.append([name, "", *(words(each[key]) for each in scenarios)])
    verdict = trial["verdict"] + (", but marginal" if trial.get("marginal") else "")
    if left := scenarios[0].get("sessions_left"):
        verdict += f", on partial figures ({scenarios[0]['sessions']} of {scenarios[0]['sessions'] + left} sessions)"
    if market_name:
        verdict += f". {market_name}: {market['market_verdict']}"
    columns = ["Criterion", "Threshold", *(scenario["name"] for scenario in scenarios)]
    chart = market if trial["kind"] == "combined" else None
    return Block(heading=f"{trial_title(trial, summary)}: {verdict}", columns=columns, rows=rows, chart=chart)
