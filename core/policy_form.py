"""The form and the action of any dated setting."""

from collections.abc import Iterator
from dataclasses import asdict
from datetime import date
from typing import Any, ClassVar

from django import forms

from accounts import clock
from accounts.models import Algorithm, Scope
from core.action import Action, ActionForm
from core.policies import Policy, set_policy, version_on
from core.web.fields import DayField
from core.wording import in_words, listed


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


def policy_action(
    slug: str, title: str, form: type[PolicyForm], explanation: str = "", scope: Scope = Scope.WORK
) -> Action:
    return Action(slug, title, set_policy, form, explanation, "The new version is saved.", scope=scope)
