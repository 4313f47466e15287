"""The forms of the actions on requests and windows."""

from datetime import date, timedelta

from django import forms

from accounts import clock
from accounts.models import Algorithm, MemberState, Party
from core.action import ActionForm, EditForm
from core.policy_form import PolicyForm
from core.web.fields import DayField, LongTextField, ManyRowsField
from rfc import display, ranking, timeline
from rfc.choices import CheckItem, CommonTo, CostCategory, Development, LegalBasis, State, Type
from rfc.forms.request import Ticks
from rfc.models import Attachment, Cost, Question, Window
from rfc.rules.calendar import FREQUENCIES
from rfc.services.writing import ATTACHMENT_BYTES


class SubmitForm(ActionForm):
    early = forms.BooleanField(
        label="Submit it even if it is incomplete",
        required=False,
        help_text="Art. 16(8). Type III only. The rest must follow by the window's deadline.",
    )


class ReasonForm(ActionForm):
    reason = LongTextField()


class NoteForm(ActionForm):
    note = LongTextField()


class OptionalNoteForm(ActionForm):
    note = LongTextField(required=False)


class AttachForm(ActionForm):
    upload_bytes = ATTACHMENT_BYTES

    file = forms.FileField(max_length=255, help_text=f"Up to {ATTACHMENT_BYTES // 2**20} MB.")
    is_instruction = forms.BooleanField(label="This is a regulator's written instruction (Art. 15(3))", required=False)

    def prepare(self) -> None:
        when = "Once the request is submitted" if self.subject.state == State.DRAFT else "From now on"
        self.heading = (
            f"{when}, everyone who can sign in can read the file: all NEMOs and TSOs, your competitors among them, "
            "the secretariat and the regulators. The public cannot."
        )


class RemoveAttachmentForm(ActionForm):
    """A draft takes no reason."""

    attachment = forms.ModelChoiceField(Attachment.objects.none(), widget=forms.RadioSelect)
    reason = LongTextField(help_text="It goes into the history, which everyone who can sign in can read.")

    def prepare(self) -> None:
        if self.subject.state == State.DRAFT:
            del self.fields["reason"]
        else:
            self.initial["attachment"] = None  # what cannot be undone is not chosen for the user
        self.offer("attachment", self.subject.attachments.filter(removed=False))


class PostponeForm(ActionForm):
    go_live = DayField(label="New go-live date")
    reason = LongTextField()

    def prepare(self) -> None:
        self.initial["go_live"] = timeline.earliest_postponement(self.subject)


class CommonForm(ActionForm):
    common_to = forms.ChoiceField(label="A common proposal of", choices=CommonTo.choices, widget=forms.RadioSelect)


class AnswerForm(ActionForm):
    question = forms.ModelChoiceField(Question.objects.none(), widget=forms.RadioSelect)
    answer = LongTextField()

    def prepare(self) -> None:
        self.offer("question", self.subject.questions.filter(answer=""))


class CommentForm(ActionForm):
    text = LongTextField(label="Comment", help_text="Everyone who can sign in can read it. The public cannot.")


class CheckForm(ActionForm):
    confirmed = Ticks(
        label="Tick what holds",
        choices=CheckItem.choices,
        required=False,
        help_text="Point (d), the impact on performance, is the window's assessment.",
    )
    needs_development = forms.BooleanField(
        label="(e) The algorithm needs development for it",
        required=False,
        help_text="It then stays out of the assessment until the development is complete (Art. 17(13)).",
    )
    on_roadmap = forms.BooleanField(
        label="It comes from a roadmap agreed outside Changegate (Art. 17(7)(iii))", required=False
    )
    preliminary_positive = forms.BooleanField(
        label="It passed a preliminary assessment outside Changegate (Art. 17(9)(b))", required=False
    )
    note = LongTextField(required=False, help_text="Needed for any point left unticked. It goes into the report.")

    def prepare(self) -> None:
        self.start_from_subject()
        self.initial["needs_development"] = self.subject.development == Development.NEEDED
        for name in ("on_roadmap", "preliminary_positive") if self.subject.roadmap else ():
            self.fields[name].widget, self.initial[name] = forms.HiddenInput(), False

    def to_check(self) -> list[tuple[str, str]]:
        """What the points are about, so that nobody ticks them from memory."""
        rfc, rank = self.subject, ranking.rank_of(self.subject)
        names = ("type", "purposes", "description", "operations", "natures", "legal_basis", "binding_date", "go_live")
        facts = [("Originator", rfc.originator.name)]
        facts += [(display.label(name), display.worded(name, rfc.content[name])) for name in (*names, "affected_areas")]
        facts += [
            ("Go-live window", rfc.window.name if rfc.window else ""),
            ("Priority", rank.explanation if rank else ""),
        ]
        return [(label, text) for label, text in facts if text]


