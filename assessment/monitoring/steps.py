"""The next steps of open breaches."""

from collections.abc import Iterator

from assessment.monitoring.actions import BREACH
from assessment.monitoring.models import Breach
from core.steps import SECRETARIAT, Step, secretariat_step


def open_steps() -> Iterator[Step]:
    for breach in Breach.objects.filter(closed_on=None).with_steps():
        if left := breach.steps_left:
            path = f"{BREACH.path('record-step', breach)}?point={left[0]}"
            yield Step(breach, SECRETARIAT, left[0].label, path, f"Art. 8(2)({left[0]})")
        else:
            yield secretariat_step(BREACH, breach, "Close the breach", "close", "Art. 8(2)")
