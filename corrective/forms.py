from datetime import timedelta
from functools import partial
from typing import Any

from django import forms

from accounts import clock
from assessment.studies.forms import runs_in_words
from core.action import ActionForm
from core.policy_form import PolicyForm
from core.web.fields import DayField, LongTextField
from core.wording import in_words, listed
from corrective import causes, usage
from corrective.policies import SHARING
from corrective.rules import dates, kinds
from corrective.services import searching
from corrective.services.announcing import AMENDABLE
from corrective.study import figures_in_words

DAYS_TO_DECIDE = 14  # only for the first day that a proposal's form suggests
MORE_RUNS = "Each further measure that is tried adds one run a day and scenario."


class SharingForm(PolicyForm):
    policy = SHARING

    safeguard_percent = forms.FloatField(
        label="Safeguard (% of the usage range)",
        min_value=0,
        max_value=50,
        help_text="Usage is cut to this much below its range (Art. 12(9)).",
    )


class SearchForm(ActionForm):
    def prepare(self) -> None:
        self.heading = f"With no measure: {_runs(self.subject, []).rstrip('.')}. {MORE_RUNS}"


def _runs(cause: causes.Cause, own: list[kinds.Stored]) -> str:
    return runs_in_words(partial(searching.plan, cause, own))


class EvidenceForm(ActionForm):
    """`cause` is `breach-ID` or `assessment-ID`."""

    cause = forms.ChoiceField(
        label="What calls for the measure",
        widget=forms.RadioSelect,
        help_text="An open breach, or an assessment that a legal requirement failed (Art. 12(1)).",
        error_messages={"required": "Choose what calls for it. If nothing does, no measure can be applied."},
    )

    def prepare(self) -> None:
        found = causes.of_algorithm(self.subject.touched[0])
        self._causes = {f"{cause._meta.model_name}-{cause.pk}": cause for cause in found}
        self.fields["cause"].choices = [  # type: ignore[attr-defined]
            (key, f"{cause}: {_runs(cause, self.subject.operations)}") for key, cause in self._causes.items()
        ]
        self.heading = f"The runs are those with this measure and with none. {MORE_RUNS}"
        self.initial.setdefault("cause", next(iter(self._causes), None))

    def arguments(self) -> dict[str, Any]:
        return {"cause": self._causes[self.cleaned_data["cause"]]}


class ProposalForm(ActionForm):
    """`measure` is the `key` of one in the search's findings. Left out, it is the least restrictive."""

    measure = forms.ChoiceField(widget=forms.RadioSelect, help_text="Those that work, the least restrictive first.")
    reason = LongTextField(
        label="Why not the least restrictive one", required=False, help_text="Needed only if you choose another."
    )
    go_live = DayField(label="Expected first day", help_text="Leave time for the vote, and for seven days' notice.")
    other_effects = LongTextField(label="Effect on other processes or systems")
    risk_assessment = LongTextField()

    def prepare(self) -> None:
        study = self.subject.study
        findings = study.findings
        allowed = [row for row in findings.get("measures", ()) if not row["objection"]]
        self.fields["measure"].choices = [  # type: ignore[attr-defined]
            (row["key"], f"{row['words']} ({figures_in_words(study, row)}{'; marginal' * row['marginal']})")
            for row in sorted(allowed, key=lambda row: row["marginal"])
        ]
        soonest = dates.earliest_after_notice(clock.today() + timedelta(DAYS_TO_DECIDE))
        needed_from = causes.needed_from(self.subject.cause) or soonest
        self.initial.setdefault("measure", findings.get("proposed"))
        self.initial.setdefault("go_live", max(soonest, needed_from))


class StartForm(ActionForm):
    starts_on = DayField(label="First day")

    def prepare(self) -> None:
        earliest = dates.earliest_after_notice(clock.today())
        self.initial.setdefault("starts_on", max(earliest, self.subject.request.go_live))
        self.fields["starts_on"].help_text = f"{in_words(earliest)} at the earliest (Art. 12(12))."
        divided = kinds.shared_limits(self.subject.request.operations)
        limits = [limit for limit in usage.shared(self.subject) if limit.functionality in divided]
        if self.actor and self.actor.oversees and limits:
            shares = listed(f"{limit.party} {limit}" for limit in limits)
            self.heading = f"The sharing rule gives {shares} a session. Every other party gets none, and is told so."


class ReasonForm(ActionForm):
    reason = LongTextField(help_text="It is published.")


class EndForm(ActionForm):
    last_day = DayField(label="Last day in force")

    def prepare(self) -> None:
        earliest, end_by = dates.earliest_after_notice(clock.today()), self.subject.end_by
        self.initial.setdefault("last_day", end_by or earliest)
        if end_by and end_by <= earliest:
            self.fields["last_day"].help_text = f"Its eight months end on {in_words(end_by)}."
        else:
            latest = f", and {in_words(end_by)} at the latest" if end_by else ""
            self.fields["last_day"].help_text = f"{in_words(earliest)} at the earliest{latest}."


class ExtensionForm(ActionForm):
    amends = forms.ChoiceField(
        label="The proposal amends",
        choices=[(key, words[0].upper() + words[1:]) for key, words in AMENDABLE.items()],
        widget=forms.RadioSelect,
    )
    submitted_on = DayField(label="Submitted for approval on", initial=clock.today)
    proposal = LongTextField(label="Its title and reference", help_text="This is published.")


class ReportForm(ActionForm):
    reasons = LongTextField(label="Reasons for applying the measure", help_text="It cannot be edited once published.")

    def prepare(self) -> None:
        self.initial.setdefault("reasons", self.subject.request.description)


class UpdateForm(ActionForm):
    future_measures = LongTextField(
        label="Future measures planned to address the cause", help_text="It cannot be edited once published."
    )


class RemedyForm(ActionForm):
    remedy = LongTextField(label="What your party has done", help_text="The secretariat and the regulators read this.")
