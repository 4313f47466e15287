"""The register of engine versions, Art. 18(4)."""

from django.db import models
from django.urls import reverse

from accounts.models import Algorithm
from harness.recipe import COMMAND, ELSEWHERE


class EngineVersion(models.Model):
    algorithm = models.CharField(max_length=20, choices=Algorithm)
    version = models.CharField(max_length=40)
    engine = models.CharField(max_length=40, help_text="What runs it, as in a `Setup`.")
    variant_of_bundled = models.BooleanField(default=False, help_text="A command built on Changegate's own engine.")
    in_production_from = models.DateField(null=True, blank=True, help_text="Empty for a prototype.")
    notes = models.TextField(blank=True)

    class Meta:
        ordering = ["algorithm", models.F("in_production_from").desc(nulls_first=True), "-pk"]
        constraints = [
            models.UniqueConstraint(name="one_version_a_name", fields=["algorithm", "version"]),
            models.UniqueConstraint(name="one_version_a_day", fields=["algorithm", "in_production_from"]),
        ]

    def __str__(self) -> str:
        return self.version

    def get_absolute_url(self) -> str:
        return reverse("engines")

    @property
    def how_it_runs(self) -> str:
        return how_it_runs(self.engine)


def how_it_runs(engine: str) -> str:
    if engine == ELSEWHERE:
        return "Run elsewhere: its times are imported"
    if engine.startswith(COMMAND):
        return f"The server's command “{engine.removeprefix(COMMAND)}”"
    return f"Changegate's own {engine} engine"
