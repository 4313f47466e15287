from collections.abc import Iterable
from typing import Any

from django import forms

from accounts.models import Market
from assessment.impact import baseline, expecting, fit, go_live, policies, reassessing, starting
from assessment.impact.models import AssessedRequest
from assessment.impact.runs import imported_times
from assessment.market_data.models import DataSet
from core.action import ActionForm
from core.errors import RefusedError
from core.policy_form import PolicyForm
from core.web.fields import DayField, ManyRowsField, convention
from core.wording import counted
from coupling import limits
from coupling.errors import InputError
from coupling.files.tabular.conventions import DECIMAL_MARKS, Conventions
from coupling.files.tabular.reading import read_table
from harness.rules.baseline import GoLive
from rfc import ranking
from rfc.models import Request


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
            self.fields[name].label_from_instance = self._with_its_runs  # type: ignore[attr-defined]

    def expected_runs(self, data_set: DataSet) -> str:
        return ""

    def _with_its_runs(self, data_set: DataSet) -> str:
        return ": ".join(filter(None, [str(data_set), self.expected_runs(data_set)]))

    def arguments(self) -> dict[str, Any]:
        given = dict(self.cleaned_data)
        other_data = [data_set for name in self.further if (data_set := given.pop(name))]
        return given | {"other_data": other_data}


class TryForm(EachMarketForm):
    def prepare(self) -> None:
        super().prepare()
        self.heading = f"Your party has {counted(starting.runs_left(self.subject), 'trial run')} left this month."

    def expected_runs(self, data_set: DataSet) -> str:
        rfc = self.subject
        sample = policies.QUOTA.in_force(rfc.algorithm).values.sessions_a_run
        return expecting.in_words(data_set, [rfc], baseline.go_live_of([rfc.go_live]), sample, str(rfc.originator_id))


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
            ("production", "The version that is registered for the go-live, or else the bundled engine"),
            ("reference", "Changegate's reference engine (far slower; for cross-checks)"),
        ],
        initial="production",
        required=False,
    )

    def requests(self) -> Iterable[Request]:
        return Request.objects.to_assess(self.subject)

    def prepare(self) -> None:
        super().prepare()
        self.heading = (
            "The runs are those of all requests together, on every day. A sample needs fewer, in proportion. If the "
            "requests fail together, each of them and each set that is tried adds up to two runs a day."
        )

    def expected_runs(self, data_set: DataSet) -> str:
        if not (requests := [rank.key for rank in ranking.ranked(self.subject)]):
            return ""
        live = baseline.go_live_of((rfc.go_live for rfc in requests), self.subject)
        return expecting.in_words(data_set, requests, live)

    def clean_engine(self) -> str:
        return self.cleaned_data["engine"] or "production"


class ReassessForm(SampleForm):
    day = DayField(label="Day of the go-live", help_text="It is assessed on the version in production on that day.")

    field_order = ["day"]

    def requests(self) -> Iterable[Request]:
        return [each.request for each in reassessing.still_to_go_live(self.subject)]

    def prepare(self) -> None:
        super().prepare()
        self.initial["day"] = go_live.planned_day(self.subject)

    def expected_runs(self, data_set: DataSet) -> str:
        day = go_live.planned_day(self.subject)
        return expecting.in_words(data_set, list(self.requests()), GoLive(day, day))


class SetForm(ActionForm):
    entries = ManyRowsField(
        AssessedRequest.objects.none(), label="Requests", to_field_name="rank", widget=forms.CheckboxSelectMultiple
    )

    def prepare(self) -> None:
        self.initial["entries"] = []
        self.offer("entries", self.subject.assessed.all())


class TimesForm(ActionForm):
    upload_bytes = limits.FILE_BYTES

    times = forms.FileField(label="Run times", help_text="The template, filled in, as CSV or xlsx.")
    machine = forms.CharField(label="Measured on", max_length=200, help_text="The machine. Reports name it.")
    decimal_mark = convention("Decimal mark", DECIMAL_MARKS)

    def arguments(self) -> dict[str, Any]:
        file, conventions = self.cleaned_data["times"], Conventions(decimal_mark=self.cleaned_data["decimal_mark"])
        try:
            reading = read_table(file.read(limits.FILE_BYTES + 1), file.name, imported_times.COLUMNS, conventions)
        except InputError as error:
            raise RefusedError(f"{error}\nNothing was stored.", field="times") from None
        return {"times": reading.rows, "machine": self.cleaned_data["machine"]}


class QuotaForm(PolicyForm):
    policy = policies.QUOTA

    runs_a_month = forms.IntegerField(label="Runs for each party a month", min_value=0, max_value=10_000)
    sessions_a_run = forms.IntegerField(label="Sessions in a run", min_value=1, max_value=1_000)


class DisclosureForm(PolicyForm):
    policy = policies.DISCLOSURE

    least_days = forms.IntegerField(label="Least number of days in a mean", min_value=2, max_value=60)
