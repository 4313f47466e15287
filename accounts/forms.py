from typing import Any

from django import forms

from accounts.models import Party, Role, Scope, Token
from accounts.services.tokens import MOST_DAYS
from core import logos
from core.action import ActionForm, EditForm
from core.operator import operator
from core.web.fields import DayField
from core.wording import printable


class StateForm(EditForm):
    name = forms.CharField(max_length=100)
    population = forms.IntegerField(min_value=1, max_value=10**9, help_text="Weighs its vote in a qualified majority.")
    consumption = forms.DecimalField(
        label="Consumption (TWh a year)",
        min_value=0,
        max_digits=8,
        decimal_places=2,
        help_text="Weighs its share of common costs.",
    )


class RevisionForm(StateForm):
    starts_on = DayField(label="The figures hold from", required=False, help_text="Leave it empty for today.")

    def prepare(self) -> None:
        self.initial = {"name": self.subject.name, **self.subject.present._asdict()}


class PartyForm(EditForm):
    name = forms.CharField(max_length=100)
    kind = forms.ChoiceField(choices=Party.Kind.choices, widget=forms.RadioSelect)


class MembershipForm(EditForm):
    joins_on = DayField(required=False, help_text="If it does not vote or bear costs yet: the first day that it does.")
    leaves_on = DayField(required=False, help_text="The first day on which it no longer does.")


class OperatorForm(ActionForm):
    upload_bytes = 20 * logos.MOST_BYTES  # a photograph that is merely too large is refused in the form

    name = forms.CharField(max_length=100, help_text="Of the body that runs this installation.")
    contact = forms.CharField(
        max_length=300,
        required=False,
        help_text="Such as the secretariat's email address and telephone number. It is public, so name no person.",
    )
    logo = forms.FileField(
        required=False,
        widget=forms.FileInput(attrs={"accept": "image/png,image/jpeg"}),
        help_text="A PNG or JPEG of up to 1 MB, which is shown on white. Leave it empty to keep the present one.",
    )
    remove_logo = forms.BooleanField(label="Show no logo", required=False)

    def prepare(self) -> None:
        if present := operator():
            self.initial = {"name": present.name, "contact": present.contact}

    def arguments(self) -> dict[str, Any]:
        given = self.cleaned_data
        logo = given["logo"].read(logos.MOST_BYTES + 1) if given["logo"] else b"" if given["remove_logo"] else None
        return {"name": printable(given["name"]), "contact": printable(given["contact"]), "logo": logo}


class InvitationForm(ActionForm):
    email = forms.EmailField(label="Email address", max_length=254, help_text="Their own, at their organisation.")
    role = forms.ChoiceField(choices=Role.choices, widget=forms.RadioSelect)
    party = forms.ModelChoiceField(Party.objects.all(), required=False, empty_label="None (secretariat)")


class PersonForm(EditForm):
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
