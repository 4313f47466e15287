"""What a new installation lacks before it can take a request to a decision."""

from typing import NamedTuple

from django.urls import reverse

from accounts.models import Algorithm, MemberState, Role, User
from assessment.market_data.models import DataSet
from core.action import general_path
from voting.electorate import present_seats
from voting.rules.tally import electorate_faults


class Need(NamedTuple):
    what: str
    why: str
    path: str
    met: bool


def needs() -> list[Need]:
    """In the order to meet them, and none once all are met."""
    found = [
        Need(
            "Add the States",
            "Their populations weigh the votes.",
            general_path("add-state"),
            MemberState.objects.exists(),
        ),
        Need(
            "Add the parties, with their vote shares",
            "No ballot can open until NEMOs and TSOs hold whole votes.",
            reverse("parties"),
            any(not electorate_faults(present_seats(algorithm)) for algorithm in Algorithm.values),
        ),
        Need(
            "Invite the people",
            "Each NEMO and TSO needs a voting member. This counts as done once one has an account.",
            reverse("people"),
            User.objects.filter(role=Role.VOTER).exists(),
        ),
        Need(
            "Import market data",
            "Nothing can be assessed without it.",
            general_path("upload-data"),
            DataSet.objects.in_use().exists(),
        ),
    ]
    return [] if all(need.met for need in found) else found
