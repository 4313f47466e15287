from django import forms

from accounts.action import ActionForm
from accounts.fields import DayField, LongTextField
from accounts.models import Algorithm, Market
from assessment.models import BreachStep, DataSet
from assessment.models.engines import how_it_runs
from assessment.services import engines


class StudyForm(ActionForm):
    data_set = forms.ModelChoiceField(
        DataSet.objects.all(),
        label="Market data",
        widget=forms.RadioSelect,
        error_messages={"required": "Choose market data. If there is none, import some first."},
    )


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
    text = LongTextField(label="What was done", help_text="Regulators are sent the text of steps (a) and (d).")

    def prepare(self) -> None:
        self.initial.setdefault("point", next(iter(self.subject.steps_left), None))


class EngineDateForm(ActionForm):
    in_production_from = DayField(required=False, help_text="Leave it empty for a prototype.")
    notes = LongTextField(required=False)

    def prepare(self) -> None:
        if self.subject:
            self.start_from_subject()


class EngineForm(EngineDateForm):
    algorithm = forms.ChoiceField(choices=Algorithm.choices, initial=Algorithm.DAY_AHEAD, widget=forms.RadioSelect)
    version = forms.CharField(max_length=40, help_text="As its maker names it.")
    engine = forms.ChoiceField(
        label="How it runs",
        choices=lambda: [(way, how_it_runs(way)) for way in engines.ways_to_run()],
        widget=forms.RadioSelect,
        help_text="Only the server's administrator can add a command.",
    )

    field_order = ["algorithm", "version", "engine"]
