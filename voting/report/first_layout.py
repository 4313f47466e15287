"""The layout of the decisions that were published up to release 0.2.0. They stay as they are, so this never changes."""

from typing import Any

from assessment.impact.summary import by_market
from voting.models import Proposal
from voting.report import criteria, procedure
from voting.report.document import Block, Document, Section, seal

Data = dict[str, Any]

LAYOUT = "first_layout"
# The first release stored no note with a report, and published this one.
FIRST_ENGINE_NOTE = (
    "Times are processor times to the first valid solution on Changegate's own engine, which is not Euphemia or XBID. "
    "They show how a change moves the work of clearing, not how long the production algorithm would take."
)


def document(published: Data) -> Document:
    vote = published["vote"]
    roll_call = Block(columns=["Party", "Vote"], rows=[[each["party"], each["vote"]] for each in vote["votes"]])
    sections = [
        Section("The decision", [procedure.decision(published["decision"])]),
        Section("The decision body's vote", [*procedure.tally(vote), roll_call]),
        Section("The request", [Block(facts=published["request"])]),
        *([Section("Checks under Art. 17(3)", procedure.check(published["check"]))] if published["check"] else []),
        *_assessment(published["assessment"]),
        *(Section("Consultation", [procedure.consultation(each)]) for each in published["consultations"]),
        Section("Principles", [Block(text=procedure.PRINCIPLES)]),
    ]
    if "record_hash" in published or "release" in published:
        sections.append(seal(published.get("record_hash", ""), published.get("release", "")))
    return Document(f"{published['reference']}: {published['title']}", "Decision and assessment report.", sections)


def _assessment(summary: Data | None) -> list[Section]:
    if summary is None:
        return [Section("Impact assessment", [Block(text="No impact assessment is part of this report.")])]
    blocks = [Block(facts=summary["method"]), Block(text=summary.get("engine_note", FIRST_ENGINE_NOTE))]
    blocks += [
        Block(text=f"{each['reference']}: {each['untested']}") for each in summary["requests"] if each["untested"]
    ]
    for trial in summary["trials"]:
        for name, market in by_market(trial):
            blocks += _trial(trial, summary, name, market)
    return [
        Section("Impact assessment", [*blocks, *procedure.quality(summary), *procedure.total_effects(summary)]),
        Section("Priority", [_priority(summary)]),
    ]


def _trial(trial: Data, summary: Data, market_name: str, market: Data) -> list[Block]:
    scenarios = market["scenarios"]
    figures = Block(
        heading=criteria.heading(trial, summary, market_name, market, worded=str),
        columns=criteria.columns(scenarios),
        rows=[[cell.text for cell in row] for row in criteria.rows(scenarios)],
        chart=market if trial["kind"] == "combined" else None,
    )
    return [figures, Block(text=remarks)] if (remarks := criteria.remarks(scenarios)) else [figures]


def _priority(summary: Data) -> Block:
    rows = [
        [
            str(each["rank"]),
            f"{each['reference']}: {each['title']}",
            each["rank_explanation"],
            f"{Proposal(each['proposal']).label}. {each['proposal_reason']}",
        ]
        for each in summary["requests"]
    ]
    return Block(columns=["Rank", "Request", "Why this rank", "Proposed"], rows=rows)
