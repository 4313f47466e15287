"""Accounts, and taking their access away."""

from typing import Any

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.db.models import F, Q

from accounts.models import Party, Role, User
from accounts.services.directory import save
from core import notices
from core.audit import EventKind
from core.errors import RefusedError
from core.service import secretariat, secretariat_or_server, service

LEFT = EventKind("person.left", "Recorded that {name} has left {party}.")
SIGNED_OUT = EventKind("person.signed_out", "Ended every session and token of {name}.")
FACTOR_RESET = EventKind("second_factor.reset", "Removed the second factor of {name}.")


def _not_oneself(actor: User | None, person: User) -> None:
    if person == actor:
        raise RefusedError("You cannot do this to your own account. Ask a colleague in the secretariat.")


def _active(actor: User | None, person: User) -> None:
    if not person.is_active:
        raise RefusedError("This account cannot sign in any more.")


def _has_second_factor(actor: User | None, person: User) -> None:
    if not person.has_second_factor:
        raise RefusedError("This account has no second factor.")


@service(secretariat_or_server)
def save_person(actor: User | None, person: User | None = None, *, password: str = "", **fields: Any) -> User:
    if person is None and not password:
        raise RefusedError("A new account needs a password.", field="password")
    before = person and (person.party, person.role, person.is_active)
    person = person or User()
    old_address = person.email
    if password:
        set_password(person, password)
    require_free_username(fields.get("username", person.username), person)
    require_fit(fields.get("role", person.role), fields.get("party", person.party))
    save(actor, person, fields)
    if person == actor and not (person.is_secretariat and person.is_active):
        raise RefusedError(
            "You cannot take your own rights away. Ask a colleague in the secretariat.",
            field="is_active" if person.is_secretariat else "role",
        )
    if before and before != (person.party, person.role, person.is_active):
        # A promotion too: a token made with a password alone must not come to vote.
        _end_access(person)
        if before[0] != person.party:
            _leave_party(person)
            if old_address and person.email.lower() == old_address.lower():
                _forget_address(actor, person)
    return person


@service(secretariat_or_server, _not_oneself, _active)
def record_leaving(actor: User | None, person: User) -> None:
    """The account stays, because the record names it."""
    person.is_active = False
    person.set_unusable_password()
    person.save()
    person.authenticator_set.all().delete()  # type: ignore[attr-defined]
    _end_access(person)
    _leave_party(person)
    LEFT.record(actor, person, name=str(person), party=person.body)


@service(secretariat, _not_oneself, _active)
def sign_out_everywhere(actor: User, person: User) -> None:
    _end_access(person)
    SIGNED_OUT.record(actor, person, name=str(person))
    notices.notify(Q(pk=person.pk), "The secretariat has ended your sessions and revoked your tokens.", "/accounts/")


@service(secretariat_or_server, _not_oneself, _has_second_factor)
def reset_second_factor(actor: User | None, person: User) -> None:
    """Whoever runs the server may too, since the last member of the secretariat can also lose a phone."""
    person.authenticator_set.all().delete()  # type: ignore[attr-defined]
    end_sessions(person)
    FACTOR_RESET.record(actor, person, name=str(person))
    text = "Your second factor has been removed. If you did not ask for this, tell the secretariat."
    notices.notify(Q(pk=person.pk), text, "/accounts/")


def end_sessions(person: User) -> None:
    User.objects.filter(pk=person.pk).update(sessions_ended=F("sessions_ended") + 1)
    person.refresh_from_db(fields=["sessions_ended"])


def _end_access(person: User) -> None:
    end_sessions(person)
    person.tokens.all().delete()
    person.invitations_sent.all().delete()  # whoever sent one has seen its link


def _leave_party(person: User) -> None:
    person.notices.all().delete()  # they quote the party's drafts
    person.socialaccount_set.all().delete()  # type: ignore[attr-defined]


def _forget_address(actor: User | None, person: User) -> None:
    """The old party can read that mailbox, and with it the new party's notices and any link to a new password."""
    text = f"{person} has changed party, and gets no mail until you enter an address. It was {person.email}."
    save(actor, person, {"email": ""})
    notices.notify(Q(pk=actor.pk) if actor else notices.SECRETARIAT, text, person.get_absolute_url())


def set_password(person: User, password: str) -> None:
    try:
        validate_password(password, person)
    except ValidationError as error:
        raise RefusedError(" ".join(error.messages), field="password") from None
    person.set_password(password)


def require_free_username(username: str, person: User) -> None:
    if User.objects.filter(username__iexact=username).exclude(pk=person.pk).exists():
        raise RefusedError("Another account has this username.", field="username")


def require_fit(role: str, party: Party | None) -> None:
    if (role == Role.SECRETARIAT) != (party is None):
        raise RefusedError("The secretariat belongs to no party, and everyone else to one.", field="party")
    if party and (role == Role.REGULATOR) != (party.kind == Party.Kind.REGULATOR):
        raise RefusedError("Regulators belong to a regulator; staff and voters to a NEMO or TSO.", field="party")
