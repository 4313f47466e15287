"""The yearly review of the usage range."""

from collections.abc import Iterator

from accounts import clock
from accounts.models import Market
from assessment.impact.models import Assessment
from assessment.market_data.models import DataSet
from assessment.studies.findings import latest
from assessment.studies.usage_range import USAGE_RANGE, range_study
from core.action import general_path
from core.steps import SECRETARIAT, Step
from rfc.rules.calendar import months_after


def open_steps() -> Iterator[Step]:
    old = Assessment.objects.filter(study=USAGE_RANGE.key, started_at__lt=clock.end_of(months_after(clock.today(), -9)))
    studied = set(old.values_list("data_set__algorithm", flat=True))  # no younger study is due within two months
    for algorithm in (each for each in Market.values if each in studied):
        data_set = DataSet.objects.counting(algorithm)
        if data_set and (study := range_study(data_set) or latest(USAGE_RANGE.key, algorithm)):
            due = months_after(clock.day_of(study.started_at), 12)
            if months_after(clock.today(), 2) >= due:
                path = general_path("study-usage-range", data_set=data_set.pk)
                yield Step(study, SECRETARIAT, "Review the usage range", path, "Art. 7(5)", due)
