from accounts import forms
from accounts.models import Invitation, MemberState, Party, Scope, User
from accounts.services import directory, invitations, operator, people, tokens
from core.action import Action, Place

GENERAL = [
    Action(
        "add-party",
        "Add a party",
        directory.save_party,
        forms.PartyForm,
        explanation="A NEMO or TSO can vote once you have set its vote shares.",
        done="{} is added.",
    ),
    Action(
        "add-state",
        "Add a State",
        directory.save_state,
        forms.StateForm,
        scope=Scope.ALL,
        explanation="Add each State whose NEMOs and TSOs vote. Then give the parties their vote shares.",
        done="{} is added.",
    ),
    Action(
        "set-operator",
        "Name the operator",
        operator.set_operator,
        forms.OperatorForm,
        "Its name, logo and contact appear on every page and PDF, and its name and contact in every mail. Reports that "
        "are already published stay as they are.",
        done="The operator is {}.",
        scope=Scope.ALL,
    ),
    Action(
        "invite",
        "Invite a person",
        invitations.invite,
        forms.InvitationForm,
        f"They get a link by mail, which works once and for {invitations.VALID_DAYS} days, and choose how to sign in.",
        "{0.email} is invited. If mail does not reach them, give them this link, which is not shown again: {0.link}",
        scope=Scope.ALL,
    ),
    Action(
        "renew-invitations",
        "Send the expired ones again",
        invitations.renew_expired,
        explanation="Everyone whose invitation has expired is mailed a new link. First withdraw those that you no "
        "longer want.",
        done="Invitations sent again: {}.",
        then="people",
        scope=Scope.ALL,
    ),
    Action(
        "add-person",
        "Add a person",
        people.save_person,
        forms.PersonForm,
        "For an account with no mailbox, such as a program's. Invite everyone else, so that only they know their "
        "password.",
        scope=Scope.ALL,
        done="The account is made.",
    ),
]

ON_PARTY = [
    Action("edit", "Edit the party", directory.save_party, forms.PartyForm, done="The party is saved."),
    Action(
        "set-dates",
        "Joining and leaving",
        directory.save_party,
        forms.MembershipForm,
        "Outside these dates the party has no vote and bears no common costs. Give its shares to others from the same "
        "day. Its people keep their accounts until you record that they have left.",
        scope=Scope.ALL,
        done="The dates are saved.",
    ),
]

ON_PERSON = [
    Action(
        "edit",
        "Edit the account",
        people.save_person,
        forms.PersonForm,
        "A change of role or party ends the person's sessions and tokens at once. With a new party, enter the email "
        "address that they have there: the old one is removed.",
        scope=Scope.ALL,
        done="The account is saved.",
    ),
    Action(
        "sign-out",
        "End sessions and tokens",
        people.sign_out_everywhere,
        explanation="For a lost laptop or a leaked token. The person can sign in again.",
        done="Their sessions and tokens no longer work.",
        scope=Scope.ALL,
    ),
    Action(
        "reset-second-factor",
        "Remove the second factor",
        people.reset_second_factor,
        explanation="For someone who has lost both their phone and their recovery codes. First make sure who is "
        "asking, by calling a number that you already know.",
        done="They can now sign in without a code, and set up a new second factor.",
        scope=Scope.ALL,
    ),
    Action(
        "leave",
        "Record that they have left",
        people.record_leaving,
        explanation="Their password, sessions, tokens and notices end at once. Their party keeps its drafts, and the "
        "votes that they cast for it stand.",
        done="They no longer have access.",
        scope=Scope.ALL,
    ),
]

PLACES = [
    Place("party", "parties", ON_PARTY, lambda user: Party.objects.all()),
    Place(
        "state",
        "states",
        [
            Action(
                "edit",
                "Edit the State",
                directory.save_state,
                forms.RevisionForm,
                scope=Scope.ALL,
                done="The State is saved.",
            )
        ],
        lambda user: MemberState.objects.all(),
    ),
    Place(
        "person", "people", ON_PERSON, lambda user: User.objects.all() if user.is_secretariat else User.objects.none()
    ),
    Place(
        "invitation",
        "invitations",
        [
            Action(
                "withdraw",
                "Withdraw the invitation",
                invitations.withdraw,
                done="Its link no longer works.",
                scope=Scope.ALL,
            )
        ],
        lambda user: Invitation.objects.all() if user.is_secretariat else Invitation.objects.none(),
    ),
    Place(
        "token",
        "tokens",
        [
            Action(
                "revoke",
                "Revoke the token",
                tokens.revoke_token,
                done="The token no longer works.",
                explanation="Whatever uses it stops working at once. This cannot be undone.",
            )
        ],
        lambda user: user.tokens.all(),
    ),
]
