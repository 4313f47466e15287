# ruff: noqa: F401 (Django finds an app's models here)
from voting.models.ballots import (
    MOTIONS,
    PROXIES,
    UNDER_WAY,
    VOTES,
    Ballot,
    Matter,
    Minute,
    Motion,
    Proposal,
    Proxy,
    Vote,
)
from voting.models.consultations import Consultation
from voting.models.decisions import Arbitrator, CriteriaUpdate, Decision, Escalation, Outcome, caveats_of
from voting.models.meetings import (
    ATTENDANCE,
    ActionItem,
    AgendaItem,
    Attendance,
    Meeting,
    MinutesEdition,
    Paper,
    coming_meetings,
    reads_papers,
)
from voting.models.shares import VoteShare
