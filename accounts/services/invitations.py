"""Nobody signs up: the secretariat invites a person into a role and a party."""

from datetime import timedelta

from django.core import signing
from django.db.models import Q

from accounts import clock
from accounts.models import Invitation, Party, Role, User
from accounts.services import people
from core import notices, tasks
from core.audit import EventKind
from core.errors import RefusedError
from core.service import locked, queue_on_commit, secretariat, secretariat_or_server, service

VALID_DAYS = 7

INVITED = EventKind("invitation.sent", "Invited {email} to {party}, as: {role}.")
WITHDRAWN = EventKind("invitation.withdrawn", "Withdrew the invitation of {email}.")
ACCEPTED = EventKind("invitation.accepted", "Accepted the invitation that {inviter} sent to {email}.")


@service(secretariat_or_server)
def invite(actor: User | None, *, email: str, role: str, party: Party | None = None, **names: str) -> Invitation:
    """Takes the place of an earlier invitation to the same address."""
    people.require_fit(role, party)
    if holder := User.objects.filter(email__iexact=email, is_active=True).first():
        raise RefusedError(f"The account {holder.username} already has this address.", field="email")
    earlier = Invitation.objects.filter(email__iexact=email)
    if not names and (last := earlier.first()):
        names = {"first_name": last.first_name, "last_name": last.last_name}
    earlier.delete()
    expires_on = clock.today() + timedelta(days=VALID_DAYS)
    invitation = Invitation.objects.create(
        email=email, role=role, party=party, invited_by=actor, expires_on=expires_on, **names
    )
    INVITED.record(actor, invitation, email=email, role=Role(role).label, party=invitation.body)
    queue_on_commit(tasks.send_mail)
    return invitation


def _some_expired(actor: User) -> None:
    if not Invitation.objects.filter(expires_on__lt=clock.today()).exists():
        raise RefusedError("No invitation has expired.")


@service(secretariat, _some_expired)
def renew_expired(actor: User) -> int:
    """Send each expired invitation again, unless its address has an account by now. Returns how many were sent."""
    taken = {address.lower() for address in User.objects.filter(is_active=True).values_list("email", flat=True)}
    expired = Invitation.objects.filter(expires_on__lt=clock.today()).select_related("party")
    wanted = [each for each in expired if each.email.lower() not in taken]
    for each in wanted:
        invite(actor, email=each.email, role=each.role, party=each.party)
    return len(wanted)


@service(secretariat_or_server)
def withdraw(actor: User | None, invitation: Invitation) -> None:
    WITHDRAWN.record(actor, invitation, email=invitation.email)
    invitation.delete()


def find(secret: str) -> Invitation | None:
    """The open invitation whose link holds this secret."""
    try:
        key = Invitation.signer().unsign(secret)
    except signing.BadSignature:
        return None
    return Invitation.objects.filter(key=key, expires_on__gte=clock.today()).first()


def accept(secret: str, *, username: str, first_name: str = "", last_name: str = "", password: str | None) -> User:
    """Make the account. It has no password if its owner signs in through their organisation."""
    with locked():
        if not (invitation := find(secret)):
            raise RefusedError("This invitation has been used or withdrawn, or has expired.")
        person = User(username=username, first_name=first_name, last_name=last_name)
        person.email, person.role, person.party = invitation.email, invitation.role, invitation.party
        people.require_free_username(username, person)
        if password is None:
            person.set_unusable_password()
        else:
            people.set_password(person, password)
        person.full_clean()
        person.save()
        ACCEPTED.record(person, person, email=person.email, inviter=str(invitation.invited_by or "the server"))
        whose, who = ("your", Q(pk=invitation.invited_by_id)) if invitation.invited_by else ("an", notices.SECRETARIAT)
        text = f"{person} ({person.email}) has accepted {whose} invitation to {person.body}."
        notices.notify(who, text, person.get_absolute_url(), but=person)
        invitation.delete()
    return person
