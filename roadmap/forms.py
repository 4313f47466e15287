from datetime import date, timedelta
from functools import partial

from django import forms

from accounts import clock
from accounts.models import Algorithm
from assessment.impact import fit
from assessment.market_data.models import DataSet
from assessment.studies.forms import StudyForm, runs_in_words
from assessment.studies.planning import Plan
from core.action import ActionForm, EditForm
from core.errors import RefusedError
from core.policy_form import PolicyForm
from core.web.fields import DayField, LongTextField, ManyRowsField
from core.wording import in_words, listed
from rfc import timeline
from rfc.choices import CheckItem, State, Type
from rfc.forms.request import Ticks
from rfc.models import Request
from rfc.rules.content import Path, missing_for_roadmap
from roadmap.choices import Aim, Topic
from roadmap.models import Entry
from roadmap.policies import ACCEPTANCE
from roadmap.rules import dates
from roadmap.services import programmes, prototypes
from roadmap.studies import forecast, preliminary, prototype

PUBLIC = "The public will read this."
JUDGED_BY = "In the count of work. An outside engine is judged by its mean time."


def _in_two_weeks() -> date:
    return clock.today() + timedelta(days=14)


class EntryForm(ActionForm):
    topic = forms.ChoiceField(label="It concerns", choices=Topic.choices, widget=forms.RadioSelect)
    needs = ManyRowsField(
        Entry.objects.none(),
        label="It needs these entries to be live first",
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )

    def prepare(self) -> None:
        rfc, entry = self.subject, getattr(self.subject, "roadmap_entry", None)
        needed = [each.pk for each in entry.needs.all()] if entry else []
        self.initial = {"topic": entry and entry.topic, "needs": needed}
        others = Entry.objects.planned(rfc.algorithm).exclude(request=rfc) | Entry.objects.filter(pk__in=needed)
        self.offer("needs", others)
        if not others:
            self.fields["needs"].help_text = "The roadmap has no other entry."
        if missing := missing_for_roadmap(rfc.content):
            self.heading = f"First edit the request. It lacks {listed(item.words.lower() for item in missing)}."
        elif rfc.state == State.DRAFT:
            self.heading = "This also submits the request: other parties and the public can then read it."


class PreliminaryForm(ActionForm):
    confirmed = Ticks(label="Tick what holds", choices=CheckItem.choices, required=False)
    needs_development = forms.BooleanField(label="(e) The algorithm will need development for it", required=False)
    note = LongTextField(required=False, help_text="Needed for any point left unticked, and where nothing was run.")

    def prepare(self) -> None:
        entry = getattr(self.subject, "roadmap_entry", None)
        run = entry and entry.latest_run
        found = run.findings.get("summary", "") if run else "It has no change to the market that could be run."
        self.heading = f"(d) {found}"


class PreliminaryRunForm(StudyForm):
    def prepare(self) -> None:
        super().prepare()
        market = self.subject.touched[0]
        self.initial.setdefault("data_set", fit.default_data(market))
        self.offer("data_set", DataSet.objects.of_market(market))

    def plan(self, data_set: DataSet) -> Plan:
        if not (entry := getattr(self.subject, "roadmap_entry", None)):
            raise RefusedError("The request is not on the roadmap.")
        return preliminary.plan(entry, data_set)


class ForecastForm(StudyForm):
    heading = "The runs are those of every window. If one falls short, each of its entries adds one run a day."
    plan = staticmethod(forecast.plan)

    def prepare(self) -> None:
        super().prepare()
        algorithm = self.initial.get("algorithm")
        self.offer(
            "data_set", DataSet.objects.in_use().filter(algorithm__in=[algorithm] if algorithm else Algorithm.values)
        )


class PaperForm(ActionForm):
    algorithm = forms.ChoiceField(choices=Algorithm.choices, initial=Algorithm.DAY_AHEAD, widget=forms.RadioSelect)
    year = forms.IntegerField(label="For the year", initial=lambda: clock.today().year + 1)


class EditionForm(PaperForm):
    introduction = LongTextField(help_text=PUBLIC)
    closes_on = DayField(label="The ballot closes on", initial=_in_two_weeks)
    without_forecast = forms.BooleanField(label="If the forecast is out of date, go on without one", required=False)


