"""What a request changes, where and when, and what is decided or proposed on it."""

from dataclasses import dataclass
from typing import Any

from core.wording import counted, in_words, listed
from voting.models import Decision, Matter, Proposal
from voting.report.document import clipped, sentences

Data = dict[str, Any]

ZONES_NAMED = 12
TONES = {"accepted": "good", "rejected": "bad"}


@dataclass(frozen=True)
class Standing:
    outcome: str  # a `Proposal`, or empty where there is none
    words: str
    reasons: str = ""
    by: str = ""  # who decided or proposes it, and when
    decided: bool = False

    @property
    def tone(self) -> str:
        return TONES.get(self.outcome, "wait") if self.outcome else "off"


def of(report: Data) -> Standing:
    if decision := report["decision"]:
        words = _with_date(decision["label"], decision["outcome"], decision["go_live"], report["outline"])
        by = f"Decided by {decision['decided_by'].replace('The ', 'the ')} on {in_words(decision['decided_on'])}."
        return Standing(decision["outcome"], words, decision["reasons"], by, decided=True)
    if proposal := report["proposal"]:
        matter, label = report["outline"]["matter"], Proposal(proposal["outcome"]).label
        label = label if matter == Matter.GO_LIVE else f"{Matter(matter).label}: {label.lower()}"
        words = _with_date(str(label), proposal["outcome"], proposal["go_live"], report["outline"])
        return Standing(proposal["outcome"], words, proposal["reasons"], proposal["by"])
    return Standing("", report["no_proposal"])


def _with_date(label: str, outcome: str, new_day: str | None, outline: Data) -> str:
    if outcome == Proposal.POSTPONED and new_day:
        return f"{label} to {in_words(new_day)}"
    if outcome != Proposal.ACCEPTED or outline["matter"] != Matter.GO_LIVE:
        return label
    if outline["corrective"]:  # its public notice fixes its day
        return f"{label} as a corrective measure"
    return f"{label}, to go live on {in_words(new_day or outline['go_live'])}"


def vote_in_words(report: Data) -> str:
    if not (vote := report["vote"]):
        return ""
    support = " ".join(f"{count['name']}: {count['support']}." for count in vote["counts"])
    if (decision := report["decision"]) and decision["decided_by"] == Decision.Body.DECISION_BODY.label:
        return support
    return f"The decision body's motion was “{vote['proposal']}”: {vote['result_label'].lower()}. {support}"


def facts(outline: Data, length: int) -> list[list[str]]:
    """The description and the operations are each cut to that `length`."""
    return [
        ["What", f"{clipped(outline['description'], length)}\n{what(outline, length)}".strip()],
        ["Where", _where(outline)],
        ["When", _when(outline)],
        ["From", f"{outline['originator']}. {outline['type_label']}."],
    ]


def what(outline: Data, length: int) -> str:
    """The operations, which are what was tested."""
    operations = outline["operations"]
    if not operations:
        return "It lists no change to the market."
    whole = " ".join(operations)
    if len(whole) <= length or len(operations) == 1:
        return clipped(whole, length)
    return f"{clipped(whole, length)} ({counted(len(operations), 'operation')} in all)"


def _where(outline: Data) -> str:
    zones = outline["zones"]
    named = listed(zones) if len(zones) <= ZONES_NAMED else counted(len(zones), "zone")
    areas = clipped(outline["areas"], 160).rstrip(".")
    return sentences(
        f"{listed(outline['markets'])}.",
        f"Its operations name {named}." * bool(zones),
        f"Areas affected, as its originator states them: {areas}." * bool(areas),
    )


def _when(outline: Data) -> str:
    window, binding = outline["window"], outline["binding_date"]
    asked = f"Asked for {in_words(outline['go_live'])}" if outline["go_live"] else "Its register gave no date"
    return sentences(
        asked + f", in the window {window}" * bool(window) + ".",
        f"It is a legal requirement, binding from {in_words(binding)}." if binding else "",
        "A corrective measure is temporary, and applies from the day that its public notice gives (Art. 12)."
        * outline["corrective"],
    )
