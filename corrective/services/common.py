"""Guards that several services share."""

from accounts.errors import RefusedError
from accounts.models import User
from accounts.service import Guard
from corrective.models import Measure, Stage


def at(*stages: Stage) -> Guard:
    def guard(actor: User, measure: Measure) -> None:
        if measure.stage not in stages:
            raise RefusedError(f"This cannot be done now: the measure's state is “{measure.stage.label}”.")

    return guard
