from django import forms

from accounts import clock
from core.action import ActionForm
from core.web.fields import DayField, LongTextField, ManyRowsField
from rfc.forms.request import Ticks
from rfc.rules.calendar import months_after
from voting.models import Arbitrator, Escalation, Outcome
from voting.rules import tribunal
from voting.services import escalating


class ChallengeForm(ActionForm):
    grounds = LongTextField()


class SettleForm(ActionForm):
    terms = LongTextField(label="What was agreed")
    decide_again = forms.BooleanField(label="The challenged decision is set aside, and taken again", required=False)

    def prepare(self) -> None:
        if not self.subject.escalations.filter(stage=Escalation.Stage.GOOD_FAITH).exclude(challenged=None).exists():
            del self.fields["decide_again"]
            self.heading = "The request goes back to the decision body."


class TribunalForm(ActionForm):
    panel = ManyRowsField(
        Arbitrator.objects.none(),
        widget=forms.CheckboxSelectMultiple,
        help_text="Five sit. An alternate replaces a member who has a conflict of interest.",
    )
    documents_received_on = DayField(label="The tribunal has all documents on", initial=clock.today)
    ruling_by = DayField(initial=lambda: tribunal.earliest_ruling_deadline(clock.today()))

    def prepare(self) -> None:
        sitting = escalating.sitting_arbitrators()
        self.initial["panel"] = [each.pk for each in sitting if each.seat != "alternate"]
        self.offer("panel", sitting)


class RulingForm(ActionForm):
    outcome = forms.ChoiceField(
        choices=[(escalating.UPHOLD, "The challenged decision is upheld"), *Outcome.choices], widget=forms.RadioSelect
    )
    reasons = LongTextField()
    go_live = DayField(label="New go-live date", required=False, help_text="Needed for a postponement.")
    binding_date = DayField(label="New legally binding date", required=False)

    def prepare(self) -> None:
        escalation = escalating.open_escalation(self.subject)
        if not (escalation and escalation.challenged):
            self.fields["outcome"].choices = Outcome.choices  # type: ignore[attr-defined]
        if not (escalation and escalation.stage == Escalation.Stage.REGULATORS):
            del self.fields["binding_date"]


class ArbitratorForm(ActionForm):
    name = forms.CharField(max_length=100)
    seat = forms.ChoiceField(choices=list(tribunal.SEATS.items()), widget=forms.RadioSelect)
    expertise = Ticks(choices=list(tribunal.EXPERTISE.items()))
    term_ends_on = DayField(initial=lambda: months_after(clock.today(), escalating.LONGEST_TERM_MONTHS))
    independent = forms.BooleanField(
        label="Independent: has not worked for any NEMO or TSO in the last two years", required=False
    )

    def prepare(self) -> None:
        self.start_from_subject()
        self.initial["independent"] = self.subject is not None
