"""What is kept on a request: its revisions, files, checks, questions, comments and costs."""

from typing import Any

from django.db import models

from accounts.models import AppendOnly, User
from core.wording import euros
from coupling.changes.specification import Change
from coupling.files.change_reader import change_from_operations
from rfc.choices import CheckItem, CostCategory
from rfc.models.requests import Request
from rfc.models.tables import SuppliedTable


class Revision(AppendOnly):
    request = models.ForeignKey(Request, models.PROTECT, related_name="revisions")
    version = models.PositiveIntegerField()
    number = models.PositiveIntegerField(null=True, help_text="Counts from submission. A draft's saves have none.")
    content = models.JSONField()
    note = models.TextField(blank=True)
    author = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", help_text="None for a command.")
    attachments: "models.ManyToManyField[Attachment, Any]" = models.ManyToManyField("Attachment", related_name="+")
    tables: "models.ManyToManyField[SuppliedTable, Any]" = models.ManyToManyField(SuppliedTable, "revisions")

    class Meta(AppendOnly.Meta):
        constraints = [models.UniqueConstraint(name="one_revision_a_version", fields=["request", "version"])]

    def __str__(self) -> str:
        return f"Revision {self.number}"

    @property
    def change(self) -> Change:
        return change_from_operations(self.content["operations"])


class Attachment(models.Model):
    request = models.ForeignKey(Request, models.PROTECT, related_name="attachments")
    name = models.CharField(max_length=255)
    file = models.FileField(upload_to="attachments")
    size = models.PositiveIntegerField()
    is_instruction = models.BooleanField(default=False)
    removed = models.BooleanField(default=False)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name


class Check(AppendOnly):
    """The secretariat's findings under Art. 17(3)."""

    request = models.ForeignKey(Request, models.PROTECT, related_name="checks")
    confirmed = models.JSONField()
    note = models.TextField(blank=True)

    def __str__(self) -> str:
        return f"Check of {self.request}"

    @property
    def items(self) -> list[tuple[str, bool]]:
        return [(label, value in self.confirmed) for value, label in CheckItem.choices]


class Question(models.Model):
    """A request for information, Art. 15(4)."""

    request = models.ForeignKey(Request, models.PROTECT, related_name="questions")
    text = models.TextField()
    answer_by = models.DateField()
    answer = models.TextField(blank=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.text


class Comment(AppendOnly):
    request = models.ForeignKey(Request, models.PROTECT, related_name="comments")
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    body = models.CharField(max_length=100)
    text = models.TextField()

    def __str__(self) -> str:
        return self.text


class Cost(AppendOnly):
    class Kind(models.TextChoices):
        IMPLEMENTATION = "implementation", "Implementation, Art. 15(7)"
        ASSESSMENT = "assessment", "Assessment, Art. 17(10)"

    request = models.ForeignKey(Request, models.PROTECT, related_name="costs")
    kind = models.CharField(max_length=20, choices=Kind)
    category = models.CharField(max_length=10, choices=CostCategory)
    amount = models.DecimalField(max_digits=14, decimal_places=2)
    shares = models.JSONField(help_text="Pairs of bearer and amount, as worked out at the time.")

    def __str__(self) -> str:
        return f"{self.get_kind_display()}: {euros(self.amount)}"
