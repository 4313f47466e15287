from datetime import date

from django.db import models
from django.urls import reverse

from accounts import clock
from accounts.models import AppendOnly
from core.wording import in_words
from voting.models import Decision


class Report(AppendOnly):
    """One edition of a decision's public report, Art. 19(11). The public sees only the latest."""

    decision = models.ForeignKey(Decision, models.PROTECT, related_name="editions")
    edition = models.PositiveIntegerField()
    content = models.JSONField()

    class Meta(AppendOnly.Meta):
        constraints = [models.UniqueConstraint(name="editions_in_sequence", fields=["decision", "edition"])]
        indexes = [models.Index(name="reports_as_published", fields=["created_at"])]

    def __str__(self) -> str:
        return f"Edition {self.edition}, published on {in_words(self.published_on)}."

    def get_absolute_url(self) -> str:
        return reverse("public-report", args=[self.decision.request.reference, self.number])

    @property
    def number(self) -> int:
        """Among its own request's decisions, because gaps in a common series would count the type I requests."""
        if hasattr(self, "place"):  # a list counts them in its own query
            return int(self.place)
        return Decision.objects.filter(request=self.decision.request_id, pk__lte=self.decision_id).count()

    @property
    def published_on(self) -> date:
        return clock.day_of(self.created_at)
