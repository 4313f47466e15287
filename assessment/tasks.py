from celery import shared_task

from assessment.impact.effects.simulating import SIMULATING
from assessment.impact.preview import previewing
from assessment.impact.runs import inputs, measuring
from assessment.impact.runs.replaying import REPLAYING
from assessment.market_data.uploads import stages
from assessment.market_data.viewer.clearing import CLEARING


@shared_task
def run_measurement(measurement_id: int) -> None:
    measuring.run_measurement(measurement_id)


@shared_task
def run_clearing(clearing_id: int) -> None:
    CLEARING.attempt(clearing_id)


@shared_task
def check_upload(upload_id: int) -> None:
    stages.CHECKING.attempt(upload_id)


@shared_task
def run_replay(replay_id: int) -> None:
    REPLAYING.attempt(replay_id)


@shared_task
def run_simulation(simulation_id: int) -> None:
    SIMULATING.attempt(simulation_id)


@shared_task
def pack_inputs(archive_id: int) -> None:
    inputs.PACKING.attempt(archive_id)


@shared_task
def run_preview(preview_id: int) -> None:
    previewing.PREVIEWING.attempt(preview_id)


@shared_task
def sweep() -> None:
    measuring.sweep()
    CLEARING.sweep()
    stages.sweep()
    REPLAYING.sweep()
    SIMULATING.sweep()
    inputs.sweep()
    previewing.sweep()
