"""States and parties."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any, TypeVar

from django.db.models import Model

from accounts import clock
from accounts.dated import ALWAYS, revised
from accounts.models import Figures, MemberState, Party, User
from core.audit import EventKind
from core.errors import RefusedError
from core.service import secretariat_or_server, service

Kept = TypeVar("Kept", bound=Model)

SAVED = EventKind("directory.saved", "Saved {name}.")
REVISED = EventKind("state.revised", "Revised the figures of {name}.")

NO_FIGURES = Figures(0, Decimal(0))


@service(secretariat_or_server)
def save_state(
    actor: User | None, state: MemberState | None = None, *, starts_on: date | None = None, **fields: Any
) -> MemberState:
    """Revisions that are set for a later day stay."""
    if state is None:
        return save(actor, MemberState(), fields)
    day, stored = require_not_past(starts_on), state.dated_figures
    figures = state.figures_on(day)._replace(**{name: fields.pop(name) for name in Figures._fields if name in fields})
    if (after := revised(stored, stored | {day: figures}, clock.today(), NO_FIGURES)) != stored:
        revise_state(actor, state, figures=after)
    return save(actor, state, fields)


@service(secretariat_or_server)
def revise_state(actor: User | None, state: MemberState, *, figures: Mapping[date, Figures]) -> None:
    """By start date, as `accounts.dated.revised` gives them."""
    revisions = {day: each._asdict() for day, each in figures.items() if day != ALWAYS}
    state.revisions.all().delete()
    for day, each in revisions.items():
        state.revisions.create(starts_on=day, **each)
    recorded = {day.isoformat(): {name: str(value) for name, value in each.items()} for day, each in revisions.items()}
    REVISED.record(actor, state, name=state.name, figures=recorded)


def require_not_past(starts_on: date | None) -> date:
    if starts_on and starts_on < clock.today():
        raise RefusedError("This cannot start in the past, since decisions keep their weights.", field="starts_on")
    return starts_on or clock.today()


@service(secretariat_or_server)
def save_party(actor: User | None, party: Party | None = None, **fields: Any) -> Party:
    party = party or Party()
    require_kind(party, fields.get("kind", party.kind))
    require_order(fields.get("joins_on", party.joins_on), fields.get("leaves_on", party.leaves_on))
    return save(actor, party, fields)


def require_kind(party: Party, kind: str) -> None:
    if party.pk and kind != party.kind and not (party.colleges and kind == Party.Kind.BOTH):
        cause = "A party keeps its kind, because votes and costs depend on it. A NEMO or a TSO can only become both."
        raise RefusedError(cause, field="kind")


def require_order(joins_on: date | None, leaves_on: date | None) -> None:
    if joins_on and leaves_on and leaves_on <= joins_on:
        raise RefusedError("A party must join before it leaves.", field="leaves_on")


def save(actor: User | None, kept: Kept, fields: dict[str, Any]) -> Kept:
    for name, value in fields.items():
        setattr(kept, name, value)
    kept.full_clean()
    kept.save()
    SAVED.record(actor, kept, name=str(kept), fields={name: str(value) for name, value in fields.items()})
    return kept
