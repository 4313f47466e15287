from collections.abc import Iterable, Mapping
from typing import Any

from django import forms

from accounts.models import Market
from assessment import fit, go_live, policies
from assessment.models import DataSet, Entry
from assessment.rules.latency import INDICATORS
from assessment.services import elsewhere, reassessing, starting
from core.action import ActionForm
from core.errors import RefusedError
from core.policy_form import PolicyForm
from core.web.fields import DayField, ManyRowsField
from core.wording import counted
from coupling import limits
from coupling.errors import InputError
from coupling.files.tabular import DECIMAL_MARKS, Conventions, read_table
from rfc.models import Request


def convention(label: str, choices: Mapping[str, str], help_text: str = "") -> forms.ChoiceField:
    options = [("", "As the files show"), *choices.items()]
    return forms.ChoiceField(label=label, choices=options, required=False, help_text=help_text)


def _further_data(market: Market) -> "forms.ModelChoiceField[DataSet]":
    return forms.ModelChoiceField(
        DataSet.objects.none(),
        label=f"{market.label} data",
        widget=forms.RadioSelect,
        required=False,
        help_text="The change must pass for this algorithm too.",
    )


class DataSetForm(ActionForm):
    data_set = forms.ModelChoiceField(
        DataSet.objects.none(),
        label="Market data",
        widget=forms.RadioSelect,
        error_messages={"required": "Choose market data. If there is none, the secretariat must import some first."},
    )

    def prepare(self) -> None:
        self.offer_data("data_set", self.subject.touched[0])

    def offer_data(self, name: str, market: str) -> None:
        self.initial.setdefault(name, fit.default_data(market))
        self.offer(name, offered := DataSet.objects.of_market(market))
        if not self.initial[name]:
            missing = "Made-up data supports no decision, and there is no other" if offered else "There is none"
            self.fields[name].help_text = f"{missing} for this algorithm yet. The secretariat imports it."


class EachMarketForm(DataSetForm):
    """Asks for data for each market that the request, or the window's requests, touch."""

    intraday_data_set = _further_data(Market.INTRADAY)
    continuous_data_set = _further_data(Market.CONTINUOUS)

    def requests(self) -> Iterable[Request]:
        return [self.subject]

    def prepare(self) -> None:
        first, *others = fit.markets_of(self.requests()) or [self.subject.algorithm]
        self.further = {f"{market}_data_set": market for market in others}
        for name in {"intraday_data_set", "continuous_data_set"} - set(self.further):
            del self.fields[name]
        if others:
            self.fields["data_set"].label = f"{Market(first).label} data"
        for name, market in {"data_set": first, **self.further}.items():
            self.offer_data(name, market)

    def arguments(self) -> dict[str, Any]:
        given = dict(self.cleaned_data)
        other_data = [data_set for name in self.further if (data_set := given.pop(name))]
        return given | {"other_data": other_data}


class TryForm(EachMarketForm):
    def prepare(self) -> None:
        super().prepare()
        self.heading = f"Your party has {counted(starting.runs_left(self.subject), 'trial run')} left this month."


class SampleForm(EachMarketForm):
    sample = forms.IntegerField(
        label="Use a sample of this many sessions",
        min_value=1,
        max_value=100_000,
        required=False,
        help_text="Leave it empty for the last twelve full months or, if the data does not cover them, all of it.",
    )


class StartForm(SampleForm):
    engine = forms.ChoiceField(
        choices=[
            ("production", "The version that is registered for the go-live, or else Changegate's own"),
            ("reference", "Changegate's reference engine (far slower; for cross-checks)"),
        ],
        initial="production",
        required=False,
    )

    def requests(self) -> Iterable[Request]:
        return Request.objects.to_assess(self.subject)

    def clean_engine(self) -> str:
        return self.cleaned_data["engine"] or "production"


class ReassessForm(SampleForm):
    day = DayField(label="Day of the go-live", help_text="It is assessed on the version in production on that day.")

    field_order = ["day"]

    def requests(self) -> Iterable[Request]:
        return [entry.request for entry in reassessing.still_to_go_live(self.subject)]

    def prepare(self) -> None:
        super().prepare()
        self.initial["day"] = go_live.planned_day(self.subject)


