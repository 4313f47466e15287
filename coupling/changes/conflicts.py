"""Find changes that contradict each other, from their operations alone.

Each operation makes claims on subjects. Two changes conflict where one ends what the other needs, where both create
the same name, or where they set one thing differently. Within a change the order is its author's, so nothing conflicts.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product

from coupling.changes.base import BaseOperation, Claim

ENDINGS = ("removes", "merges", "withdraws", "replaces")


@dataclass(frozen=True)
class Conflict:
    names: tuple[str, str]
    sentence: str

    def __str__(self) -> str:
        return self.sentence


def find_conflicts(changes: Mapping[str, Sequence[BaseOperation]]) -> list[Conflict]:
    """`changes` has each change's operations, under the name that the sentences are to call it by."""
    by_subject: dict[str, dict[tuple[str, Claim], None]] = defaultdict(dict)
    for name, operations in changes.items():
        for claim in _latest(claim for operation in operations for claim in _claims(operation)):
            by_subject[claim.subject][name, claim] = None
    found: dict[tuple[str, str, str], Conflict] = {}
    for subject, made in by_subject.items():
        deciding = [(name, claim) for name, claim in made if claim.act not in ("needs", "adds to")]
        for (one, mine), (other, theirs) in product(deciding, made):
            if one != other and (other, one, subject) not in found and (sentence := _clash(one, mine, other, theirs)):
                found.setdefault((one, other, subject), Conflict((one, other), sentence))
    return list(found.values())


def _latest(made: Iterable[Claim]) -> Iterable[Claim]:
    """Where a change sets a thing twice, the second value stands."""
    return {replace(claim, value=""): claim for claim in made}.values()


def _clash(one: str, mine: Claim, other: str, theirs: Claim) -> str | None:
    if not mine.meets(theirs):
        return None
    # What is done everywhere still has something to act on when the subject ends in a few places.
    if mine.act in ENDINGS and theirs.act == "needs" and (theirs.scope or not mine.scope):
        return f"{one} {mine.act} {mine.subject}, which {other} needs."
    if mine.act in ENDINGS and theirs.act == "adds to" and (mine.act, theirs.value) != ("replaces", "line"):
        return f"{one} {mine.act} {mine.subject}, while {other} adds more."
    if (mine.act, theirs.act) == ("withdraws", "replaces"):
        return f"{one} withdraws {mine.subject}, while {other} replaces them."
    if mine.act == theirs.act == "creates":
        return f"{one} and {other} both create {mine.subject}."
    if mine.act == theirs.act == "sets" and mine.value != theirs.value:
        return f"{one} sets {mine.subject} to {mine.value}, but {other} to {theirs.value}."
    return None


def _claims(operation: BaseOperation) -> Iterator[Claim]:
    yield from (Claim("needs", f"the zone {zone}") for zone, _ in operation.named_zones())
    yield from (Claim("creates", f"the zone {zone}") for zone, _ in operation.new_zones())
    yield from operation.claims()
