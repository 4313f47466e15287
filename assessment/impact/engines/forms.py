from django import forms

from accounts.models import Algorithm
from assessment.impact.engines import register
from assessment.impact.models import how_it_runs
from core.action import ActionForm
from core.web.fields import DayField, LongTextField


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
        choices=lambda: [(way, how_it_runs(way)) for way in register.ways_to_run()],
        widget=forms.RadioSelect,
        help_text="Only the server's administrator can add a command.",
    )
    variant_of_bundled = forms.BooleanField(
        label="It is a variant of the bundled engine",
        required=False,
        help_text="Only such a command can be compared with the bundled engine. Any other version needs the "
        "present one registered too.",
    )

    field_order = ["algorithm", "version", "engine", "variant_of_bundled"]
