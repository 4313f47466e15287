"""Which of an assessment's trials bear on a decision, and what to call them."""

from collections.abc import Collection
from typing import Any, NamedTuple

from core.wording import counted
from voting.models import Proposal

Data = dict[str, Any]


class Kept(NamedTuple):
    """The requests that would go live together."""

    references: list[str]
    decided: bool = False

    def __str__(self) -> str:
        count = len(self.references)
        return f"the {'request that is' if count == 1 else counted(count, 'request') + ' that are'} {self.state}"

    @property
    def state(self) -> str:
        return "accepted" if self.decided else "proposed for acceptance"


class Named(NamedTuple):
    trial: Data
    label: str  # on a chart
    phrase: str  # at the start of a sentence


def of_exactly(summary: Data, references: Collection[str]) -> Data | None:
    """The trial of exactly these requests.

    The combined trial is the last choice, since a public edition does not list all its requests.
    """
    found = [trial for trial in summary["trials"] if set(trial["requests"]) == set(references)]
    return min(found, key=lambda trial: trial["kind"] == "combined", default=None)


def alone(summary: Data, reference: str) -> Data | None:
    trial = of_exactly(summary, [reference])
    return trial if trial and trial["kind"] == "individual" else None


def combined(summary: Data) -> Named:
    trial = next(trial for trial in summary["trials"] if trial["kind"] == "combined")
    return Named(trial, "All requests", "With all the window's requests")


def _proposed(summary: Data) -> list[str]:
    return [each["reference"] for each in summary["requests"] if each["proposal"] == Proposal.ACCEPTED]


def of_window(summary: Data, kept: Kept) -> list[Named]:
    """The trials to show, starting with the trial of the set that would go live."""
    whole, trial = combined(summary), of_exactly(summary, kept.references)
    if trial is None or trial is whole.trial:
        return [whole]
    return [Named(trial, "Those accepted" if kept.decided else "Those proposed", f"With {kept}"), whole]


def of_request(report: Data) -> list[Named]:
    """The trials to show.

    The decisive one comes first: that of the set that goes live with the request, or the one that the request failed.
    """
    summary, reference = report["assessment"], report["reference"]
    kept = Kept(report["together"], bool(report["decision"])) if "together" in report else Kept(_proposed(summary))
    whole, own = combined(summary), alone(summary, reference)
    by_itself = [Named(own, "This one alone", "With this request alone")] if own else []
    if reference in kept.references:
        first = of_window(summary, kept)[0]
        if first.trial["kind"] == "set":
            leading = [first._replace(phrase=f"{first.phrase}, this one among them")]
        else:
            leading = [whole] * (whole.trial["verdict"] == "positive")
    elif own is None or own["verdict"] != "positive" or reference in _proposed(summary):
        leading = []
    elif failed := _failed_in_turn(summary, reference):
        leading = [Named(failed, "With those ahead", "With this request and those kept ahead of it in priority")]
    else:
        leading = [whole]
    return [*leading, *by_itself, *[whole] * (whole not in leading)]


def _failed_in_turn(summary: Data, reference: str) -> Data | None:
    """The set that failed when the request was added to those kept so far, Art. 19(6)."""
    requests = summary["requests"]
    rank = next(each["rank"] for each in requests if each["reference"] == reference)
    ahead = [each for each in requests if each["proposal"] == Proposal.ACCEPTED and each["rank"] < rank]
    trial = of_exactly(summary, [reference, *(each["reference"] for each in ahead)])
    return trial if trial and trial["kind"] == "set" and trial["verdict"] == "negative" else None
