"""The yearly research programme, its assessments and what came of them (Art. 11)."""

from typing import Any

from django.db import models
from django.urls import reverse

from accounts import clock
from accounts.models import AppendOnly
from assessment.impact.models import Assessment
from assessment.impact.quality import figures as quality
from rfc.choices import State, Type
from rfc.models import Request
from roadmap.choices import Aim
from roadmap.models.papers import Paper


class Programme(Paper):
    """Art. 11(2). It can be edited until it is on a ballot."""

    targets = models.TextField()

    class Meta:
        ordering = ["-year", "algorithm"]
        constraints = [models.UniqueConstraint(name="one_programme_a_year", fields=["algorithm", "year"])]

    def __str__(self) -> str:
        return f"{self.get_algorithm_display()} research programme {self.year}"

    def get_absolute_url(self) -> str:
        return reverse("programme", args=[self.pk])

    @classmethod
    def with_totals(cls) -> models.QuerySet[Any]:
        totals = {name: models.Sum(f"solutions__{name}", default=0) for name in ("workload_days", "budget")}
        found = cls.objects.annotate(size=models.Count("solutions"), **totals)
        return found.order_by("-year", "algorithm")

    @property
    def open_round(self) -> "Round | None":
        return next((each for each in self.rounds.all() if not each.closed_on), None)


class Round(models.Model):
    """One of a programme's assessments, Art. 11(3)."""

    MOST = 2

    programme = models.ForeignKey(Programme, models.PROTECT, related_name="rounds")
    number = models.PositiveSmallIntegerField()
    opened_on = models.DateField(default=clock.today)
    closed_on = models.DateField(null=True)
    conclusion = models.TextField(blank=True)

    class Meta:
        ordering = ["number"]
        constraints = [
            models.UniqueConstraint(name="each_round_once", fields=["programme", "number"]),
            models.CheckConstraint(name="two_rounds_at_most", condition=models.Q(number__in=[1, 2])),
        ]

    def __str__(self) -> str:
        return "First assessment" if self.number == 1 else "Second assessment"

    def get_absolute_url(self) -> str:
        return self.programme.get_absolute_url()


class Solution(models.Model):
    """A type IV request's part of a programme, Art. 11(2) and (4)."""

    programme = models.ForeignKey(Programme, models.PROTECT, related_name="solutions")
    request = models.ForeignKey(Request, models.PROTECT, related_name="solutions")
    aim = models.CharField(max_length=20, choices=Aim)
    expected_impact = models.TextField()
    starts_on = models.DateField()
    ends_on = models.DateField()
    workload_days = models.PositiveIntegerField()
    budget = models.DecimalField(max_digits=14, decimal_places=2)
    added_in = models.ForeignKey(Round, models.PROTECT, null=True, related_name="+")
    progress = models.TextField(blank=True)

    class Meta:
        ordering = ["starts_on", "pk"]
        constraints = [models.UniqueConstraint(name="one_solution_a_request", fields=["programme", "request"])]

    def __str__(self) -> str:
        return self.request.title

    def get_absolute_url(self) -> str:
        return self.programme.get_absolute_url()

    @property
    def months(self) -> tuple[int, int]:
        """The first and the last that it takes up in its programme's year."""
        year = self.programme.year
        return (
            self.starts_on.month if self.starts_on.year == year else 1,
            self.ends_on.month if self.ends_on.year == year else 12,
        )

    @property
    def is_pursued(self) -> bool:
        return self.request.type == Type.RESEARCH and not self.request.has_ended


class Comparison(AppendOnly):
    """A prototype beside production on the same sessions, Art. 11(5) and (6)."""

    solution = models.ForeignKey(Solution, models.PROTECT, related_name="comparisons")
    round = models.ForeignKey(Round, models.PROTECT, related_name="comparisons")
    version = models.CharField(max_length=40)
    study = models.OneToOneField(Assessment, models.PROTECT, related_name="comparison")

    def __str__(self) -> str:
        return f"{self.solution}: prototype {self.version}"

    def get_absolute_url(self) -> str:
        return self.solution.get_absolute_url()

    @property
    def verdict(self) -> str:
        """Empty until its run has finished."""
        return self.study.trials.all()[0].verdict if self.study.state == Assessment.State.DONE else ""

    @property
    def quality(self) -> list[str]:
        """Reliability, surplus and repeatability in words, as far as they are known."""
        return [quality.in_words(each) for trial in self.study.trials.all() for each in quality.of_trial(trial)]


class FollowUp(AppendOnly):
    """The request that implements a prototype, Art. 11(7)."""

    ENDED = (State.WITHDRAWN, State.REJECTED)

    comparison = models.ForeignKey(Comparison, models.PROTECT, related_name="follow_ups")
    request = models.OneToOneField(Request, models.PROTECT, related_name="follows_up")

    def __str__(self) -> str:
        return str(self.request)
