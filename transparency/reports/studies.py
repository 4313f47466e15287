"""The studies that a yearly report rests on."""

from typing import Any

from django.db.models import QuerySet

from assessment.impact.models.assessments import Assessment
from assessment.market_data.models.sessions import DataSet
from assessment.studies.findings import finished
from transparency.models import Publication


def studies_for(key: str, publication: Publication, data_set: DataSet | None) -> QuerySet[Assessment]:
    """An earlier year's study would pass off an old estimate as this year's."""
    return finished(key, data_set).filter(started_at__year__gte=publication.year)


def adequacy(variant: dict[str, Any]) -> str:
    words = {True: "Adequate", False: "Not adequate", None: "Cannot be judged"}
    return words[variant["adequate"]] + " (marginal)" * variant["marginal"]
