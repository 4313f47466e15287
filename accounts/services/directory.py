"""States and parties."""

from typing import Any, TypeVar

from django.db.models import Model

from accounts.models import MemberState, Party, User
from core.audit import EventKind
from core.errors import RefusedError
from core.service import secretariat, service

Kept = TypeVar("Kept", bound=Model)

SAVED = EventKind("directory.saved", "Saved {name}.")


@service(secretariat)
def save_state(actor: User, state: MemberState | None = None, **fields: Any) -> MemberState:
    return save(actor, state or MemberState(), fields)


@service(secretariat)
def save_party(actor: User, party: Party | None = None, **fields: Any) -> Party:
    if party and fields.get("kind", party.kind) != party.kind:
        raise RefusedError("A party keeps its kind, because votes and costs depend on it.", field="kind")
    return save(actor, party or Party(), fields)


def save(actor: User, kept: Kept, fields: dict[str, Any]) -> Kept:
    for name, value in fields.items():
        setattr(kept, name, value)
    kept.full_clean()
    kept.save()
    SAVED.record(actor, kept, name=str(kept), fields={name: str(value) for name, value in fields.items()})
    return kept
