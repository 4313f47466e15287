"""A degradation of the production algorithm, and the steps that Art. 8(2) then requires."""

from django.db import models
from django.urls import reverse

from accounts import clock
from accounts.models import AppendOnly, Market
from core.wording import in_words
from rfc.choices import State
from rfc.models import Request


class BreachQuerySet(models.QuerySet["Breach"]):
    def standing(self) -> "BreachQuerySet":
        return self.filter(withdrawn_on=None)

    def during(self, year: int) -> "BreachQuerySet":
        """A non-compliance lasts until it is closed."""
        unresolved = models.Q(closed_on=None) | models.Q(closed_on__year__gte=year)
        lasting = models.Q(last_day__year__gte=year) | (models.Q(kind=Breach.Kind.NON_COMPLIANCE) & unresolved)
        return self.standing().filter(lasting, began_on__year__lte=year)

    def with_steps(self) -> "BreachQuerySet":
        return self.prefetch_related(models.Prefetch("steps", BreachStep.objects.select_related("request")))


class Breach(models.Model):
    class Kind(models.TextChoices):
        PERFORMANCE = "performance", "Performance below the thresholds"
        NON_COMPLIANCE = "non_compliance", "Non-compliance with an implemented functionality"

    algorithm = models.CharField(max_length=20, choices=Market)
    kind = models.CharField(max_length=20, choices=Kind, default=Kind.PERFORMANCE)
    description = models.TextField()
    began_on = models.DateField()
    last_day = models.DateField(help_text="The newest failing day that it accounts for.")
    made_up = models.BooleanField(default=False)
    detected_on = models.DateField(default=clock.today)
    closed_on = models.DateField(null=True)
    sessions = models.JSONField(default=list, help_text="The failing ones that it accounts for, by day and auction.")
    withdrawn_on = models.DateField(null=True, help_text="When it turned out to be none. That closes it too.")
    withdrawn_because = models.TextField(blank=True)

    objects = BreachQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]
        verbose_name_plural = "breaches"
        constraints = [
            models.UniqueConstraint(
                name="one_open_breach",
                fields=["algorithm", "made_up"],
                condition=models.Q(kind="performance", closed_on=None),
            )
        ]

    def __str__(self) -> str:
        what = "breach" if self.kind == self.Kind.PERFORMANCE else "non-compliance"
        return f"{self.get_algorithm_display()} {what} from {in_words(self.began_on)}"

    def get_absolute_url(self) -> str:
        return reverse("breach", args=[self.pk])

    @property
    def span(self) -> str:
        return " to ".join(map(in_words, sorted({self.began_on, self.last_day})))

    @property
    def steps_left(self) -> list["BreachStep.Point"]:
        taken = {step.point for step in self.steps.all() if step.counts}
        return [point for point in BreachStep.Point if point not in taken]


class BreachStep(AppendOnly):
    class Point(models.TextChoices):
        INFORM = "a", "Inform the regulators and ACER"
        INVESTIGATE = "b", "Investigate, and share the findings with stakeholders"
        EVALUATE = "c", "Evaluate how the performance could be improved"
        COMMUNICATE = "d", "Tell the regulators the solution"
        CORRECT = "e", "Start a corrective measure, or say why none is called for"

    breach = models.ForeignKey(Breach, models.PROTECT, related_name="steps")
    point = models.CharField(max_length=1, choices=Point)
    text = models.TextField()
    partial = models.BooleanField(default=False, help_text="It is less than the step requires.")
    request = models.ForeignKey(Request, models.PROTECT, null=True, related_name="+", help_text="The measure started.")

    def __str__(self) -> str:
        return f"({self.point}) {self.get_point_display()}"

    @property
    def counts(self) -> bool:
        """A measure that came to nothing leaves its step to be taken again, while the breach is open."""
        dropped = self.request and self.request.state in (State.WITHDRAWN, State.REJECTED)
        return not self.partial and not (dropped and not self.breach.closed_on)
