"""The regulation's lists."""

from django.db import models


class Topic(models.TextChoices):
    """Art. 10(1)."""

    RELEASE = "release", "A new release of the algorithm"
    REQUIREMENTS = "requirements", "An amendment of the algorithm's requirements"
    RESEARCH = "research", "An outcome of research and development"
    USAGE = "usage", "A major change in the usage of an existing functionality"
    FUTURE = "future", "A future requirement of Annex 1 or 2"


class Aim(models.TextChoices):
    """Art. 11(1)."""

    PERFORMANCE = "performance", "Improve the algorithm's performance"
    FUNCTIONALITY = "functionality", "Develop a new functionality"
