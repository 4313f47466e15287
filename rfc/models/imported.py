"""What an imported register said of a request."""

from datetime import date
from typing import Any

from django.db import models

from rfc.choices import DECISIONS
from rfc.models.requests import Request


class RegisterRow(models.Model):
    """As it was last imported. Both values are an `rfc.register.entries.Entry`."""

    request = models.OneToOneField(Request, models.PROTECT, primary_key=True, related_name="register_row")
    written = models.JSONField(help_text="What its cells said.")
    settled = models.JSONField(help_text="The same, with what follows from them.")

    def __str__(self) -> str:
        return f"Row {self.settled['reference']} of the register"

    @property
    def decision(self) -> dict[str, Any] | None:
        """The last one that was taken outside Changegate. It has no ballot and no report here."""
        if not (outcome := self.settled.get("decision")):
            return None
        day = self.settled.get("decided_on")
        return {
            "outcome": outcome,
            "label": DECISIONS[outcome],
            "decided_on": day and date.fromisoformat(day),
            "reasons": self.settled.get("reasons", ""),
        }

    @property
    def postponed_to(self) -> date | None:
        """The go-live date that a decision outside Changegate had postponed it to."""
        day = self.settled.get("postponed_by_decision") and self.settled.get("go_live")
        return date.fromisoformat(day) if day else None
