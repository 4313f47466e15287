"""Guards that several services share."""

from accounts.models import User
from assessment.impact.fit import can_decide
from core.errors import RefusedError
from core.service import Guard
from corrective.models import Measure, Search, Stage


def at(*stages: Stage) -> Guard:
    def guard(actor: User, measure: Measure) -> None:
        if measure.stage not in stages:
            raise RefusedError(f"This cannot be done now: the measure's state is “{measure.stage.label}”.")

    return guard


def require_real_evidence(search: Search) -> None:
    if not can_decide(search.study.data_set):
        raise RefusedError("Runs on made-up data are no evidence for a measure (Art. 12(3)).")
