from accounts.models import Scope
from core.action import Action
from voting.parties import forms, services
from voting.parties.workbook.importing import PARTIES

GENERAL = [PARTIES.upload]
PLACES = [PARTIES.place]

ON_PARTY = [
    Action(
        "set-shares",
        "Set vote shares",
        services.set_shares,
        forms.SharesForm,
        "The party's part of each State's one vote, such as 1, 0.25 or 1/3. "
        "The NEMOs' shares of a State must add up to 1, and so must the TSOs'.",
        template="voting/set_shares.html",
        scope=Scope.ALL,
        done="The vote shares are saved.",
    )
]
