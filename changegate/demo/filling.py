"""The part of the example that follows the start, as the workers get through its runs."""

from contextlib import suppress

from django.db import transaction

from assessment.impact.models import Assessment
from assessment.studies.impact import IMPACT, study_impact
from assessment.studies.scalability import SCALABILITY, study_scalability
from assessment.studies.usage_range import USAGE_RANGE, study_usage_range
from changegate.demo import roadmap
from changegate.demo.example import Demo
from changegate.demo.publications import Publisher
from changegate.demo.requests import QUARTER_HOURS
from core.errors import RefusedError
from roadmap.studies.forecast import FORECAST, run_forecast
from voting.models import Ballot

STUDIES = {
    FORECAST.key: run_forecast,
    SCALABILITY.key: study_scalability,
    USAGE_RANGE.key: study_usage_range,
    IMPACT.key: study_impact,
}


def fill_in() -> bool:
    """Take the next step if it is due. True once there is none left.

    A study starts only while nothing else runs, so a visitor's assessment shares the workers with one at most.
    """
    coming = Assessment.objects.filter(assessed__request__title=QUARTER_HOURS["title"]).earliest("pk")
    if coming.state == Assessment.State.DONE and not Ballot.objects.filter(assessment=coming).exists():
        with suppress(RefusedError), transaction.atomic():  # a visitor may have changed its window
            demo = Demo()
            demo.vote(demo.open_ballot(coming), ["nemo-voter-2", "tso-voter-2"])
    if Assessment.objects.filter(state=Assessment.State.RUNNING).exists():
        return False
    demo = Demo()
    for key, start in STUDIES.items():
        if not Assessment.objects.filter(study=key, data_set=coming.data_set).exists():
            start(demo.secretariat, data_set=coming.data_set)
            return False
    with transaction.atomic():
        Publisher(demo.secretariat).add_studies()
    with transaction.atomic():  # apart, as a visitor's decisions outdate its forecast
        roadmap.conclude(demo.secretariat, demo.people, demo.decide)
    return True
