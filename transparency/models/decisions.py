from datetime import date

from django.db import models
from django.urls import reverse

from accounts import clock
from accounts.models import AppendOnly
from core.wording import in_words
from rfc.models import Window
from transparency.price_findings import PriceFindingsField
from voting.models import Decision


class Published(AppendOnly):
    """One edition of a report on decisions. The public sees only the latest."""

    edition = models.PositiveIntegerField()

    class Meta(AppendOnly.Meta):
        abstract = True

    def __str__(self) -> str:
        return f"Edition {self.edition}, published on {in_words(self.published_on)}."

    @property
    def published_on(self) -> date:
        return clock.day_of(self.created_at)


class Report(Published):
    """On one decision, Art. 19(11)."""

    decision = models.ForeignKey(Decision, models.PROTECT, related_name="editions")
    content = models.JSONField(help_text="The decision's snapshot, as far as it is public.")
    document = models.JSONField(null=True, help_text="A `voting.report.Document`. Releases up to 0.2.0 kept none.")
    price_findings = PriceFindingsField(default=list, editable=False)

    class Meta(AppendOnly.Meta):
        constraints = [models.UniqueConstraint(name="editions_in_sequence", fields=["decision", "edition"])]
        indexes = [models.Index(name="reports_as_published", fields=["created_at"])]

    def get_absolute_url(self) -> str:
        return reverse("public-report", args=[self.decision.request.reference, self.number])

    @property
    def number(self) -> int:
        """Among its own request's decisions, because gaps in a common series would count the type I requests."""
        if hasattr(self, "place"):  # a list counts them in its own query
            return int(self.place)
        return Decision.objects.filter(request=self.decision.request_id, pk__lte=self.decision_id).count()


class WindowReport(Published):
    """On a go-live window, from the public reports on its decisions."""

    window = models.ForeignKey(Window, models.PROTECT, related_name="public_reports")
    decisions = models.ManyToManyField(Decision, related_name="+")
    document = models.JSONField(null=True, help_text="A `voting.report.Document`. None once nothing in it is public.")
    record_hash = models.CharField(max_length=64)

    class Meta(AppendOnly.Meta):
        constraints = [models.UniqueConstraint(name="window_editions_in_sequence", fields=["window", "edition"])]

    def get_absolute_url(self) -> str:
        return (
            reverse("public-window-report", args=[self.window_id]) if self.document else self.window.get_absolute_url()
        )


class ReportFile(AppendOnly):
    """An edition's PDF, kept from its first download on, so that no later layout or typesetter can change it."""

    key = models.CharField(max_length=100, unique=True, help_text="The edition, and the warnings that it carried.")
    pdf = models.FileField(upload_to="reports")
    sha256 = models.CharField(max_length=64)

    def __str__(self) -> str:
        return self.key
