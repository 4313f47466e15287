"""The parts of a report that published reports of the first layout are drawn from too, so that they never change."""

from typing import Any

from assessment.impact.summary import quality_tables, surplus_in_words
from core.wording import in_words
from harness.rules.quality import NAMES
from harness.rules.verdict import rise
from voting.report.document import Block

Data = dict[str, Any]

PRINCIPLES = (
    "Requests are assessed objectively and without discrimination (Art. 13(5) of the Algorithm methodology), by their "
    "impact on the algorithm's performance (Art. 18) and by the objectives of Art. 3 and 37 of the CACM Regulation. "
    "Where not all can be accepted, they are taken in the order of priority of Art. 17(7) to (9). A legal requirement "
    "is never rejected, nor postponed beyond its binding date (Art. 19(2))."
)


def decision(decided: Data) -> Block:
    facts = [["Decision", decided["label"]], ["Reasons", decided["reasons"]]]
    if decided["go_live"]:
        facts.append(["New go-live date", in_words(decided["go_live"])])
    return Block(facts=[*facts, ["Decided by", decided["decided_by"]], ["Decided on", in_words(decided["decided_on"])]])


def tally(vote: Data) -> list[Block]:
    facts = [["Motion", vote["proposal"]], ["Result", vote["result_label"]], ["Voting rule", vote["rule"]]]
    counts = [[count["name"], count["support"], count["result_label"]] for count in vote["counts"]]
    return [Block(facts=facts), Block(columns=["Among", "Support", "Result"], rows=counts)]


def check(made: Data) -> list[Block]:
    rows = [[label, "Confirmed" if confirmed else "Not confirmed"] for label, confirmed in made["items"]]
    return [Block(columns=["Point", "Finding"], rows=rows), Block(text=made["note"])]


def consultation(held: Data) -> Block:
    return Block(text=f"{in_words(held['from'])} to {in_words(held['to'])}. {held['conclusion']}")


def quality(summary: Data) -> list[Block]:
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


def total_effects(summary: Data) -> list[Block]:
    """All that releases up to 0.2.0 froze of the effects on the market."""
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
