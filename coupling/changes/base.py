"""All that an operation can say of itself. The defaults are those of one that changes nothing."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING, Any, ClassVar, Literal

import msgspec
import numpy as np
from msgspec import Struct, structs

from coupling.changes.counts import Counts, Usage
from coupling.changes.fields import labelled, table_fields
from coupling.changes.reserves.carrying import carried
from coupling.session import Session
from coupling.tables import Bools

if TYPE_CHECKING:  # `coupling.continuous` imports the generator, which applies operations
    from coupling.changes.supplied.packed import Summary
    from coupling.continuous.events import Stream

Values = Mapping[str, Any]  # by the names of an operation's attributes


@dataclass(frozen=True)
class Claim:
    """What an operation does to a subject. Conflicts are found between claims on the same subject."""

    act: Literal["needs", "adds to", "creates", "sets", "removes", "merges", "withdraws", "replaces"]
    subject: str
    scope: tuple[str, ...] | None = None  # zones, or a line's id; None is all of them
    value: str = ""

    def meets(self, other: "Claim") -> bool:
        """Whether the two have a place in common."""
        return not (self.scope and other.scope) or not set(self.scope).isdisjoint(other.scope)


@dataclass(frozen=True)
class Fault:
    """A broken rule that the fields' types cannot state."""

    field: str | None  # beside which the editor shows it
    in_file: str
    in_editor: str = ""


class BaseOperation(Struct, frozen=True, forbid_unknown_fields=True, tag_field="op"):
    """A subclass with a `title` is an operation. Its `__str__` says in a sentence what it does.

    Its JSON is stored, compared and hashed, and seeds its random draws. So a field that is added after its release
    must default to `msgspec.UNSET`, which the JSON leaves out.
    """

    title: ClassVar[str]
    explanation: ClassVar[str]  # what the assessment does to each stored day
    heading: ClassVar[str] = "Other"  # under which the editor offers it
    position: ClassVar[int] = 999  # among the editor's buttons
    field_order: ClassVar[tuple[str, ...]] = ()  # those that the editor shows first
    new_zone_field: ClassVar[Literal["", "new_zone", "into"]] = ""  # requests are indexed by these names
    in_auctions: ClassVar[bool] = True
    in_continuous_trading: ClassVar[bool] = True
    not_previewed: ClassVar[str] = ""  # why the preview does not apply it

    def __post_init__(self) -> None:
        for fault in self.faults(structs.asdict(self)):
            raise ValueError(fault.in_file)

    @classmethod
    def faults(cls, values: Values) -> Iterator[Fault]:
        yield from ()

    @classmethod
    def implied(cls, values: Values) -> Values:
        """The values of hidden fields, given those that the editor asks for."""
        return {}

    def acts_on(self, *, continuous: bool) -> bool:
        return self.in_continuous_trading if continuous else self.in_auctions

    def apply(self, session: Session, seed: int) -> Session:
        return carried(session, self.on_session(session, self.random(session, seed)))

    def on_session(self, session: Session, random: np.random.Generator) -> Session:
        """It leaves `session` as it was, and passes over a zone that the session lacks."""
        return session

    def on_stream(self, stream: "Stream", seed: int) -> "Stream":
        return stream

    def random(self, session: Session, seed: int) -> np.random.Generator:
        """A generator for each day and operation, so that a request draws the same alone and combined with others."""
        digest = hashlib.sha256(msgspec.json.encode([seed, session.delivery_day, self])).digest()
        return np.random.default_rng(int.from_bytes(digest))

    @property
    def makes_up_orders(self) -> bool:
        """Whether it invents orders, or their prices or volumes. What those do to surplus and prices is no forecast."""
        return False

    @property
    def changes_topology(self) -> bool:
        return False

    def named_zones(self) -> Iterator[tuple[str, str]]:
        """Each zone that the operation needs, with the field that names it."""
        for field, label in labelled(type(self)):
            if label.offers == "zones" and (value := getattr(self, field.name)):
                if isinstance(value, str):
                    yield value, field.encode_name
                else:
                    yield from ((zone, f"{field.encode_name}[{number}]") for number, zone in enumerate(value))

    def new_zones(self) -> Iterator[tuple[str, str]]:
        """Each zone that it creates, with the field that names it."""
        if self.new_zone_field:
            yield getattr(self, self.new_zone_field), self.new_zone_field

    def tables(self) -> dict[str, str]:
        """The hash of each supplied table that it names, by the field's name."""
        return {name: digest for name in table_fields(type(self)) if (digest := getattr(self, name))}

    @classmethod
    def from_table(cls, values: Values, summary: "Summary") -> Values:
        """The values of fields that were left out, and that the table gives."""
        return {}

    def table_faults(self, summary: "Summary") -> Iterator[Fault]:
        yield from ()

    def days_lacking(self, summary: "Summary", stored: Iterable[date]) -> list[date]:
        """The stored days on which it could not be applied, since its table lacks them."""
        return []

    def in_baseline(self) -> "BaseOperation":
        """What later assessments start from, once it is accepted."""
        return self

    def for_preview(self) -> "BaseOperation":
        """What a preview applies in its place, where it would bring in or single out real orders."""
        return self

    def ended_zones(self) -> tuple[str, ...]:
        return ()

    def claims(self) -> Iterator[Claim]:
        """Besides needing its named zones and creating its new ones."""
        yield from ()

    def project(self, counts: Counts) -> None:
        """Change the counts of orders as it would change a day's."""

    def added_products(self) -> set[str]:
        """Those of which it may bring orders or constraints into a session that has none."""
        return set()

    def changed_products(self) -> set[str]:
        """Those whose counts it may change."""
        return self.added_products()

    def why_untested(self, usages: Sequence[Usage], earlier: Sequence["BaseOperation"]) -> str | None:
        """Why it would find nothing to change in days with these totals, after the `earlier` operations."""
        return None

    def preview_note(self, after: Session) -> str:
        return ""


class UsageOperation(BaseOperation, frozen=True):
    """One on a product or a type of order, in some zones."""

    if TYPE_CHECKING:  # each subclass declares them, in the order of its own JSON

        @property
        def product(self) -> str: ...
        @property
        def zones(self) -> tuple[str, ...] | None: ...

    @property
    def subject(self) -> str:
        """The key of usage under which the orders that it acts on are counted."""
        return self.product


def repeated_zones(values: Values) -> Iterator[Fault]:
    if len(set(values["zones"])) < len(values["zones"]):
        yield Fault("zones", "'zones' names a zone twice")


def in_zones(session: Session, names: Sequence[str] | None) -> Bools:
    """A flow-based region's id stands for its zones, as it does in the counts of usage."""
    chosen = np.isin(session.zones.id, names or session.zones.id)
    for region in session.regions:
        chosen[region.zones] |= region.id in (names or ()) and region.id not in session.zones.id
    return chosen
