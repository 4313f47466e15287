from celery import shared_task

from assessment.services import working


@shared_task
def run_measurement(measurement_id: int) -> None:
    working.run_measurement(measurement_id)


@shared_task
def sweep() -> None:
    working.sweep()
