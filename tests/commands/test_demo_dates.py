"""The example's past is counted back from today, across the ends of years and windows."""

from datetime import UTC, datetime

import pytest

from assessment.impact.models import Assessment, Measurement
from assessment.market_data.models import StoredSession
from changegate.demo import example, filling
from changegate.demo.measuring import run_measurements
from harness.completing import is_partial
from harness.confinement import close_processes
from transparency.models import Incident
from voting.models import UNDER_WAY, Ballot


@pytest.mark.slow
@pytest.mark.parametrize("day", ["2027-01-01", "2027-06-30"])
def test_the_example_can_be_made_on_any_day(db, time_machine, day):
    time_machine.move_to(datetime.fromisoformat(day).replace(hour=9, tzinfo=UTC))
    try:
        example.create()
        elsewhere = Measurement.objects.exclude(trial__assessment__window__algorithm="day_ahead")
        elsewhere.filter(state="waiting").update(state="held")  # the ballot does not wait for them
        run_measurements()
        assert not filling.fill_in()
    finally:
        close_processes()
    assert Incident.objects.get(remedy="").day.year == int(day[:4])
    assert Ballot.objects.filter(state__in=UNDER_WAY).exclude(assessment=None).get().takes_votes
    auctions = StoredSession.objects.exclude(data_set__algorithm="continuous")
    assert auctions and not any(is_partial(session.zones) for session in auctions)
    for assessment in Assessment.objects.filter(window__algorithm="day_ahead", state=Assessment.State.DONE):
        assert {trial.verdict for trial in assessment.trials.all()} == {"positive", "negative"}
        assert all(result.projected for result in assessment.combined.scenarios.values())
