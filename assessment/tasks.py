from typing import Any

from celery import shared_task

from assessment.impact.effects.simulating import SIMULATING
from assessment.impact.preview import previewing
from assessment.impact.quality import checking as quality_checks
from assessment.impact.runs import all_inputs, inputs, measuring
from assessment.impact.runs.replaying import REPLAYING
from assessment.jobs.work import Work
from assessment.market_data.uploads import stages
from assessment.market_data.viewer.clearing import CLEARING
from assessment.supplied import checking

WORK: dict[str, Work[Any]] = {
    each.model.__name__: each
    for each in (
        measuring.MEASURING,
        CLEARING,
        stages.CHECKING,
        REPLAYING,
        SIMULATING,
        quality_checks.CHECKING,
        inputs.PACKING,
        all_inputs.PACKING,
        previewing.PREVIEWING,
        checking.CHECKING,
    )
}


@shared_task
def attempt(model: str, pk: int) -> None:
    if WORK[model] is measuring.MEASURING:
        measuring.run_day(pk)  # which also moves its assessment on
    else:
        WORK[model].attempt(pk)


@shared_task
def sweep() -> None:
    """Takes back lost work, and then lets each feature clear up."""
    for work in WORK.values():
        work.sweep()
    for feature in (measuring, stages, inputs, previewing, checking):
        feature.clear_up()