class WorkshopForm(ActionForm):
    day = DayField(label="Date")
    venue = forms.CharField(max_length=200, help_text=PUBLIC)
    details = LongTextField(required=False, help_text="Such as the agenda, and how to register.")

    def prepare(self) -> None:
        self.start_from_subject()
        self.fields["day"].help_text = f"A new date can be {in_words(dates.earliest_workshop(clock.today()))} or later."


class TargetsForm(EditForm):
    targets = LongTextField(label="Approach and targets", help_text=f"{PUBLIC} The yearly report is held against it.")


class ProgrammeForm(TargetsForm, PaperForm):
    pass


class SolutionForm(EditForm):
    aim = forms.ChoiceField(choices=Aim.choices, widget=forms.RadioSelect, help_text="It sets a prototype's threshold.")
    expected_impact = LongTextField(help_text=f"On compliance with the CACM Regulation, in words. {PUBLIC}")
    starts_on = DayField(label="Prototyping starts on")
    ends_on = DayField(label="Prototyping ends on")
    workload_days = forms.IntegerField(label="Workload (working days)", min_value=0, max_value=10**6)
    budget = forms.DecimalField(label="Budget (EUR)", min_value=0, max_digits=14, decimal_places=2)


class NewSolutionForm(SolutionForm):
    field_order = ["request"]

    request = forms.CharField(label="Type IV request", widget=forms.RadioSelect)

    def prepare(self) -> None:
        self.initial.update(starts_on=date(self.subject.year, 1, 1), ends_on=date(self.subject.year, 12, 31))
        self.candidates = {rfc.reference: rfc for rfc in programmes.candidates(self.subject)}
        self.fields["request"].widget.choices = [(reference, str(rfc)) for reference, rfc in self.candidates.items()]
        if not self.candidates:
            self.heading = "There is no type IV request to add. A party submits one, and a ballot admits it."

    def clean_request(self) -> Request:
        if self.cleaned_data["request"] not in self.candidates:
            raise forms.ValidationError("Give the reference of a type IV request that this programme can take.")
        return self.candidates[self.cleaned_data["request"]]


class BallotForm(ActionForm):
    reasons = LongTextField(help_text="Why the decision body should agree it.")
    closes_on = DayField(label="The ballot closes on", initial=_in_two_weeks)


class ProgressForm(EditForm):
    progress = LongTextField(label="How the work stands", help_text=PUBLIC)


class ConclusionForm(ActionForm):
    conclusion = LongTextField(help_text=PUBLIC)


class CompareForm(StudyForm):
    field_order = ["version"]

    version = forms.CharField(
        label="Prototype", widget=forms.RadioSelect, help_text="The secretariat adds one to the engine versions."
    )

    def prepare(self) -> None:
        algorithm = self.subject.programme.algorithm
        self.offer("data_set", DataSet.objects.of_market(algorithm))
        self.versions = self.fields["version"].widget.choices = prototypes.prototypes(algorithm, self.subject)
        super().prepare()

    def with_its_runs(self, data_set: DataSet) -> str:
        runs = (
            f"{version}: {runs_in_words(partial(prototype.plan, self.subject, version, data_set))}"
            for version, _ in self.versions
        )
        return " · ".join([str(data_set), *runs])


class ImplementForm(ActionForm):
    title = forms.CharField(max_length=200)
    type = forms.ChoiceField(choices=Type.choices[:3], initial=Type.STANDARD, widget=forms.RadioSelect)
    go_live = DayField(label="Expected go-live date")

    def prepare(self) -> None:
        earliest = timeline.earliest_go_live(self.subject.solution.programme.algorithm, Path.STANDARD)
        self.initial = {"title": f"Release the engine version {self.subject.version}", "go_live": earliest}
        self.fields["go_live"].help_text = f"For type III, {in_words(earliest)} or later."
        self.heading = self.subject.study.findings.get("summary", "")


class AcceptanceForm(PolicyForm):
    policy = ACCEPTANCE

    gain_percent = forms.FloatField(
        label="Least fall, for performance (%)", help_text=JUDGED_BY, min_value=0, max_value=99
    )
    cost_percent = forms.FloatField(
        label="Greatest rise, for a new functionality (%)", help_text=JUDGED_BY, min_value=0, max_value=10_000
    )
