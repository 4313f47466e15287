"""The bar of stages on a request's page."""

from datetime import date
from typing import Literal, NamedTuple

from changegate.pages.standing import Standing
from core.wording import in_words
from rfc import timeline
from rfc.choices import Development, State
from rfc.rules.content import Path

_TO_WRITE = (State.DRAFT, State.INCOMPLETE, State.AMENDMENT_REQUESTED)
_DECIDED = (State.ACCEPTED, State.IMPLEMENTED, State.IN_RESEARCH, State.REJECTED)


class Stage(NamedTuple):
    name: str
    state: Literal["done", "current", "ahead", "stopped"]
    note: str = ""


def stages_of(standing: Standing) -> list[Stage]:
    """The stages of the request's own path.

    A later stage can be done first: a window may be assessed before all its requests are checked.
    """
    rfc = standing.rfc
    stages = _planned(standing)
    if rfc.state == State.REJECTED:
        stages = [each._replace(state="ahead") if each.name == "Decision" else each for each in stages]
    at = next((at for at, each in enumerate(stages) if each.state != "done"), None)
    if at is None:
        return stages
    if rfc.has_ended:
        last = Stage(stages[at].name, "stopped", rfc.get_state_display())
        return [*stages[:at], last, *(Stage(each.name, "ahead") for each in stages[at + 1 :])]
    return [*stages[:at], stages[at]._replace(state="current"), *stages[at + 1 :]]


def _planned(standing: Standing) -> list[Stage]:
    rfc = standing.rfc
    decided = rfc.state in _DECIDED or rfc.accepted_on is not None
    submitted = decided or (rfc.state not in _TO_WRITE and rfc.complete_at is not None)
    outside = decided and rfc.imported_on is not None and standing.assessment is None
    complete_by, decide_by = timeline.complete_by(rfc), timeline.decide_by(rfc)

    def stage(name: str, done: bool, on: date | None = None, by: date | None = None) -> Stage:
        if done and submitted:
            return Stage(name, "done", in_words(on) if on else "outside Changegate" * outside)
        return Stage(name, "ahead", f"by {in_words(by)}" if by else "")

    to_complete = complete_by.day if complete_by and rfc.state == State.INCOMPLETE else None
    stages = [stage("Submission", submitted, rfc.issued_on, to_complete)]
    if rfc.path != Path.BUG_FIX:
        stages.append(stage("Check", decided or rfc.checked))
    if rfc.development:
        stages.append(stage("Development", rfc.development == Development.DONE, by=rfc.development_ready_by))
    if rfc.path.has_window:
        went_through = decided and rfc.development in (Development.NONE, Development.DONE)
        stages.append(stage("Assessment", went_through or bool(standing.assessed and _holds(standing))))
    stages.append(stage("Decision", decided, rfc.accepted_on, decide_by.day if decide_by else None))
    if rfc.path == Path.RESEARCH:
        return [*stages, Stage("Research", "ahead")]
    if rfc.state == State.IMPLEMENTED:
        return [*stages, stage("Go-live", True, rfc.implemented_on)]
    return [*stages, Stage("Go-live", "ahead", f"planned for {in_words(day)}" if (day := rfc.go_live_day) else "")]


def _holds(standing: Standing) -> bool:
    return not (standing.is_being_assessed or standing.is_stale)
