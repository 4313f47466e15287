"""An assessment's assumptions as plain data, and the differences between two sets of them, in sentences."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import takewhile
from operator import eq
from typing import Any

from core.wording import counted, in_words, listed
from harness.recipe import Setup
from harness.rules.baseline import DatedChange, operations_of

DAYS_NAMED = 3
SUPERSEDED_RELEASES = ("0.1.0",)  # a later one changed what operations do, or how runs are judged


@dataclass(frozen=True)
class Specification:
    operations: Sequence[Mapping[str, Any]]
    markets: Sequence[str]


@dataclass(frozen=True)
class Applied:
    """An accepted change, and how many of the sessions lack it. Its going live changes neither."""

    operations: Sequence[Mapping[str, Any]]
    sessions: int
    reference: str = field(default="", compare=False)  # a stored baseline does not name its requests

    def __str__(self) -> str:
        described = operations_of([{"operations": self.operations}])
        return self.reference or listed(f"“{operation}”" for operation in described)


@dataclass(frozen=True)
class Conditions:
    """Of the runs on one market."""

    baseline: Sequence[Applied]
    days: Sequence[date]
    setup: Setup
    thresholds: str
    growth: str
    production: Mapping[str, float | None] = field(default_factory=dict)  # the times that it projects from
    completed: bool = False
    unknown: str = ""  # why its baseline is not known, if a request has been imported into it


@dataclass(frozen=True)
class Priority:
    order: Sequence[str]
    cannot_wait: frozenset[str]


@dataclass(frozen=True)
class Assumptions:
    requests: Mapping[str, Specification]  # the undecided ones, by reference
    priority: Priority | None  # None unless the combined verdict is negative, since only then does it matter
    window: tuple[date | None, date | None]
    markets: Sequence[Conditions]
    superseded_release: str = ""  # the one that made it, if its method has been corrected since


def applied(change: DatedChange, days: Sequence[date], reference: str = "") -> Applied:
    """`days` are in order. The sessions of the days before the change's go-live do not contain it."""
    lacking = bisect_left(days, date.fromisoformat(change["live_from"])) if change["live_from"] else len(days)
    return Applied(change["operations"], lacking, reference)


@dataclass(frozen=True)
class Frozen:
    """The parts of a basis that lists need to tell whether it is stale.

    They are stored when the assessment starts, because the whole baseline grows with every accepted change.
    """

    days: Sequence[date]
    baseline: Sequence[Applied]  # one that every session contains changes no run, and is left out

    @classmethod
    def of(cls, baseline: Iterable[DatedChange], days: Iterable[date]) -> "Frozen":
        in_order = sorted(days)
        return cls(in_order, [each for change in baseline if (each := applied(change, in_order)).sessions])


def what_changed(then: Assumptions, now: Assumptions) -> list[str]:
    """Empty exactly when the two are equal."""
    reasons = list(_of_requests(then.requests, now.requests))
    if not reasons and then.priority and now.priority:
        reasons += ["The order of priority changed."] * (then.priority.order != now.priority.order)
        reasons += ["A legally binding date changed."] * (then.priority.cannot_wait != now.priority.cannot_wait)
    reasons += ["The window's dates changed."] * (then.window != now.window)
    for pair in zip(then.markets, now.markets, strict=True):
        reasons += _of_conditions(*pair)
    if then.superseded_release != now.superseded_release:
        reasons.append(f"It was made by release {then.superseded_release}, whose method has been corrected since.")
    return list(dict.fromkeys(reasons))


def _of_requests(then: Mapping[str, Specification], now: Mapping[str, Specification]) -> Iterator[str]:
    for names, what in (
        ([name for name in now if name not in then], "joined the window"),
        ([name for name in then if name not in now], "left the window"),
        ([name for name in then if now.get(name, then[name]) != then[name]], "changed what it does to the market"),
    ):
        if names:
            yield f"{listed(names)} {what}."


def _of_conditions(then: Conditions, now: Conditions) -> Iterator[str]:
    if then.baseline != now.baseline:
        yield from _of_baseline(then.baseline, now.baseline)
    if then.unknown != now.unknown:
        yield now.unknown or then.unknown
    if then.days != now.days and (gone := without(then.days, now.days)):
        days = listed(map(in_words, gone)) if len(gone) <= DAYS_NAMED else counted(len(gone), "day")
        yield f"The market data of {days} was corrected or withdrawn."
    if corrected := sorted(name for name, _ in then.production.items() - now.production.items()):
        days = listed(corrected) if len(corrected) <= DAYS_NAMED else counted(len(corrected), "session")
        yield f"Production's time of {days} was corrected or withdrawn."
    if then.completed != now.completed:
        yield f"Its market data has been declared {'a part of the' if now.completed else 'the whole'} market."
    if then.setup.version != now.setup.version:
        yield "The engine version changed."
    elif then.setup != now.setup:
        yield "The engine's hardware or parameters changed."
    if then.thresholds != now.thresholds:
        yield "The thresholds changed."
    if then.growth != now.growth:
        yield "The anticipated growth changed."


def _of_baseline(then: Sequence[Applied], now: Sequence[Applied]) -> Iterator[str]:
    alike = len(list(takewhile(bool, map(eq, then, now))))  # the oldest changes, which both have
    then, now = then[alike:], now[alike:]
    gained, lost = without(now, then), without(then, now)
    redated = [each for each in gained if any(each.operations == other.operations for other in lost)]
    if redated or not (gained or lost):
        yield "The accepted changes in its baseline go live on other days."
    if joined := without(gained, redated):
        yield f"Its baseline lacks {listed(joined)}, which will be in force by the go-live."
    if left := [each for each in lost if all(each.operations != other.operations for other in redated)]:
        yield f"Its baseline has {listed(left)}, which will not be in force at the go-live."


def without(these: Iterable[Any], those: Iterable[Any]) -> list[Any]:
    """Equal items count one by one: two requests may ask for the same, and a day may have several auctions."""
    left = list(these)
    for each in those:
        if each in left:
            left.remove(each)
    return left
