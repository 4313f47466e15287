"""What a new installation lacks before it can take a request to a decision."""

from typing import NamedTuple

from django.urls import reverse

from accounts.models import Algorithm, Invitation, Role, User
from assessment.market_data.models import DataSet
from core.action import general_path
from core.operator import operator
from core.wording import counted
from rfc.models import RegisterRow, Request
from voting.electorate import all_parties, parties_with_a_voter, present_seats
from voting.rules.tally import electorate_faults


class Need(NamedTuple):
    what: str
    why: str
    path: str
    met: bool
    optional: bool = False  # an installation can do without, so it does not keep the list on the page
    waits: bool = False  # it waits for other people, so the secretariat can go on meanwhile


def needs() -> list[Need]:
    """The steps of setting up, in order. The list is empty once every required step is done."""
    found = [
        Need(
            "Name the operator",
            "Its name, logo and contact go on pages, PDFs and mail. Do this before the invitations are sent.",
            general_path("set-operator"),
            operator() is not None,
            optional=True,
        ),
        _electorate(),
        _voters(),
        *_register(),
        Need(
            "Import market data",
            "Nothing can be assessed without it.",
            general_path("upload-data"),
            DataSet.objects.in_use().exists(),
        ),
    ]
    return [] if all(need.met or need.optional for need in found) else found


def _electorate() -> Need:
    faults = [electorate_faults(present_seats(algorithm)) for algorithm in Algorithm.values]
    why = "One workbook has the States, parties, vote shares and people. Its template has Europe's States."
    if all_parties() and all(faults):
        why = f"No ballot can open yet. {faults[0][0]}"
    return Need("Import the parties and their people", why, general_path("import-parties"), not all(faults))


def _voters() -> Need:
    """One voter is enough here: the grid of vote shares goes on showing who has none."""
    voting = {seat.party for algorithm in Algorithm.values for seat in present_seats(algorithm)}
    met = User.objects.filter(role=Role.VOTER).exists()
    invited = sum(not each.expired for each in Invitation.objects.filter(role=Role.VOTER))
    why = "Each NEMO and TSO needs one, who is invited by mail and makes their own account."
    if met or invited:
        why = (
            f"{len(voting & parties_with_a_voter())} of the {counted(len(voting), 'party', 'parties')} "
            "with a share have one so far, "
            f"and {counted(invited, 'invitation is', 'invitations are')} open."
        )
    path = reverse("vote-shares" if met or invited else "people")
    return Need("Have the voting members sign in", why, path, met, waits=bool(invited))


def _register() -> list[Need]:
    imported, lacking = RegisterRow.objects.exists(), Request.objects.lacking_operations().count()
    why = "If you kept requests before Changegate, send that workbook as it is. The open ones carry on here."
    found = [Need("Import your register", why, general_path("import-register"), imported, optional=True)]
    if imported:
        why = "An assessment runs them on market data, and a register has none."
        why += f" {counted(lacking, 'request still lacks', 'requests still lack')} them." * bool(lacking)
        what = "Enter the operations of the imported requests"
        found.append(Need(what, why, reverse("imported-requests"), not lacking, optional=True))
    return found
