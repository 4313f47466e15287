from typing import Any

from assessment.jobs.models import Job
from core.web.lists import ListFilter, Order, choice, falling
from harness.measuring import SCENARIOS


class RunList(ListFilter):
    nouns = ("run",)
    orders = {
        "number": Order("Number", "pk"),
        "day": Order("Delivery day", "session__delivery_day", "pk"),
        "time": Order("Longest time after", falling("after_seconds")),
        "work": Order("Most work after", falling("after_effort")),
    }

    trial = choice("Change", ())
    scenario = choice("Scenario", list(SCENARIOS.items()))
    state = choice("State", Job.State.choices)

    def __init__(self, *args: Any, changes: dict[int, str], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.filters["trial"].extra["choices"] = list(changes.items())