class SetForm(ActionForm):
    entries = ManyRowsField(
        Entry.objects.none(), label="Requests", to_field_name="rank", widget=forms.CheckboxSelectMultiple
    )

    def prepare(self) -> None:
        self.initial["entries"] = []
        self.offer("entries", self.subject.entries.all())


class TimesForm(ActionForm):
    upload_bytes = limits.FILE_BYTES

    times = forms.FileField(label="Run times", help_text="The template, filled in, as CSV or xlsx.")
    machine = forms.CharField(label="Measured on", max_length=200, help_text="The machine. Reports name it.")
    decimal_mark = convention("Decimal mark", DECIMAL_MARKS)

    def arguments(self) -> dict[str, Any]:
        file, conventions = self.cleaned_data["times"], Conventions(decimal_mark=self.cleaned_data["decimal_mark"])
        try:
            reading = read_table(file.read(limits.FILE_BYTES + 1), file.name, elsewhere.COLUMNS, conventions)
        except InputError as error:
            raise RefusedError(f"{error}\nNothing was stored.", field="times") from None
        return {"times": reading.rows, "machine": self.cleaned_data["machine"]}


class ThresholdsForm(PolicyForm):
    policy = policies.THRESHOLDS

    time_limit_seconds = forms.FloatField(label="Time limit (seconds)", min_value=0.001, max_value=7_200)
    within_limit_percent = forms.FloatField(label="Sessions within the limit (at least, %)", min_value=0, max_value=100)
    longest_percent = forms.FloatField(label="Slowest session (at most, % of the limit)", min_value=100, max_value=500)
    increase_percent = forms.FloatField(label="Rise in the mean time (at most, %)", min_value=0, max_value=100_000)


def _latency_limit(indicator: str) -> forms.FloatField:
    return forms.FloatField(label=f"{INDICATORS[indicator]} (at most, seconds)", min_value=0.000_001, max_value=600)


class LatencyForm(PolicyForm):
    policy = policies.LATENCY

    order_95_seconds = _latency_limit("order_95")
    order_995_seconds = _latency_limit("order_995")
    output_95_seconds = _latency_limit("output_95")
    output_995_seconds = _latency_limit("output_995")
    increase_percent = forms.FloatField(label="Rise in each of them (at most, %)", min_value=0, max_value=100_000)
    peak_load_percent = forms.FloatField(
        label="Peak load (% of the engine's time)",
        min_value=1,
        max_value=1_000,
        help_text="An assessment speeds each stored day up until its busiest minute keeps the engine this busy.",
    )


def _optional_growth(name: str) -> forms.FloatField:
    return forms.FloatField(label=f"{name} (% a year)", min_value=-90, max_value=1_000, required=False)


class GrowthForm(PolicyForm):
    policy = policies.GROWTH

    blocks_percent = forms.FloatField(label="Block orders (% a year)", min_value=-90, max_value=1_000)
    curves_percent = forms.FloatField(label="Curve steps (% a year)", min_value=-90, max_value=1_000)
    complex_percent = forms.FloatField(label="Complex orders (% a year)", min_value=-90, max_value=1_000)
    flexible_percent = _optional_growth("Flexible orders")
    merit_orders_percent = _optional_growth("Merit orders")
    flow_based_rows_percent = _optional_growth("Flow-based constraints")
    reserve_offers_percent = _optional_growth("Balancing capacity offers")
    follows_trend = forms.BooleanField(
        label="Follow the observed trend",
        required=False,
        help_text="Where the data shows three months in two successive years, their growth replaces these figures.",
    )

    def clean(self) -> dict[str, Any]:
        return {name: value for name, value in self.cleaned_data.items() if value is not None}


class OrderGrowthForm(PolicyForm):
    policy = policies.ORDER_GROWTH

    orders_percent = forms.FloatField(label="Orders (% a year)", min_value=-90, max_value=1_000)
    follows_trend = GrowthForm.base_fields["follows_trend"]


class MonitoringForm(PolicyForm):
    policy = policies.MONITORING

    recent_days = forms.IntegerField(label="Days in the recent historical set", min_value=1, max_value=366)
    sessions_a_study = forms.IntegerField(label="Sessions in a study", min_value=1, max_value=1_000)


class QuotaForm(PolicyForm):
    policy = policies.QUOTA

    runs_a_month = forms.IntegerField(label="Runs for each party a month", min_value=0, max_value=10_000)
    sessions_a_run = forms.IntegerField(label="Sessions in a run", min_value=1, max_value=1_000)
