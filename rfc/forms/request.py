"""The standard format of a request (Art. 13(5)). Nothing is required here, because a draft may lack anything."""

from typing import Any

from django import forms

from accounts.models import Algorithm, Market
from core.web.fields import DayField, LongTextField
from rfc import display
from rfc.choices import NATURE_CHOICES, CostCategory, LegalBasis, Purpose, Type
from rfc.models import Request, as_content

TYPE_HINTS = {
    Type.NON_NOTIFIABLE: "Harms no performance and does not matter to the market. Never published.",
    Type.FAST_TRACK: "Urgent, such as a bug fix or a corrective measure.",
    Type.STANDARD: "May affect performance or market participants. Choose this if no other type fits.",
    Type.RESEARCH: "Asks for a functionality to be researched.",
}


class Ticks(forms.MultipleChoiceField):
    """Gives its values once each and in the order offered, so that equal answers compare equal."""

    widget = forms.CheckboxSelectMultiple

    def clean(self, value: Any) -> list[str]:
        ticked = super().clean(value)
        return [choice for choice, _ in self.choices if choice in ticked]  # type: ignore[union-attr,misc]


class RequestForm(forms.Form):
    title = forms.CharField(max_length=200)
    algorithm = forms.ChoiceField(
        choices=Algorithm.choices,
        initial=Algorithm.DAY_AHEAD,
        widget=forms.RadioSelect,
        help_text="This sets the request's go-live windows, and who votes on it.",
    )
    markets = Ticks(
        choices=Market.choices,
        help_text="The request must pass the assessment for each. Tick none if it touches only the auction above.",
    )
    type = forms.ChoiceField(
        choices=[(kind.value, f"{kind.label}. {hint}") for kind, hint in TYPE_HINTS.items()],
        initial=Type.STANDARD,
        widget=forms.RadioSelect,
        help_text="Art. 14(3). Types II to IV are listed in the public register as soon as they are submitted.",
    )
    purposes = Ticks(choices=Purpose.choices, help_text="Art. 14(1). Tick all that apply.")
    description = LongTextField(help_text="What changes and why, in words that the public can follow.")
    legal_basis = forms.ChoiceField(
        choices=[("", "No"), *LegalBasis.choices],
        help_text="Art. 14(2). A legal requirement ranks higher, and cannot be rejected.",
    )
    binding_date = DayField(help_text="Only for a legal requirement. It cannot be postponed beyond this day.")
    regulator_instructed = forms.BooleanField(
        help_text="Art. 15(3). Then tell that regulator and ACER of the impact, and attach the written instruction."
    )
    natures = Ticks(choices=NATURE_CHOICES, help_text="Art. 17(8). This ranks it among requests of equal priority.")
    go_live = DayField(help_text="It sets the go-live window, and with that the deadlines.")
    technical_requirement = LongTextField(help_text="In enough detail to be built and tested.")
    anticipated_usage = LongTextField(help_text="Such as the number of orders a day, and where.")
    performance_impact = LongTextField(
        help_text="Art. 13(4). For figures, save the draft and start a trial run of your change on stored days."
    )
    other_effects = LongTextField(help_text="Write “None” if there is none.")
    risk_assessment = LongTextField(help_text="What could go wrong, and how it would be undone.")
    affected_areas = LongTextField(
        help_text="Give codes or countries, such as “DE_LU, France”, or write “All zones”. The request is listed under "
        "each, and under the zones that its change to the market names."
    )
    cost_category = forms.ChoiceField(
        choices=[("", "Choose"), *CostCategory.choices], help_text="Who bears the cost, by CACM Art. 80(2)."
    )
    options_considered = LongTextField(
        help_text="Needed only to submit before the request is complete (Art. 16(8)). List the options, and say "
        "roughly how many products or network elements they would add."
    )

    SECTIONS = (
        ("What and why", ("title", "algorithm", "markets", "type", "purposes", "description", "natures")),
        ("When", ("go_live", "legal_basis", "binding_date", "regulator_instructed")),
        ("The change", ("technical_requirement", "affected_areas", "anticipated_usage")),
        ("Impact", ("performance_impact", "other_effects", "risk_assessment", "cost_category", "options_considered")),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, field in self.fields.items():
            field.required, field.label = False, display.label(name)

    def clean_algorithm(self) -> str:
        return self.cleaned_data["algorithm"] or Algorithm.DAY_AHEAD

    def sections(self) -> list[tuple[str, list[forms.BoundField]]]:
        return [(title, [self[name] for name in names]) for title, names in self.SECTIONS]

    def content(self) -> dict[str, Any]:
        """What is valid so far, with the rest empty."""
        self.is_valid()
        return Request().content | as_content(getattr(self, "cleaned_data", {}))