class QuestionForm(ActionForm):
    text = LongTextField(label="Question")
    answer_by = DayField(initial=lambda: clock.today() + timedelta(days=14))


class RecategoriseForm(EditForm):
    type = forms.ChoiceField(label="The right type", choices=Type.choices, widget=forms.RadioSelect)
    go_live = DayField(
        label="Go-live date",
        required=False,
        help_text="Change it if the new type cannot keep it. Type I goes live within 30 days of its submission.",
    )
    reason = LongTextField()


class LegalBasisForm(EditForm):
    legal_basis = forms.ChoiceField(
        label="Direct legal requirement", choices=[("", "No"), *LegalBasis.choices], required=False
    )
    binding_date = DayField(label="Legally binding date", required=False)
    reason = LongTextField()


class MoveRankForm(ActionForm):
    position = forms.IntegerField(label="New rank", min_value=1, max_value=10_000)
    reason = LongTextField()


class AssignWindowForm(ActionForm):
    window = forms.ModelChoiceField(
        Window.objects.none(), required=False, empty_label="The regular window of the go-live date"
    )
    go_live = DayField(label="Go-live date")
    reason = LongTextField()

    def prepare(self) -> None:
        self.start_from_subject()
        ad_hoc = Window.objects.filter(algorithm=self.subject.algorithm, ad_hoc=True, ends_on__gte=clock.today())
        self.fields["window"].queryset = ad_hoc  # type: ignore[attr-defined]
        self.initial["window"] = ad_hoc.filter(pk=self.subject.window_id).first()  # the API fills it in from this


class DevelopmentPlanForm(ActionForm):
    ready_by = DayField(label="Development ends by")
    go_live = DayField(label="Go-live date")
    note = LongTextField(required=False, help_text="The resources that it needs.")

    def prepare(self) -> None:
        self.initial = {"go_live": self.subject.go_live, "ready_by": self.subject.development_ready_by}


class GoLiveForm(ActionForm):
    day = DayField(label="Went live on", initial=clock.today)
    note = LongTextField(required=False)

    def prepare(self) -> None:
        if self.subject.applies_from:
            self.initial["day"] = self.subject.applies_from


class CostForm(ActionForm):
    kind = forms.ChoiceField(label="Cost of", choices=Cost.Kind.choices, widget=forms.RadioSelect)
    amount = forms.DecimalField(label="Amount (EUR)", min_value=0, max_digits=14, decimal_places=2)
    states = ManyRowsField(
        MemberState.objects.all(), label="The region's States", required=False, widget=forms.CheckboxSelectMultiple
    )
    nemos = ManyRowsField(
        Party.objects.filter(kind__in=Party.NEMO_KINDS),
        label="The region's NEMOs",
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )

    def prepare(self) -> None:
        if self.subject.cost_category != CostCategory.REGIONAL:
            del self.fields["states"], self.fields["nemos"]


class WindowForm(EditForm):
    algorithm = forms.ChoiceField(choices=Algorithm.choices, initial=Algorithm.DAY_AHEAD, widget=forms.RadioSelect)
    name = forms.CharField(max_length=100, help_text="It appears on the public register.")
    starts_on = DayField(label="First go-live day")
    ends_on = DayField(label="Last go-live day")
    complete_by = DayField(label="Type III requests must be complete by")
    decide_by = DayField(label="Requests must be decided by")


class FrequencyForm(PolicyForm):
    policy = timeline.WINDOWS

    windows_a_year = forms.TypedChoiceField(
        label="Regular windows a year", coerce=int, choices=[(count, str(count)) for count in FREQUENCIES]
    )

    def usual_start(self) -> date:
        return date(clock.today().year + 1, 1, 1)
