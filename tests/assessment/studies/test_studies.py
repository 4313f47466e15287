"""Which study counts, and what it is judged by (Art. 7(5) and 9)."""

from datetime import date
from importlib import import_module

import pytest
from django.apps import apps

from accounts import clock
from assessment.impact.models import Assessment
from assessment.market_data import data_sets
from assessment.monitoring.models import Breach
from assessment.studies import figures
from assessment.studies.scalability import study_scalability
from assessment.studies.usage_range import study_usage_range
from core.errors import RefusedError
from corrective import causes
from corrective.services import searching
from tests.assessment.production import report, time_by_blocks
from tests.sessions import store
from tests.world import fresh, session_bytes
from transparency.models import Publication
from transparency.reports import scalability

withdraw_verdicts = import_module("assessment.migrations.0014_unjudged_studies").withdraw_verdicts


def real(world, name, blocks, day=date(2027, 5, 1), counts=False):
    data_set = store(world.secretariat, session_bytes(day, blocks), name=name)
    if counts:
        data_sets.name_as_counting(world.secretariat, data_set)
    return data_set


def find_range(world, data_set):
    return time_by_blocks(study_usage_range(world.secretariat, data_set=data_set))


def dashboard(world, data_set):
    client, query = world.client(world.staff), {"data_set": data_set.pk}
    lines = client.get("/api/v1/monitoring/", query).json()["usage"]["lines"]
    return client.get("/monitoring/", query).text, next(line for line in lines if line["key"] == "blocks")


def chapter(key):
    chapters = scalability.KIND.chapters(Publication(algorithm="day_ahead", year=2027))
    return next(each for each in chapters if each.key == key)


def reported_range():
    return next(row[-1] for row in chapter("usage").blocks[1].rows if row[0] == "Block orders")


def test_each_real_data_set_has_its_own_usage_range(world):
    report(world, [900] * 5)
    large, small = real(world, "Large", 40, counts=True), real(world, "Small", 10)
    own, other = (find_range(world, each).findings["range"]["blocks"] for each in (large, small))
    assert other < 40 < own
    page, line = dashboard(world, large)
    assert (line["range"], "Exceeded" in page, reported_range()) == (own, False, str(own))
    assert dashboard(world, small)[1]["range"] == other

    report(world, [5000], last=date(2027, 4, 30))
    assert not causes.range_is_exceeded(Breach.objects.get())


def test_a_breach_is_not_explained_by_the_range_of_a_data_set_that_does_not_count(world):
    report(world, [3600] * 5)
    real(world, "Europe", 40, counts=True)
    find_range(world, real(world, "Trial", 20))
    breach = Breach.objects.get()
    assert (causes.range_is_exceeded(breach), causes.range_is_wanted(breach)) == (False, True)
    with pytest.raises(RefusedError, match="Find the usage range first"):
        searching.find_measure(world.secretariat, breach)


def test_a_lower_bound_is_never_exceeded(world):
    report(world, [10] * 5, last=date(2027, 5, 1))
    data_set = real(world, "Europe", 4, counts=True)
    most = find_range(world, data_set).findings["range"]["blocks"]
    real(world, "Europe", 4 * most, date(2027, 5, 2))
    page, line = dashboard(world, data_set)
    assert line["effective"] > most
    assert ("Exceeded" in page, f"at least {most}" in page, reported_range()) == (False, True, f"at least {most}")

    report(world, [5000], last=date(2027, 5, 2))
    assert not causes.range_is_exceeded(Breach.objects.get())
    with pytest.raises(RefusedError, match="allows no measure"):
        searching.find_measure(world.secretariat, Breach.objects.get())


def test_a_range_found_on_a_session_since_withdrawn_no_longer_counts(world):
    report(world, [900] * 5)
    data_set = real(world, "Europe", 10)
    study = find_range(world, data_set)
    real(world, "Europe", 12, date(2027, 5, 2))
    assert dashboard(world, data_set)[1]["range"]
    study.sessions.update(withdrawn_at=clock.now())
    assert dashboard(world, data_set)[1]["range"] is None


def test_old_sessions_are_held_against_productions_latest_room(world):
    report(world, [100] * 5, last=date(2025, 4, 1))
    report(world, [2000] * 5, last=date(2026, 12, 31))
    data_set = real(world, "Of 2025", 20, date(2025, 4, 1))
    study = time_by_blocks(study_scalability(world.secretariat, data_set=data_set))
    assert (figures.variants(study)[0]["production_seconds"], study.findings["adequate"]) == (2000 * 24 / 20, False)
    withdraw_verdicts(apps, None)
    assert fresh(study).findings == study.findings
    assert find_range(world, data_set).findings["factor"] < 1


def assert_not_judged(world, study):
    client = world.client(world.secretariat)
    for path in ("/monitoring/", "/studies/", study.get_absolute_url(), f"/api/v1/studies/{study.pk}/"):
        text = client.get(path).text
        assert ("cannot be judged" in text, "erformance is adequate at" in text, ">Met<" in text) == (
            True,
            False,
            False,
        )
    assert {each["adequate"] for each in figures.variants(study)} == {None}


def test_without_production_times_scalability_cannot_be_judged(world):
    study = time_by_blocks(study_scalability(world.secretariat, data_set=real(world, "Europe", 10, counts=True)))
    assert study.findings["adequate"] is None
    Assessment.objects.filter(pk=study.pk).update(findings={"adequate": True, "summary": "Of an earlier release."})
    withdraw_verdicts(apps, None)
    assert fresh(study).findings == study.findings
    assert_not_judged(world, study)
    outlook = chapter("outlook")
    assert ({row[-1] for row in outlook.blocks[1].rows}, outlook.required) == ({"Cannot be judged"}, True)


@pytest.mark.parametrize("stored", [None, {"range": {"blocks": 96}, "summary": "Performance is adequate at 800%."}])
def test_without_production_times_there_is_no_usage_range_whatever_an_earlier_release_stored(world, stored):
    study = find_range(world, real(world, "Europe", 10, counts=True))
    Assessment.objects.filter(pk=study.pk).update(findings=stored or study.findings)
    withdraw_verdicts(apps, None)
    assert fresh(study).findings == study.findings
    assert_not_judged(world, study)
    assert (dashboard(world, study.data_set)[1]["range"], reported_range()) == (None, "not known")
    assert chapter("usage").required
