from collections.abc import Callable

from django import forms

from assessment.impact import expecting
from assessment.market_data.models import DataSet
from assessment.studies import impact, scalability, usage_range
from assessment.studies.planning import Plan
from core.action import ActionForm
from core.errors import RefusedError
from coupling.errors import InputError


def runs_in_words(planning: Callable[[], Plan]) -> str:
    """How many runs a study begins with and how long they take, or why it cannot be run."""
    try:
        plan = planning()
        plan.require_room()
        return expecting.worded(plan.expected())
    except (RefusedError, InputError) as error:
        return f"it cannot be run. {error}"


class StudyForm(ActionForm):
    """Each data set is offered with the runs that the study would need on it."""

    data_set = forms.ModelChoiceField(
        DataSet.objects.in_use(),
        label="Market data",
        widget=forms.RadioSelect,
        help_text="While chance could overturn a result, its runs are repeated with other draws, up to four times.",
        error_messages={"required": "Choose market data. If there is none, import some first."},
    )

    def prepare(self) -> None:
        self.fields["data_set"].label_from_instance = self.with_its_runs  # type: ignore[attr-defined]

    def plan(self, data_set: DataSet) -> Plan:
        raise NotImplementedError

    def with_its_runs(self, data_set: DataSet) -> str:
        return f"{data_set}: {runs_in_words(lambda: self.plan(data_set))}"


class UsageRangeForm(StudyForm):
    heading = (
        "The runs are those of the anticipated usage itself. Up to six more factors follow, each with one run a day, "
        "and a larger factor takes longer."
    )
    plan = staticmethod(usage_range.plan)


class ImpactForm(StudyForm):
    plan = staticmethod(impact.plan)


class ScalabilityForm(StudyForm):
    plan = staticmethod(scalability.plan)
