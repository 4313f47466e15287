"""Who must act next, by when, and under which article. Home pages, reminders and feeds all read this."""

from datetime import date

from accounts.models import User
from assessment.market_data import steps as market_data
from assessment.monitoring import steps as monitoring
from changegate.steps import requests
from changegate.steps.requests import steps_of
from core.memo import remembering
from core.steps import SECRETARIAT, Actor, Step, Subject
from corrective import steps
from rfc.models import Request
from roadmap import steps as roadmap
from transparency import steps as publishing

__all__ = ["SECRETARIAT", "Actor", "Step", "Subject", "all_steps", "steps_for", "steps_of", "steps_on"]

SOURCES = (
    requests.open_steps,
    monitoring.open_steps,
    market_data.open_steps,
    roadmap.open_steps,
    steps.open_steps,
    publishing.open_steps,
)


@remembering()
def all_steps() -> list[Step]:
    return sorted((step for source in SOURCES for step in source()), key=lambda step: step.due or date.max)


def steps_for(user: User) -> list[Step]:
    return [step for step in all_steps() if step.is_for(user)]


def steps_on(rfc: Request) -> list[Step]:
    """For a request's own page."""
    return sorted([*steps_of([rfc]), *roadmap.of_request(rfc)], key=lambda step: step.due or date.max)
