"""What an assessment's runs left out of the baseline, because it no longer fits a session."""

from collections import Counter
from typing import Any

from django.db.models import F

from assessment.impact.models import Assessment, Measurement
from core.memo import Related
from core.wording import counted

RUNS: Related[Any] = Related(
    "assessment",
    lambda: (
        Measurement.objects.exclude(passed_over=[])
        .annotate(assessment_id=F("trial__assessment"), assessment=F("trial__assessment"))
        .values_list("assessment_id", "session_id", "passed_over", named=True)
    ),
)


def in_words(assessment: Assessment) -> list[str]:
    found = {(run.session_id, sentence) for run in RUNS.of(assessment) for sentence in run.passed_over}
    return [
        f"{sentence} It was left out of {counted(sessions, 'session')}, on both sides."
        for sentence, sessions in sorted(Counter(sentence for _, sentence in found).items())
    ]
