from celery import shared_task

from assessment import preview
from assessment.services import run_inputs, uploads, working
from assessment.services.clearing import CLEARING
from assessment.services.explaining import SIMULATING
from assessment.services.replaying import REPLAYING


@shared_task
def run_measurement(measurement_id: int) -> None:
    working.run_measurement(measurement_id)


@shared_task
def run_clearing(clearing_id: int) -> None:
    CLEARING.attempt(clearing_id)


@shared_task
def check_upload(upload_id: int) -> None:
    uploads.CHECKING.attempt(upload_id)


@shared_task
def run_replay(replay_id: int) -> None:
    REPLAYING.attempt(replay_id)


@shared_task
def run_simulation(simulation_id: int) -> None:
    SIMULATING.attempt(simulation_id)


@shared_task
def pack_inputs(archive_id: int) -> None:
    run_inputs.PACKING.attempt(archive_id)


@shared_task
def run_preview(preview_id: int) -> None:
    preview.PREVIEWING.attempt(preview_id)


@shared_task
def sweep() -> None:
    working.sweep()
    CLEARING.sweep()
    uploads.sweep()
    REPLAYING.sweep()
    SIMULATING.sweep()
    run_inputs.sweep()
    preview.sweep()
