from fractions import Fraction
from itertools import product
from typing import Any

from django import forms

from accounts import clock
from accounts.dated import value_on
from accounts.models import Algorithm, MemberState
from core.action import ActionForm
from core.web.fields import DayField
from voting.electorate import NO_SHARE, Holding, all_states, dated_shares
from voting.rules.shares import read_share


class ShareField(forms.CharField):
    def clean(self, value: Any) -> Fraction:
        try:
            share = read_share(super().clean(value) or "0").share
        except ValueError:
            raise forms.ValidationError("Enter a share such as 1, 0.25 or 1/3.") from None
        if share > 1:
            raise forms.ValidationError("A share is 1 at most.")
        return share


class SharesForm(ActionForm):
    """One field for each algorithm and State, named `<algorithm>-<the State's id>`.

    For a body that is both, those are its shares as a NEMO, and `tso-<algorithm>-<the State's id>` those as a TSO.
    """

    starts_on = DayField(label="From", required=False, help_text="Leave it empty for today.")

    def prepare(self) -> None:
        party, stored, today = self.subject, dated_shares(), clock.today()
        self.states = all_states()
        self.columns: list[tuple[str, str]] = list(product(party.colleges, Algorithm.values))
        for state, (college, algorithm) in product(self.states, self.columns):
            name = self._name(college, algorithm, state)
            self.fields[name] = ShareField(label=f"{state}, {self._heading(college, algorithm)}", required=False)
            share = value_on(today, stored.get(Holding(algorithm, college, state, party), {}), NO_SHARE)
            self.initial.setdefault(name, str(share or ""))

    def _name(self, college: str, algorithm: str, state: MemberState) -> str:
        return f"{f'{college}-' * (college != self.subject.colleges[0])}{algorithm}-{state.pk}"

    def _heading(self, college: str, algorithm: str) -> str:
        return Algorithm(algorithm).label.lower() + f", as {college.upper()}" * (len(self.subject.colleges) > 1)

    def headings(self) -> list[str]:
        return [self._heading(*column) for column in self.columns]

    def rows(self) -> list[tuple[MemberState, list[forms.BoundField]]]:
        return [(state, [self[self._name(*column, state)] for column in self.columns]) for state in self.states]

    def arguments(self) -> dict[str, Any]:
        given: dict[str, Any] = {"starts_on": self.cleaned_data["starts_on"]}
        for argument, college in zip(("shares", "as_tso"), self.subject.colleges, strict=False):
            given[argument] = {
                algorithm: {state: self.cleaned_data[self._name(college, algorithm, state)] for state in self.states}
                for algorithm in Algorithm.values
            }
        return given
