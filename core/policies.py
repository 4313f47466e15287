"""Figures that the regulation leaves to contracts: each has a default, and versions with a start date."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Any, Generic, TypeVar

import msgspec

from accounts import clock
from accounts.models import Algorithm, PolicyVersion, User, timeframe_of
from core.audit import EventKind
from core.errors import RefusedError
from core.memo import remembered
from core.service import secretariat, service
from core.wording import in_words

Values = TypeVar("Values")

DEFAULT_LABEL = "default, not from the regulation"
CHANGED = EventKind("policy.changed", "Set version {version} of the {title}, from {starts_on:day}.")


@dataclass(frozen=True)
class Version(Generic[Values]):
    values: Values
    number: int = 0  # 0 is the default
    starts_on: date | None = None

    @property
    def label(self) -> str:
        return f"version {self.number}, from {in_words(self.starts_on)}" if self.starts_on else DEFAULT_LABEL


@dataclass(frozen=True)
class Policy(Generic[Values]):
    name: str
    title: str
    default: Callable[[str], Values]  # of the algorithm
    algorithms: tuple[str, ...] = tuple(Algorithm.values)  # those that have it

    def versions(self, algorithm: str, before: datetime | None = None) -> list[Version[Values]]:
        """The default, then every version by its start date. Of two with one date, the one set last comes last."""
        algorithm = timeframe_of(algorithm)
        default = self.default(algorithm)
        own = [each for each in _all_stored() if (each.name, each.algorithm) == (self.name, algorithm)]
        stored = [each for each in own if not before or each.created_at < before]
        return [
            Version(default),
            *(Version(msgspec.convert(each.values, type(default)), each.version, each.starts_on) for each in stored),
        ]

    def in_force(self, algorithm: str, before: datetime | None = None) -> Version[Values]:
        """Now, or just before that moment."""
        day = clock.day_of(before - timedelta.resolution) if before else clock.today()
        return version_on(day, self.versions(algorithm, before))

    def on(self, algorithm: str, day: date) -> Version[Values]:
        return version_on(day, self.versions(algorithm))


def version_on(day: date, versions: Sequence[Version[Values]]) -> Version[Values]:
    """Of a policy's `versions`, the one with the latest start date that has come by then."""
    return [version for version in versions if (version.starts_on or day) <= day][-1]


@remembered
def _all_stored() -> list[PolicyVersion]:
    """They are few, and most pages need several."""
    return list(PolicyVersion.objects.order_by("starts_on", "version"))


@service(secretariat)
def set_policy(actor: User, *, policy: Policy[Any], algorithm: str, starts_on: date, values: object) -> PolicyVersion:
    if algorithm not in policy.algorithms:
        raise RefusedError("This setting is not one of that algorithm's.")
    if starts_on < clock.today():
        raise RefusedError("A version cannot start in the past: decisions keep the one they had.", field="starts_on")
    version = PolicyVersion.objects.create(
        name=policy.name,
        algorithm=algorithm,
        version=len(policy.versions(algorithm)),
        starts_on=starts_on,
        values=msgspec.to_builtins(values),
    )
    title = f"{Algorithm(algorithm).label} {policy.title}".lower()
    CHANGED.record(actor, version, version=version.version, title=title, starts_on=starts_on, values=version.values)
    return version
