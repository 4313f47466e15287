"""The sheet of people. Whoever has no account is invited, so that only they ever know their password."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from accounts.models import Invitation, Role, User
from accounts.services.people import require_fit
from core import tasks
from core.imports.cells import Record
from core.imports.preview import Count
from core.wording import counted, listed
from coupling.files.tabular.kinds import plain
from voting.parties.workbook.layouts import ROLES
from voting.parties.workbook.parties import blame
from voting.parties.workbook.plan import Plan, first_of, some

SECRETARIAT = "Secretariat"
ROLE_NAMES = {role.value: name for name, role in ROLES.items()}
# A domain that more bodies than this use is a provider's, and says nothing of who works where.
MOST_BODIES_A_DOMAIN = 3


class Person(NamedTuple):
    email: str
    first_name: str
    last_name: str
    party: str  # empty for the secretariat
    role: str

    @property
    def in_words(self) -> dict[str, str]:
        said = self._replace(party=self.party or SECRETARIAT, role=ROLE_NAMES[self.role])
        return {name.replace("_", " "): text for name, text in said._asdict().items()}


class Sheet:
    def __init__(self, plan: Plan) -> None:
        self.plan, self.count = plan, Count("people")
        self.party_names = {party.pk: name for name, party in plan.parties.items() if party.pk}
        accounts = list(User.objects.order_by("is_active", "pk"))  # of those with one address, an active one counts
        self.by_username = {each.username.lower(): each for each in accounts}
        self.by_address = {each.email.lower(): each for each in accounts if each.email}
        self.invited = {each.email.lower(): each for each in Invitation.objects.all()}
        # Everyone who would have access, or an invitation.
        self.after: dict[User | str, Person] = {each: self._stored(each) for each in accounts if each.is_active}
        self.after |= {address: self._stored(each) for address, each in self.invited.items()}
        self.seen: dict[object, Record] = {}
        self.entering: list[Person] = []  # new to their role or party
        self.put_off: list[str] = []
        self.gone: list[str] = []

    def _stored(self, row: User | Invitation) -> Person:
        return Person(row.email, row.first_name, row.last_name, self.party_names.get(row.party_id or 0, ""), row.role)

    def examine(self, records: Sequence[Record]) -> None:
        plan = self.plan
        plan.preview.counts.append(self.count)
        listing = plan.listing("People", "Email", "First name", "Last name", "Party", "Role", "What happens")
        for record in records:
            account, party = self._account(record), self._party(record)
            if party is None or not record["Role"] or record.is_faulty("Email") or record.is_faulty("Username"):
                continue
            invitation = None if account and account.is_active else self.invited.get((record["Email"] or "").lower())
            known = invitation or account
            before = self._stored(known) if known else Person("", "", "", "", "")
            email = (
                before.email if (record["Email"] or before.email).lower() == before.email.lower() else record["Email"]
            )
            names = record["First name"] or before.first_name, record["Last name"] or before.last_name
            person = Person(email, *names, party, ROLES[record["Role"]].value)
            if account and not invitation:
                outcome = self._with_account(record, account, person)
            else:
                outcome = self._without_account(record, invitation, person)
            listing.append([*person.in_words.values(), outcome])
        self._say()

    def _account(self, record: Record) -> User | None:
        address, username = (record["Email"] or "").lower(), (record["Username"] or "").lower()
        holder, named = self.by_address.get(address), self.by_username.get(username)
        if not (address or named):
            record.fault("Email", "is empty. Add someone with no mailbox under People")
        elif named and holder and holder.is_active and holder != named and named.email.lower() != address:
            record.fault("Email", f"the account {holder.username} already has this address")
        elif named:
            first_of(self.seen, named, record, "Username", named.username)
            if address and address != named.email.lower():
                first_of(self.seen, address, record, "Email", address)
        elif first_of(self.seen, address, record, "Email", address) and holder:
            first_of(self.seen, holder, record, "Email", f"the account {holder.username}")
        return named or holder

    def _party(self, record: Record) -> str | None:
        """None if it is faulty."""
        role = ROLES.get(record["Role"])
        if role in (Role.SECRETARIAT, None) and plain(record["Party"] or SECRETARIAT) == plain(SECRETARIAT):
            return None if record.is_faulty("Party") else ""
        if (name := self.plan.party_names.in_cell(record, "Party")) and role and self.plan.parties[name].kind:
            blame(record, "Party", lambda: require_fit(role, self.plan.parties[name]))
        return None if record.is_faulty("Party") else name

    def _with_account(self, record: Record, account: User, person: Person) -> str:
        plan, before, label = self.plan, self._stored(account), account.email or account.username
        if not account.is_active:
            self.count.already_there += 1
            self.gone += [] if record["Has left"] else [label]
            return "Has left"
        if account == plan.actor and (record["Has left"] or person.role != Role.SECRETARIAT):
            column = "Has left" if record["Has left"] else "Role"
            record.fault(column, "you cannot take your own rights away. Ask a colleague in the secretariat")
        if record["Has left"]:
            plan.compare(self.count, label, {"access": "Can sign in"}, {"access": "Has left"})
            plan.leavers.append(account)
            del self.after[account]
            return "Loses access"
        if person.party != before.party and before.email and person.email == before.email:
            record.fault(
                "Party",
                f"this address has an account for {before.party or 'the secretariat'}, which could read the new "
                f"party's mail. To move the person, give their new address, and the username {account.username}",
            )
        self._enter(account, before, person)
        if not plan.compare(self.count, label, before.in_words, person.in_words):
            return "Has an account"
        plan.accounts_to_save.append((account, person._asdict()))
        return "Account changes"

    def _without_account(self, record: Record, invitation: Invitation | None, person: Person) -> str:
        plan, address = self.plan, person.email.lower()
        if invitation and record["Has left"]:
            plan.compare(self.count, person.email, {"invitation": "Sent"}, {"invitation": "Withdrawn"})
            plan.to_withdraw.append(invitation)
            del self.after[address]
            return "Invitation is withdrawn"
        if record["Has left"] or record["Invite"] is False:
            self.put_off.append(person.email)
            return "Left out"
        before = self._stored(invitation) if invitation else None
        self._enter(address, before, person)
        if not (invitation and before):
            self.count.new += 1
        else:
            old = before.in_words | {"invitation": "Expired" if invitation.expired else "Sent"}
            new = person.in_words | {"invitation": "Sent again" if invitation.expired or person != before else "Sent"}
            if not plan.compare(self.count, person.email, old, new):
                return "Invited already"
        plan.to_invite.append(person._asdict())
        return "Is invited"

    def _enter(self, key: User | str, before: Person | None, person: Person) -> None:
        self.after[key] = person
        if not before or (before.email, before.party, before.role) != (person.email, person.party, person.role):
            self.entering.append(person)

    def _say(self) -> None:
        plan, notes = self.plan, self.plan.preview.notes
        keepers = [key for key, each in self.after.items() if isinstance(key, User) and each.role == Role.SECRETARIAT]
        if not keepers and User.objects.filter(role=Role.SECRETARIAT, is_active=True).exists():
            plan.preview.faults.append("The file would leave the secretariat with no account.")
        if plan.to_invite and not tasks.sends_mail():
            notes.append("This installation sends no mail yet. 'Invite again', under People, shows a person's link.")
        if self.put_off:
            notes.append(f"As the file says, these are not invited: {some(self.put_off)}.")
        if self.gone:
            notes.append(f"These have left, and are not invited again: {some(self.gone)}. Invite them under People.")
        unlisted = [key for key in self.after if key not in self.seen and key != plan.actor]
        plan.note_unlisted("people", (self.after[key].email or str(key) for key in unlisted))
        voters = {person.party for person in self.after.values() if person.role == Role.VOTER}
        if silent := sorted(plan.voting - voters):
            notes.append(
                f"{counted(len(silent), 'party', 'parties')} with a share would have no voter: {some(silent)}."
            )
        if overseers := [each.email for each in self.entering if each.role in (Role.SECRETARIAT, Role.REGULATOR)]:
            plan.preview.queries.append(f"These would see every party's order books: {listed(overseers)}.")
        plan.preview.queries += self._shared_domains()

    def _shared_domains(self) -> list[str]:
        """Someone who is put with the wrong party would read its drafts."""
        bodies: dict[str, Counter[str]] = defaultdict(Counter)
        for person in self.after.values():
            bodies[_domain(person)][person.party or "the secretariat"] += 1
        queries = []
        for domain in dict.fromkeys(map(_domain, self.entering)):
            if domain and 1 < len(bodies[domain]) <= MOST_BODIES_A_DOMAIN:
                users = listed(f"{body} ({count})" for body, count in bodies[domain].items())
                queries.append(f"Addresses at {domain} are given to {users}. Is each person with the right party?")
        return queries


def _domain(person: Person) -> str:
    return person.email.rpartition("@")[2].lower()


def examine(plan: Plan, records: Sequence[Record]) -> None:
    Sheet(plan).examine(records)
