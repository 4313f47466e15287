from accounts import forms, services
from accounts.action import Action, Place
from accounts.models import MemberState, User

GENERAL = [
    Action("add-party", "Add a party", services.save_party, forms.PartyForm),
    Action("add-state", "Add a State", services.save_state, forms.StateForm),
    Action("add-person", "Add a person", services.save_person, forms.PersonForm),
]

ON_PARTY = [Action("edit", "Edit the party", services.save_party, forms.PartyForm)]

PLACES = [
    Place(
        "state",
        "states",
        [Action("edit", "Edit the State", services.save_state, forms.StateForm)],
        lambda user: MemberState.objects.all(),
    ),
    Place(
        "person",
        "people",
        [Action("edit", "Edit the account", services.save_person, forms.PersonForm)],
        lambda user: User.objects.all() if user.is_secretariat else User.objects.none(),
    ),
    Place(
        "token",
        "tokens",
        [Action("revoke", "Revoke the token", services.revoke_token, done="The token no longer works.")],
        lambda user: user.tokens.all(),
    ),
]
