"""The reports of Art. 20(3)(a) to (e)."""

from datetime import date

from django.db import models
from django.urls import reverse

from accounts import clock
from accounts.models import Algorithm, AppendOnly
from rfc.models import Request
from voting.models import Consultation


class Publication(models.Model):
    """A report as the secretariat works on it. It holds their words: figures come from the data until it is frozen."""

    class Kind(models.TextChoices):
        MONITORING = "monitoring", "Monitoring report"
        SCALABILITY = "scalability", "Scalability report"
        RESEARCH = "research", "Research report"
        INCIDENTS = "incidents", "Incident report"
        MEASURE = "measure", "Report on a corrective measure"

    slug = models.SlugField(unique=True)
    kind = models.CharField(max_length=20, choices=Kind)
    algorithm = models.CharField(max_length=20, choices=Algorithm)
    year = models.PositiveSmallIntegerField()
    request = models.ForeignKey(Request, models.PROTECT, null=True, related_name="+", help_text="A measure's.")
    texts = models.JSONField(default=dict, help_text="By chapter.")
    version = models.PositiveIntegerField(default=0, help_text="Counts every save of the texts.")
    drafting = models.BooleanField(default=True, help_text="An edition is being prepared.")
    why_revised = models.TextField(blank=True)

    class Meta:
        ordering = ["-year", "algorithm", "kind", "-pk"]

    def __str__(self) -> str:
        if self.request:
            return f"Report on the corrective measure “{self.request.title}”"
        return self.title_of(self.kind, self.algorithm, self.year)

    def get_absolute_url(self) -> str:
        return reverse("publication", args=[self.slug])

    @classmethod
    def title_of(cls, kind: str, algorithm: str, year: int) -> str:
        return f"{Algorithm(algorithm).label} {cls.Kind(kind).label.lower()} {year}"

    @staticmethod
    def slug_of(kind: str, algorithm: str, year: int) -> str:
        return f"{algorithm.replace('_', '-')}-{kind}-{year}"


class ReportEdition(AppendOnly):
    """A report as it was published. A reissue, which omits a type I request, takes its place at the same address."""

    publication = models.ForeignKey(Publication, models.PROTECT, related_name="editions")
    is_draft = models.BooleanField(help_text="Published for consultation. Drafts are numbered apart.")
    consultation = models.OneToOneField(Consultation, models.PROTECT, null=True, related_name="edition")
    number = models.PositiveIntegerField()
    reissue = models.PositiveIntegerField(default=0)
    published_on = models.DateField()
    title = models.CharField(max_length=300)
    summary = models.TextField()
    content = models.JSONField(help_text="A `voting.report.Document`.")
    pdf = models.FileField(upload_to="reports")
    sha256 = models.CharField(max_length=64)

    class Meta(AppendOnly.Meta):
        constraints = [
            models.UniqueConstraint(name="each_edition_once", fields=["publication", "is_draft", "number", "reissue"])
        ]

    def __str__(self) -> str:
        return f"{'Draft' if self.is_draft else 'Edition'} {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("public-draft" if self.is_draft else "public-edition", args=[self.publication.slug, self.number])

    @property
    def issued_on(self) -> date:
        return clock.day_of(self.created_at)
