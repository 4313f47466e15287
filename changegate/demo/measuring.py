"""The workers' job while the demo's data is made. That is one transaction, whose rows no worker can see."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from assessment.impact.models import Measurement
from assessment.impact.runs import measuring
from changegate.demo.processes import WORKERS

_threads = ThreadPoolExecutor(WORKERS)  # kept, so that each thread's engine stays warm


def run_measurements() -> None:
    while waiting := list(Measurement.objects.filter(state=Measurement.State.WAITING)):
        # A day's rows share their side without the change, so its first row goes ahead to clear that.
        first = {(row.session_id, row.scenario, row.draw): row for row in reversed(waiting)}
        for scenario in dict.fromkeys(row.scenario for row in waiting):
            _run_together([row for row in first.values() if row.scenario == scenario])
        _run_together([row for row in waiting if row not in first.values()])


def _run_together(rows: list[Measurement]) -> None:
    runs = {row.pk: _threads.submit(measuring.plan(row)) for row in rows}
    collecting = replace(measuring.MEASURING, do=lambda row: runs[row.pk].result().keep())
    try:
        for pk in runs:
            measuring.run_measurement(pk, collecting)
    finally:
        for run in runs.values():
            run.cancel()  # or Ctrl-C would wait for them all
