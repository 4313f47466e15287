from collections.abc import Mapping
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile

from accounts.action import ActionForm
from accounts.errors import RefusedError
from accounts.forms import PolicyForm
from accounts.models import Algorithm
from accounts.wording import counted
from assessment import policies
from assessment.models import DataSet, Entry
from assessment.services import elsewhere, importing, starting
from coupling import limits
from coupling.errors import InputError
from coupling.files.tabular import DECIMAL_MARKS, Conventions, read_table


def convention(label: str, choices: Mapping[str, str], help_text: str = "") -> forms.ChoiceField:
    options = [("", "As the files show"), *choices.items()]
    return forms.ChoiceField(label=label, choices=options, required=False, help_text=help_text)


class ManyFiles(forms.FileInput):
    allow_multiple_selected = True


class ManyFilesField(forms.FileField):
    widget = ManyFiles

    def clean(self, data: Any, initial: Any = None) -> list[UploadedFile]:
        if not data:
            raise forms.ValidationError("Choose at least one file.")
        return list(data)  # an empty one is refused later, by name


class ImportForm(ActionForm):
    sessions = ManyFilesField(
        label="Session files", help_text="Choose one or many: .json or .json.gz, one for each auction."
    )
    name = forms.CharField(label="Data set", max_length=100, help_text="A new name, or an existing one to add to it.")
    algorithm = forms.ChoiceField(choices=Algorithm.choices, initial=Algorithm.DAY_AHEAD, widget=forms.RadioSelect)
    source = forms.CharField(max_length=300, required=False, help_text="Whose data it is. Reports give this credit.")
    made_up = forms.BooleanField(label="The data is made up", required=False)

    def arguments(self) -> dict[str, Any]:
        uploads = ((file.name, file.read(limits.FILE_BYTES + 1)) for file in self.cleaned_data["sessions"])
        return self.cleaned_data | {"sessions": importing.check_files(uploads)}


class DataSetForm(ActionForm):
    data_set = forms.ModelChoiceField(
        DataSet.objects.none(),
        label="Market data",
        widget=forms.RadioSelect,
        error_messages={"required": "Choose market data. If there is none, the secretariat must import some first."},
    )

    def prepare(self) -> None:
        self.offer("data_set", DataSet.objects.filter(algorithm=self.subject.algorithm))
        if not self.initial["data_set"]:
            self.fields["data_set"].help_text = "There is none for this algorithm yet. The secretariat imports it."


class TryForm(DataSetForm):
    def prepare(self) -> None:
        super().prepare()
        self.heading = f"Your party has {counted(starting.runs_left(self.subject), 'trial run')} left this month."


class StartForm(DataSetForm):
    sample = forms.IntegerField(
        label="Use a sample of this many sessions",
        min_value=1,
        max_value=100_000,
        required=False,
        help_text="Leave it empty for the last twelve full months or, if the data does not cover them, all of it.",
    )
    engine = forms.ChoiceField(
        choices=[("production", "Production"), ("reference", "Reference (far slower; for cross-checks)")],
        initial="production",
        required=False,
    )

    def clean_engine(self) -> str:
        return self.cleaned_data["engine"] or "production"


class SetForm(ActionForm):
    entries = forms.ModelMultipleChoiceField(
        Entry.objects.none(), label="Requests", to_field_name="rank", widget=forms.CheckboxSelectMultiple
    )

    def prepare(self) -> None:
        self.initial["entries"] = []
        self.offer("entries", self.subject.entries.all())


class TimesForm(ActionForm):
    times = forms.FileField(label="Run times", help_text="The template, filled in, as CSV or xlsx.")
    machine = forms.CharField(label="Measured on", max_length=200, help_text="The machine. Reports name it.")
    decimal_mark = convention("Decimal mark", DECIMAL_MARKS)

    def arguments(self) -> dict[str, Any]:
        file, conventions = self.cleaned_data["times"], Conventions(decimal_mark=self.cleaned_data["decimal_mark"])
        try:
            reading = read_table(file.read(limits.FILE_BYTES + 1), file.name, elsewhere.COLUMNS, conventions)
        except InputError as error:
            raise RefusedError(f"{error}. Nothing was stored.", field="times") from None
        return {"times": reading.rows, "machine": self.cleaned_data["machine"]}


class ThresholdsForm(PolicyForm):
    policy = policies.THRESHOLDS

    time_limit_seconds = forms.FloatField(label="Time limit (seconds)", min_value=0.001, max_value=7_200)
    within_limit_percent = forms.FloatField(label="Sessions within the limit (at least, %)", min_value=0, max_value=100)
    longest_percent = forms.FloatField(label="Slowest session (at most, % of the limit)", min_value=100, max_value=500)
    increase_percent = forms.FloatField(label="Rise in the mean time (at most, %)", min_value=0, max_value=100_000)


def _optional_growth(name: str) -> forms.FloatField:
    return forms.FloatField(label=f"{name} (% a year)", min_value=-90, max_value=1_000, required=False)


class GrowthForm(PolicyForm):
    policy = policies.GROWTH

    blocks_percent = forms.FloatField(label="Block orders (% a year)", min_value=-90, max_value=1_000)
    curves_percent = forms.FloatField(label="Curve steps (% a year)", min_value=-90, max_value=1_000)
    complex_percent = forms.FloatField(label="Complex orders (% a year)", min_value=-90, max_value=1_000)
    flexible_percent = _optional_growth("Flexible orders")
    merit_orders_percent = _optional_growth("Merit orders")
    flow_based_rows_percent = _optional_growth("Flow-based rows")
    reserve_offers_percent = _optional_growth("Balancing capacity offers")
    follows_trend = forms.BooleanField(
        label="Follow the observed trend",
        required=False,
        help_text="Where the data shows three months in two successive years, their growth replaces these figures.",
    )

    def clean(self) -> dict[str, Any]:
        return {name: value for name, value in self.cleaned_data.items() if value is not None}


class MonitoringForm(PolicyForm):
    policy = policies.MONITORING

    recent_days = forms.IntegerField(label="Days in the recent historical set", min_value=1, max_value=366)
    sessions_a_study = forms.IntegerField(label="Sessions in a study", min_value=1, max_value=1_000)


class QuotaForm(PolicyForm):
    policy = policies.QUOTA

    runs_a_month = forms.IntegerField(label="Runs for each party a month", min_value=0, max_value=10_000)
    sessions_a_run = forms.IntegerField(label="Sessions in a run", min_value=1, max_value=1_000)
