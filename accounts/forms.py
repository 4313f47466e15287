from collections.abc import Iterator
from dataclasses import asdict
from typing import Any, ClassVar

from django import forms

from accounts import clock
from accounts.action import ActionForm
from accounts.fields import DayField
from accounts.models import Algorithm, Party, Role, Scope, Token
from accounts.policies import Policy
from accounts.services.tokens import MOST_DAYS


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
    starts_on = DayField(label="Starts on")

    def prepare(self) -> None:
        algorithm = self.data.get("algorithm") or self.initial.get("algorithm")
        algorithm = algorithm if algorithm in self.policy.algorithms else self.policy.algorithms[0]
        self.heading = Algorithm(algorithm).label
        self.initial = {"algorithm": algorithm, "starts_on": clock.today()}
        self.initial |= asdict(self.policy.versions(algorithm)[-1].values)

    def arguments(self) -> dict[str, Any]:
        figures = dict(self.cleaned_data)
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
