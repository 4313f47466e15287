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
    VoteShare,
)
from voting.models.consultations import Consultation
from voting.models.decisions import Arbitrator, CriteriaUpdate, Decision, Escalation, Outcome

__all__ = [
    "MOTIONS",
    "PROXIES",
    "UNDER_WAY",
    "VOTES",
    "Arbitrator",
    "Ballot",
    "Consultation",
    "CriteriaUpdate",
    "Decision",
    "Escalation",
    "Matter",
    "Minute",
    "Motion",
    "Outcome",
    "Proposal",
    "Proxy",
    "Vote",
    "VoteShare",
]
