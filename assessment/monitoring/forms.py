from typing import Any

from django import forms

from accounts.models import Algorithm, Market, Party
from assessment.models import BreachStep, DataSet
from assessment.models.engines import how_it_runs
from assessment.services import engines
from assessment.services.daily_figures import NOUNS
from core.action import ActionForm
from core.web.fields import DayField, LongTextField


class StudyForm(ActionForm):
    data_set = forms.ModelChoiceField(
        DataSet.objects.in_use(),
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
    text = LongTextField(
        label="What was done",
        help_text="Regulators with an account are sent the text of steps (a) and (d). Tell the others yourself, and "
        "say here when and how.",
    )

    def prepare(self) -> None:
        self.initial.setdefault("point", next(iter(self.subject.steps_left), None))


class WithdrawalForm(ActionForm):
    reason = LongTextField(label="Why it was a mistake")


class FiguresWithdrawalForm(ActionForm):
    MODELS = {model.__name__.lower(): model for model in NOUNS}

    figures = forms.ChoiceField(
        choices=[(key, NOUNS[model].capitalize()) for key, model in MODELS.items()], widget=forms.RadioSelect
    )
    algorithm = forms.ChoiceField(choices=Market.choices, initial=Market.DAY_AHEAD, widget=forms.RadioSelect)
    first_day = DayField()
    last_day = DayField()
    auction = forms.CharField(max_length=40, required=False, help_text="Such as IDA1. Leave it empty for all.")
    party = forms.ModelChoiceField(
        Party.objects.exclude(kind=Party.Kind.REGULATOR), required=False, empty_label="All", help_text="For usage."
    )
    reason = LongTextField(label="Why they are wrong", help_text="For indicators, everyone who is signed in reads it.")

    def arguments(self) -> dict[str, Any]:
        arguments = dict(self.cleaned_data)
        return {"model": self.MODELS[arguments.pop("figures")], **arguments}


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
    variant_of_bundled = forms.BooleanField(
        label="It is a variant of Changegate's own engine",
        required=False,
        help_text="Only such a command can be compared with Changegate's own engine. Any other version needs the "
        "present one registered too.",
    )

    field_order = ["algorithm", "version", "engine", "variant_of_bundled"]
