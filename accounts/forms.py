from collections.abc import Iterator
from dataclasses import asdict
from datetime import date
from typing import Any, ClassVar

from django import forms

from accounts import clock
from accounts.action import ActionForm
from accounts.fields import DayField
from accounts.models import Algorithm, Party, Role, Scope, Token
from accounts.policies import Policy, version_on
from accounts.services.tokens import MOST_DAYS
from accounts.wording import in_words, listed


class DirectoryForm(ActionForm):
    def prepare(self) -> None:
        self.start_from_subject()


class StateForm(DirectoryForm):
    name = forms.CharField(max_length=100)
    population = forms.IntegerField(min_value=1, max_value=10**9, help_text="Weighs its vote in a qualified majority.")
    consumption = forms.DecimalField(
        label="Consumption (TWh a year)",
        min_value=0,
        max_digits=8,
        decimal_places=2,
        help_text="Weighs its share of common costs.",
    )


class PartyForm(DirectoryForm):
    name = forms.CharField(max_length=100)
    kind = forms.ChoiceField(choices=Party.Kind.choices, widget=forms.RadioSelect)


class InvitationForm(ActionForm):
    email = forms.EmailField(label="Email address", max_length=254, help_text="Their own, at their organisation.")
    role = forms.ChoiceField(choices=Role.choices, widget=forms.RadioSelect)
    party = forms.ModelChoiceField(Party.objects.all(), required=False, empty_label="None (secretariat)")


class PersonForm(DirectoryForm):
    username = forms.CharField(max_length=150)
    first_name = forms.CharField(max_length=150, required=False)
    last_name = forms.CharField(max_length=150, required=False)
    email = forms.EmailField(required=False, help_text="Notices and reminders are also sent here.")
    role = forms.ChoiceField(choices=Role.choices, widget=forms.RadioSelect)
    party = forms.ModelChoiceField(Party.objects.all(), required=False, empty_label="None (secretariat)")
    password = forms.CharField(
        required=False,
        strip=False,
        max_length=200,
        widget=forms.PasswordInput(attrs={"autocomplete": "new-password"}),
        help_text="For an existing account, leave it empty to keep the present one.",
    )
    is_active = forms.BooleanField(label="May sign in", required=False, initial=True)


class TokenForm(ActionForm):
    name = forms.CharField(max_length=100, help_text="So that you know later what uses it.")
    use = forms.ChoiceField(choices=Token.Use.choices, initial=Token.Use.API, widget=forms.RadioSelect)
    scope = forms.ChoiceField(
        label="What the program may do",
        choices=Scope.choices,
        initial=Scope.READ,
        required=False,
        widget=forms.RadioSelect,
        help_text="Never more than you may yourself.",
    )
    days = forms.IntegerField(
        label="Days until it expires", min_value=1, max_value=MOST_DAYS, initial=90, required=False
    )

    def arguments(self) -> dict[str, Any]:
        return {name: value for name, value in self.cleaned_data.items() if value}


class PolicyForm(ActionForm):
    """A subclass has one field for each of its policy's values."""

    policy: ClassVar[Policy[Any]]

    algorithm = forms.ChoiceField(choices=Algorithm.choices, widget=forms.HiddenInput)
    starts_on = DayField(label="Starts on", help_text="It applies until a version with a later date starts.")
    started_from = forms.IntegerField(
        required=False, widget=forms.HiddenInput, help_text="The version whose figures the page showed. Leave it out."
    )

    def usual_start(self) -> date:
        return clock.today()

    def prepare(self) -> None:
        asked = self.data or self.initial
        algorithm = next((each for each in self.policy.algorithms if each == asked.get("algorithm")), None)
        algorithm = algorithm or self.policy.algorithms[0]
        try:
            starts_on = self.fields["starts_on"].clean(str(asked.get("starts_on", "")))
        except forms.ValidationError:
            starts_on = self.usual_start()
        version = self.policy.on(algorithm, starts_on)
        self.heading = f"{Algorithm(algorithm).label}. As it stands for {in_words(starts_on)}: {version.label}."
        self.initial = {"algorithm": algorithm, "starts_on": starts_on, "started_from": version.number}
        self.initial |= asdict(version.values)

    def full_clean(self) -> None:
        super().full_clean()
        if self.is_bound and not self.errors:
            self._follow_the_date()

    def _follow_the_date(self) -> None:
        """A figure that was left as shown must not be carried to a date on which another version is in force."""
        given = self.cleaned_data
        versions = self.policy.versions(given["algorithm"])
        then = version_on(given["starts_on"], versions)
        shown = next((each for each in versions if each.number == given.get("started_from")), then)
        carried = {
            name: value
            for name, value in asdict(then.values).items()
            if given.get(name) == getattr(shown.values, name) != value
        }
        if not carried:
            return
        refilled = self.data.copy()  # type: ignore[attr-defined]
        for name, value in (carried | {"started_from": then.number}).items():
            refilled[name] = value
        self.data = refilled
        labels = listed(f"“{self.fields[name].label}”" for name in carried)
        self.add_error(
            "starts_on",
            f"Other figures are in force on that date ({then.label}) than the form showed. "
            f"It now shows them for {labels}. Check them, and save again.",
        )

    def arguments(self) -> dict[str, Any]:
        figures = {name: value for name, value in self.cleaned_data.items() if name != "started_from"}
        head = {"policy": self.policy, "algorithm": figures.pop("algorithm"), "starts_on": figures.pop("starts_on")}
        return head | {"values": type(self.policy.default(head["algorithm"]))(**figures)}

    @classmethod
    def described(cls, values: Any) -> Iterator[tuple[str, object]]:
        for name, value in asdict(values).items():
            field = cls.base_fields[name]
            shown = dict(getattr(field, "choices", ())).get(value, value)
            if isinstance(shown, bool):
                shown = "Yes" if shown else "No"
            yield str(field.label), f"{shown:g}" if isinstance(shown, float) else shown
