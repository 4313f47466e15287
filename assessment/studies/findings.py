"""Finished studies, and what they found."""

from django.db.models import F, QuerySet

from accounts import clock
from assessment.impact.models import Assessment
from assessment.market_data.models import DataSet


def _finished(key: str) -> QuerySet[Assessment]:
    """One that ran on a session since withdrawn or replaced no longer counts."""
    done = Assessment.objects.filter(study=key, state=Assessment.State.DONE, started_at__lte=clock.now())
    named_last = F("data_set__named_at").desc(nulls_last=True)
    return done.exclude(sessions__withdrawn_at__isnull=False).order_by(named_last, "data_set__made_up", "-pk")


def finished(key: str, data_set: DataSet | None) -> QuerySet[Assessment]:
    """The newest first. What was found on one data set says nothing of another."""
    return _finished(key).filter(data_set=data_set)


def latest(key: str, algorithm: str) -> Assessment | None:
    """On the data set that counts; or else on any, and a real one if any was studied."""
    return _finished(key).filter(data_set__algorithm=algorithm).first()
