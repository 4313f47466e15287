from django import forms

from accounts.models import Market
from assessment.monitoring.models import BreachStep
from core.action import ActionForm
from core.web.fields import DayField, LongTextField


class NonComplianceForm(ActionForm):
    algorithm = forms.ChoiceField(choices=Market.choices, initial=Market.DAY_AHEAD, widget=forms.RadioSelect)
    began_on = DayField(label="Began on")
    description = LongTextField(label="Which functionality does not work as it must, and how")


class StepForm(ActionForm):
    point = forms.ChoiceField(
        label="Step",
        choices=[(point, f"({point}) {label}") for point, label in BreachStep.Point.choices],
        widget=forms.RadioSelect,
    )
    text = LongTextField(
        label="What was done",
        help_text="Regulators with an account are sent the text of steps (a) and (d). Tell the others yourself, and "
        "say here when and how.",
    )

    def prepare(self) -> None:
        self.initial.setdefault("point", next(iter(self.subject.steps_left), None))


class WithdrawalForm(ActionForm):
    reason = LongTextField(label="Why it was a mistake")
