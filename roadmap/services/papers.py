"""What editions and programmes share: their year, their ballot, and the news that they are agreed."""

from datetime import date

from django.db.models import Q

from accounts import clock
from accounts.models import User
from core import notices
from core.errors import RefusedError
from roadmap import events
from roadmap.models import Edition, Programme
from voting.models import Ballot
from voting.services.ballots import open_paper_ballot


def require_near(year: int) -> None:
    """Next year's is the one that is due, and this year's can be made up for."""
    present = clock.today().year
    if year not in (present, present + 1):
        raise RefusedError(f"Choose {present} or {present + 1}.", field="year")


def put_to_ballot(actor: User, paper: Edition | Programme, reasons: str, closes_on: date) -> Ballot:
    path = paper.get_absolute_url()
    ballot = open_paper_ballot(
        actor, paper.algorithm, title=str(paper), path=path, reasons=reasons, closes_on=closes_on
    )
    paper.ballots.add(ballot)
    return ballot


def announce_agreement(actor: User, ballot: Ballot, **_: object) -> None:
    for paper in (*Edition.objects.filter(ballots=ballot), *Programme.objects.filter(ballots=ballot)):
        events.AGREED.record(actor, paper)
        notices.notify(Q(), f"The {str(paper).lower()} is agreed, and public.", paper.get_absolute_url(), but=actor)
