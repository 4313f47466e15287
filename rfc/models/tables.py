"""A table that a party brings for its requests, or that the secretariat brings for a split zone."""

from functools import cached_property

import msgspec
from django.db import models

from accounts import clock
from accounts.models import Party, User
from coupling.changes.supplied.packed import KIND_NAMES, Summary


class SuppliedTableQuerySet(models.QuerySet["SuppliedTable"]):
    def of(self, user: User) -> "SuppliedTableQuerySet":
        """Those that the user can put into a request."""
        return self.filter(party=user.party) if user.may_originate or user.is_secretariat else self.none()

    def visible_to(self, user: User) -> "SuppliedTableQuerySet":
        """A table that only drafts name is its party's alone, as they are."""
        if not user.oversees:
            return self.of(user)
        submitted = SuppliedTable.objects.filter(revisions__number__isnull=False).values("pk")
        return self.filter(models.Q(pk__in=submitted) | models.Q(pk__in=self.of(user).values("pk")))


class SuppliedTable(models.Model):
    """The file as it was sent. Once it is checked, operations name it by `digest`, the hash of its packed form."""

    class State(models.TextChoices):
        CHECKING = "checking"
        CHECKED = "checked"
        REFUSED = "refused"

    party = models.ForeignKey(Party, models.PROTECT, null=True, related_name="+", help_text="None: the secretariat.")
    uploaded_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    uploaded_at = models.DateTimeField(default=clock.now)
    kind = models.CharField(max_length=20, choices=KIND_NAMES)
    name = models.CharField(max_length=255)
    file = models.FileField(upload_to="supplied", blank=True)
    size = models.PositiveBigIntegerField()
    sha256 = models.CharField(max_length=64, blank=True)
    conventions = models.JSONField(default=dict)

    state = models.CharField(max_length=10, choices=State, default=State.CHECKING)
    digest = models.CharField(max_length=64, blank=True, db_index=True)
    found = models.JSONField(null=True)
    notes = models.JSONField(default=list, help_text="What was left out or assumed.")
    faults = models.JSONField(default=list)

    objects = SuppliedTableQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"{self.name} ({self.digest[:8] or self.state})"

    @cached_property
    def summary(self) -> Summary:
        return msgspec.convert(self.found, Summary)

    def refuse(self, cause: str) -> None:
        """Nothing of the file is kept."""
        self.file.delete(save=False)
        self.state, self.faults = self.State.REFUSED, cause.splitlines()
        self.save()

    def accept(self, digest: str, summary: Summary, notes: list[str]) -> None:
        self.state, self.digest, self.found, self.notes = (
            self.State.CHECKED,
            digest,
            msgspec.to_builtins(summary),
            notes,
        )
        self.save()
