"""A degradation of the production algorithm, and the steps that Art. 8(2) then requires."""

from django.db import models
from django.urls import reverse

from accounts import clock
from accounts.models import AppendOnly, Market
from accounts.wording import in_words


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
    def steps_left(self) -> list["BreachStep.Point"]:
        taken = {step.point for step in self.steps.all()}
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

    def __str__(self) -> str:
        return f"({self.point}) {self.get_point_display()}"
