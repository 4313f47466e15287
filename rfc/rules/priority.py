"""The order of priority among a window's requests (Art. 17(7) to (9), and (11))."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Generic, TypeVar

Key = TypeVar("Key", bound=Hashable)

# Art. 17(8)(i) to (iv), best first.
NATURES = {
    "coupling": "extends or improves the coupling",
    "parameters": "changes usage parameters or topology",
    "products": "extends the products or requirements in use",
    "methodology": "changes the methodology or the product terms",
}


@dataclass(frozen=True)
class Claim(Generic[Key]):
    """What a request has that bears on its rank."""

    key: Key
    complete_at: datetime
    urgent: bool = False
    legal: bool = False
    on_roadmap: bool = False
    natures: Sequence[str] = ()
    postponed_by_originator: bool = False
    postponed_by_decision: bool = False
    preliminary_positive: bool = False
    moved_to: int | None = None
    moved_because: str = ""


@dataclass(frozen=True)
class Rank(Generic[Key]):
    key: Key
    position: int
    explanation: str
    needs_review: bool  # it fits several ranks of one paragraph, Art. 17(11)


@dataclass(frozen=True, order=True)
class _Fit:
    rank: int
    words: str


def rank(claims: Sequence[Claim[Key]]) -> list[Rank[Key]]:
    fits = {claim.key: (_by_kind(claim), _by_nature(claim), _by_history(claim)) for claim in claims}
    order = sorted(claims, key=lambda claim: ([each[0].rank for each in fits[claim.key]], claim.complete_at))
    best = {key: tuple(each[0] for each in paragraphs) for key, paragraphs in fits.items()}
    equals = Counter(best.values())
    several = {key for key, paragraphs in fits.items() if any(len(each) > 1 for each in paragraphs)}

    moved = [claim for claim in order if claim.moved_to and claim.key in several]
    order = [claim for claim in order if claim not in moved]
    for claim in sorted(moved, key=lambda claim: claim.moved_to or 0):
        order.insert((claim.moved_to or 1) - 1, claim)

    def explain(claim: Claim[Key]) -> str:
        words = [each[0].words for each in fits[claim.key] if each[0].words]
        text = f"It {', '.join(words[:-1])}, and {words[-1]}."
        if equals[best[claim.key]] > 1:
            text += " Among equals, the earlier complete submission goes first."
        if claim in moved:
            text += f" The secretariat moved it under Art. 17(11): {claim.moved_because}"
        return text

    return [Rank(claim.key, position, explain(claim), claim.key in several) for position, claim in enumerate(order, 1)]


def _by_kind(claim: Claim[Key]) -> list[_Fit]:
    return _fitting(
        (claim.urgent, "is a fast-track change (Art. 17(7)(i))"),
        (claim.legal, "is a direct legal requirement (Art. 17(7)(ii))"),
        (claim.on_roadmap, "comes from the roadmap (Art. 17(7)(iii))"),
        otherwise="is neither urgent, legally required nor on the roadmap (Art. 17(7)(iv))",
    )


def _by_nature(claim: Claim[Key]) -> list[_Fit]:
    if claim.postponed_by_originator and not claim.on_roadmap:
        return [_Fit(len(NATURES) + 1, "was postponed by its originator (Art. 17(8)(v))")]
    numerals = ("i", "ii", "iii", "iv")
    return _fitting(
        *(
            (nature in claim.natures, f"{words} (Art. 17(8)({numeral}))")
            for (nature, words), numeral in zip(NATURES.items(), numerals, strict=True)
        ),
        otherwise="fits no rank of Art. 17(8)",
    )


def _by_history(claim: Claim[Key]) -> list[_Fit]:
    return _fitting(
        (claim.postponed_by_decision or claim.postponed_by_originator, "comes from an earlier window (Art. 17(9)(a))"),
        (claim.preliminary_positive, "passed its preliminary assessment (Art. 17(9)(b))"),
        otherwise="",
    )


def _fitting(*ranks: tuple[bool, str], otherwise: str) -> list[_Fit]:
    return [_Fit(rank, words) for rank, (fits, words) in enumerate(ranks) if fits] or [_Fit(len(ranks), otherwise)]
