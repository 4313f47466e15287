"""Attendance, the roll call, and what a party does about its entries afterwards."""

from datetime import timedelta
from typing import Any

from django import forms

from accounts import clock
from core.action import ActionForm
from core.web.fields import DayField, LongTextField
from voting import readiness
from voting.meetings.services.attendance import parties_of, quorum_on
from voting.models import MOTIONS, Proxy, Vote
from voting.rules.casting import Cast, why_not_taken
from voting.rules.tally import FOR
from voting.services import recording
from voting.services.recording import RollCall

PRESENT, ABSENT = "present", "absent"


def grid_select(attrs: dict[str, str] | None = None) -> forms.Select:
    widget = forms.Select(attrs)
    widget.template_name = "meetings/_select.html"
    return widget


class AttendanceForm(ActionForm):
    """One field for each party, named `party-<its id>`: `present`, `absent`, or the id of its proxy's holder."""

    others = forms.ChoiceField(
        label="Parties that are not marked below are",
        choices=[(PRESENT, "Present"), (ABSENT, "Absent")],
        initial=ABSENT,
        widget=forms.RadioSelect,
    )
    people = LongTextField(label="The chair, the delegates and any guests", required=False)

    def prepare(self) -> None:
        meeting = self.subject
        self.parties = {party.pk: party.name for party in parties_of(meeting)}
        marks: dict[int, object] = dict(Proxy.objects.filter(ballot__meeting=meeting).values_list("giver", "holder"))
        marks |= {row.party_id: PRESENT if row.present else row.holder_id or ABSENT for row in meeting.attendance.all()}
        self.initial = {"people": meeting.people} | {f"party-{party}": mark for party, mark in marks.items()}
        for party, name in self.parties.items():
            holders = [(str(pk), f"By {holder}") for pk, holder in self.parties.items() if pk != party]
            choices = [("", "—"), (PRESENT, "Present"), (ABSENT, "Absent"), ("Represented by proxy", holders)]
            self.fields[f"party-{party}"] = forms.ChoiceField(
                label=name, choices=choices, required=False, widget=grid_select()
            )

    def marks(self) -> list[forms.BoundField]:
        return [self[f"party-{party}"] for party in self.parties]

    def arguments(self) -> dict[str, Any]:
        marks = {party: self.cleaned_data[f"party-{party}"] or self.cleaned_data["others"] for party in self.parties}
        voices = {party: party if mark == PRESENT else int(mark) for party, mark in marks.items() if mark != ABSENT}
        return {"voices": voices, "people": self.cleaned_data["people"]}


class RollCallForm(ActionForm):
    """For each motion, `<reference>-<the party's id>` for one party, and `<reference>-others` for all the rest.

    A motion on no request has the reference `paper`. An empty field leaves what stands.
    """

    replace_earlier = forms.BooleanField(label="The first row also replaces the votes recorded before", required=False)

    def prepare(self) -> None:
        ballot = self.subject
        self.motions, self.attending = MOTIONS.of(ballot), readiness.attending(ballot)
        self.standing = {motion: motion.standing() for motion in self.motions}
        self.heading = quorum_on(ballot)
        for motion in self.motions:
            self._add(f"{motion.reference}-others", f"All the others on {motion.reference}", "—")
            for party, name in ballot.parties.items():
                vote = self.standing[motion].get(party)
                kept = f"{dict(Vote.ENTRIES)[vote.choice]} ✓" if vote else "—"
                self._add(f"{motion.reference}-{party}", f"{name} on {motion.reference}", kept)

    def _add(self, name: str, label: str, kept: str) -> None:
        widget = grid_select({"aria-label": label})
        self.fields[name] = forms.ChoiceField(
            label=label, choices=[("", kept), *Vote.ENTRIES], required=False, widget=widget
        )

    def first_row(self) -> list[forms.BoundField]:
        return [self[f"{motion.reference}-others"] for motion in self.motions]

    def rows(self) -> list[dict[str, Any]]:
        """Those who attend, and then the others. A cell has a field where the secretariat may write in it."""
        rows = []
        for party, name in sorted(self.subject.parties.items(), key=lambda each: each[0] not in self.attending):
            attends, cells = party in self.attending, []
            entry = Cast(FOR, self.attending.get(party, ""), clock.today())
            for motion in self.motions:
                vote = self.standing[motion].get(party)
                offered = not why_not_taken(entry, vote) if attends else vote and vote.recorded
                field = self[f"{motion.reference}-{party}"] if offered else None
                cells.append({"reference": motion.reference, "vote": vote, "field": field})
            rows.append({"name": name, "attends": attends, "proxy": entry.proxy, "cells": cells})
        return rows

    def arguments(self) -> dict[str, Any]:
        given, calls = self.cleaned_data, {}
        for reference in (motion.reference for motion in self.motions):
            named = {party: choice for party in self.subject.parties if (choice := given[f"{reference}-{party}"])}
            calls[reference] = RollCall(named, given[f"{reference}-others"], given["replace_earlier"])
        return {"calls": calls}


class ConfirmForm(ActionForm):
    shown = forms.CharField(widget=forms.HiddenInput, help_text="The entries that were read. Leave it out.")

    def prepare(self) -> None:
        assert self.actor
        self.initial["shown"] = recording.in_short(recording.own_entries(self.actor, self.subject))
        self.heading = f"Recorded for your party: {self.initial['shown']}."


class ContestForm(ActionForm):
    """One field for each entry, named by its motion's reference: `for`, `against`, `abstain` or `none`."""

    grounds = LongTextField(label="What went wrong", help_text="It goes into the minutes, which are not published.")

    def prepare(self) -> None:
        assert self.actor
        self.entries = recording.own_entries(self.actor, self.subject)
        for motion, vote in self.entries.items():
            self.fields[motion.reference] = forms.ChoiceField(
                label=str(motion),
                choices=[
                    ("", f"The entry “{vote}” is right"),
                    *((value, f"It should be “{label}”") for value, label in Vote.ENTRIES if value != vote.choice),
                ],
                required=False,
                widget=forms.RadioSelect,
            )
        self.order_fields([motion.reference for motion in self.entries])

    def arguments(self) -> dict[str, Any]:
        choices = {name: choice for name, choice in self.cleaned_data.items() if choice and name != "grounds"}
        return {"choices": choices, "grounds": self.cleaned_data["grounds"]}


class InWritingForm(ActionForm):
    closes_on = DayField(label="Voting ends on", initial=lambda: clock.today() + timedelta(days=7))
