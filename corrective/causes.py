"""What calls for a corrective measure, Art. 12(1): a breach in production, or a legal requirement that cannot wait."""

from datetime import date

from django.db.models import Exists, OuterRef, Q, QuerySet

from accounts import clock
from assessment.impact.models import AssessedRequest, Assessment, Basis, result_key
from assessment.market_data.models import DataSet
from assessment.monitoring.models import Breach
from assessment.studies.figures import can_be_judged
from assessment.studies.usage_range import USAGE_RANGE, range_of, range_study
from assessment.usage.history import UsageHistory
from corrective.models import Measure, MeasureQuerySet, Stage
from harness.measuring import SCENARIOS
from rfc.choices import State
from rfc.models import Request

Cause = Breach | Assessment


def open_breaches() -> QuerySet[Breach]:
    return Breach.objects.filter(kind=Breach.Kind.PERFORMANCE, closed_on=None)


def failing_requests() -> QuerySet[AssessedRequest]:
    """The legal requirements that failed their latest assessment, and are live or still to go live."""
    assessed = AssessedRequest.objects.filter(assessment__party=None, assessment__state=Assessment.State.DONE)
    later = assessed.filter(request=OuterRef("request"), assessment__gt=OuterRef("assessment"))
    return assessed.filter(
        ~Exists(later),
        cannot_wait=True,
        assessment__corrective_measure_needed=True,
        request__state__in=[State.SUBMITTED, State.VOTING, State.ACCEPTED, State.IMPLEMENTED],
    )


def failed_assessments() -> QuerySet[Assessment]:
    return Assessment.objects.filter(pk__in=failing_requests().values("assessment")).select_related("window")


def requirements_of(failed: Assessment) -> list[Request]:
    return [each.request for each in failed.assessed.filter(cannot_wait=True).select_related("request")]


def failing_basis(failed: Assessment) -> Basis:
    """The first market in which the requirements fail. Assessing again with its measure shows any other."""
    trial = next((each for each in failed.trials.all() if each.members == set(failed.cannot_wait())), failed.combined)
    negative = [key for key, result in trial.scenarios.items() if result.verdict == "negative"]
    return next(
        (each for each in failed.bases if any(result_key(each, name) in negative for name in SCENARIOS)), failed
    )


def of_algorithm(algorithm: str) -> list[Cause]:
    failed = [each for each in failed_assessments() if failing_basis(each).market == algorithm]
    return [*open_breaches().filter(algorithm=algorithm), *failed]


def stands(cause: Cause) -> bool:
    return (open_breaches() if isinstance(cause, Breach) else failed_assessments()).filter(pk=cause.pk).exists()


def measures_for(cause: Cause) -> MeasureQuerySet:
    """A requirement that is assessed again is still the same cause."""
    if isinstance(cause, Breach):
        return Measure.objects.filter(search__breach=cause)
    same = Q(search__failed__assessed__request__in=requirements_of(cause), search__failed__assessed__cannot_wait=True)
    return Measure.objects.filter(same).distinct()


def unanswered() -> list[Cause]:
    """The causes with no measure proposed or applied. A requirement that is live is left to the monitoring."""
    coming = failing_requests().exclude(request__state=State.IMPLEMENTED).values("assessment")
    found: list[Cause] = [*open_breaches(), *failed_assessments().filter(pk__in=coming)]
    return [cause for cause in found if all(each.stage == Stage.DROPPED for each in measures_for(cause).whole())]


def needed_from(cause: Cause) -> date | None:
    """The go-live of the legal requirement."""
    return None if isinstance(cause, Breach) else min(filter(None, (rfc.go_live for rfc in requirements_of(cause))))


def data_set_of(breach: Breach) -> DataSet | None:
    """The one that counts. Made-up data never stands in for real data, nor the other way round."""
    return DataSet.objects.of_market(breach.algorithm).filter(made_up=breach.made_up).first()


def range_is_exceeded(breach: Breach) -> bool:
    """The condition of Art. 12(1)."""
    if (study := range_study(data_set_of(breach))) is None:
        return False
    found = range_of(study)
    return any(found.is_exceeded(line.key, line.effective) for line in UsageHistory(study.data_set).lines())


def range_is_wanted(breach: Breach) -> bool:
    """Whether no study has sought the range since the breach was detected."""
    data_set = data_set_of(breach)
    if Assessment.objects.filter(study=USAGE_RANGE.key, data_set=data_set, state=Assessment.State.RUNNING).exists():
        return False
    study = range_study(data_set)
    return study is None or not can_be_judged(study) or clock.day_of(study.started_at) < breach.detected_on
