"""The report on one request (Art. 17(12)): the finding, its evidence, and annexes."""

from dataclasses import replace
from typing import Any

from harness.rules.selection import reworded
from voting.models import Matter, Proposal
from voting.report import market, performance, procedure, standing, trials, votes
from voting.report.document import Block, Document, Finding, Section, annexes, clipped, seal, sentences, table

Data = dict[str, Any]

CAUTION_LENGTH = 400  # a longer one is given in full with the evidence
NOT_ASSESSED = "No impact assessment is part of this report."
NOTHING_TO_TEST = "It lists no change to the market, so no run can test it, and no time is projected for it."
PROVEN = "A run on stored sessions showed that this measure restores performance (Art. 12(3))."
PROPOSAL_MARK = "Proposal. Not public"


def document(report: Data) -> Document:
    """Of a `voting.snapshot`."""
    decision, summary = report["decision"], report["assessment"]
    bearing, effects = trials.of_request(report) if summary else [], market.of_request(report)
    sections = [
        Section("Evidence on performance", _evidence(report, bearing)),
        Section("Effects on the market", market.evidence(effects) + _earlier_effects(report)),
        Section("The request", [Block(facts=report["request"])]),
        Section("The decision" if decision else "The proposal", _reasons(report)),
        Section("Checks under Art. 17(3)", procedure.check(report["check"]) if report["check"] else []),
        Section("Consultation", [procedure.consultation(each) for each in report["consultations"]]),
    ]
    vote = report["vote"]
    annexed = [
        Section("Priority, and the other trials", _other_trials(report, bearing)),
        Section("Prices, borders and volumes", market.details(effects)),
        Section("Method", method(report)),
        votes.annex([*procedure.tally(vote), *votes.matrices({"Vote": vote})] if vote else []),
    ]
    return Document(
        f"{report['reference']}: {report['title']}",
        "Decision and assessment report." if decision else "Draft assessment report: there is no decision yet.",
        [*(each for each in sections if each.blocks), *annexes(annexed), *record(report)],
        finding=_finding(report, bearing, effects),
        warnings=objections(report),
        mark="" if decision else PROPOSAL_MARK,
    )


def objections(report: Data) -> list[str]:
    return [f"It supports no decision. {' '.join(found)}"] if (found := report.get("objections")) else []


def untested(report: Data) -> str:
    assessed = (report["assessment"] or {}).get("requests", ())
    return next((each["untested"] for each in assessed if each["reference"] == report["reference"]), "")


def method(report: Data) -> list[Block]:
    principles = Block(heading="Principles", text=procedure.PRINCIPLES)
    if not (summary := report["assessment"]):
        return [principles]
    return [
        Block(facts=summary["method"], note=performance.engine_note(report)),
        *procedure.quality(summary),
        principles,
    ]


def priority(summary: Data, heading: str = "") -> Block:
    rows = [
        [
            str(each["rank"]),
            f"{each['reference']}: {' '.join(each['title'].split())}\n{each['rank_explanation']}",
            f"{Proposal(each['proposal']).label}\n{reworded(each['proposal_reason'])}",
        ]
        for each in summary["requests"]
    ]
    columns = ["Rank", "Request, and why it has this rank", "The assessment's proposal"]
    return table(columns, rows, heading=heading, widths=[0.55, 5.2, 3.8])


def record(report: Data) -> list[Section]:
    known = report.get("record_hash", ""), report.get("release", "")
    return [seal(*known)] if any(known) else []


def _finding(report: Data, bearing: list[trials.Named], effects: market.Subject) -> Finding:
    stands, outline = standing.of(report), report["outline"]
    facts = standing.facts(outline, 280)
    if cautions := sentences(*report.get("cautions", ()), clipped(untested(report), CAUTION_LENGTH)):
        facts.append(["Caution", cautions])
    proposed = stands.outcome and not stands.decided
    return Finding(
        headline=f"Proposal: {stands.words[0].lower()}{stands.words[1:]}" if proposed else stands.words,
        tone=stands.tone,
        text=clipped(stands.reasons, 480),
        remark=sentences(stands.by, standing.vote_in_words(report)),
        blocks=[Block(facts=facts), _performance(report, bearing), market.finding(effects)],
    )


def _performance(report: Data, bearing: list[trials.Named]) -> Block:
    outline = report["outline"]
    proven = PROVEN * outline["proven"]
    if not bearing:
        comes_later = outline["window"] and (outline["matter"] != Matter.GO_LIVE or not report["decision"])
        why = "It is still to be assessed with its window." if comes_later else ""
        why = why or "A request of its kind goes straight to a ballot." * (not outline["window"])
        return Block(heading="Performance: not assessed", text=sentences(NOT_ASSESSED, why, proven))
    if not outline["operations"]:
        return Block(heading="Performance: not tested", text=NOTHING_TO_TEST)
    found = performance.finding(report, bearing)
    return replace(found, text=sentences(found.text, proven))


def _evidence(report: Data, bearing: list[trials.Named]) -> list[Block]:
    if not bearing:
        return []
    gaps = [Block(heading="What is not tested", text=untested(report))] * (len(untested(report)) > CAUTION_LENGTH)
    return [*gaps, *performance.evidence(report, bearing)]


def _earlier_effects(report: Data) -> list[Block]:
    return procedure.total_effects(report["assessment"]) if report["assessment"] and "effects" not in report else []


def _reasons(report: Data) -> list[Block]:
    if report["decision"]:
        return [procedure.decision(report["decision"])]
    stands = standing.of(report)
    return [Block(facts=[["Proposed", stands.words], ["Reasons", stands.reasons]])] if stands.outcome else []


def _other_trials(report: Data, bearing: list[trials.Named]) -> list[Block]:
    if not (summary := report["assessment"]):
        return []
    others = [trial for trial in summary["trials"] if trial not in [each.trial for each in bearing]]
    gaps = [
        Block(text=f"{each['reference']}: {each['untested']}")
        for each in summary["requests"]
        if each["untested"] and each["reference"] != report["reference"]
    ]
    overview = [performance.overview(report, others, "The other trials")] if others else []
    return [priority(summary), *gaps, *overview]
