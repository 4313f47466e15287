"""Short ways to an entry, an edition and a programme, through the real services."""

from datetime import UTC, date, datetime

from assessment.impact import running
from assessment.impact.models import Measurement
from rfc.choices import CheckItem
from rfc.services import review
from roadmap import reading
from roadmap.models import Edition
from roadmap.services import editions, entries, programmes
from tests.world import finished, fresh, in_days

REDUCED = {"technical_requirement": "", "anticipated_usage": "", "performance_impact": ""}
THE_REST = dict.fromkeys(REDUCED, "Now known.")


def on(day):
    return datetime.fromisoformat(f"{day}T09:00").replace(tzinfo=UTC)


def agreed_editions():
    return [reading.of_edition(each) for each in Edition.agreed()]


def entered(world, needs=(), **content):
    rfc = world.draft(**REDUCED | content)
    entries.enter(world.staff, rfc, topic="usage", needs=[each.roadmap_entry for each in needs])
    return fresh(rfc)


def edition(world, year=2028, agreed=True, **more):
    found = editions.put_edition(
        world.secretariat, algorithm="day_ahead", year=year, introduction="The plan.", closes_on=in_days(10), **more
    )
    if agreed:
        world.decide(found.ballots.get())
    return found


def admitted(world, **content):
    rfc = world.submitted(**{"type": "IV", "title": "A faster search", "operations": []} | content)
    review.check(world.secretariat, rfc, confirmed=CheckItem.values)
    world.decide(world.own_ballot(rfc))
    return fresh(rfc)


def plan(year=2027, **more):
    days = {"starts_on": date(year, 3, 1), "ends_on": date(year, 9, 30)}
    return {"aim": "performance", "expected_impact": "Scales.", "workload_days": 40, "budget": 1000} | days | more


def programme(world, *requests, year=2027, agreed=True, **more):
    found = programmes.draft_programme(world.secretariat, algorithm="day_ahead", year=year, targets="Be faster.")
    for rfc in requests:
        programmes.add_solution(world.secretariat, found, request=rfc, **plan(year, **more))
    if agreed:
        world.decide(programmes.put_programme(world.secretariat, found, reasons="Sound.", closes_on=in_days(10)))
    return found


def finish(study, seconds):
    """Exact verdicts for tests of the procedure: a variant takes `seconds(trial)`, against 100 without it."""
    while waiting := Measurement.objects.filter(state="waiting", trial__assessment=study).first():
        waiting.trial.measurements.update(**finished(100, seconds(waiting.trial)))
        running.advance(study.pk)
    return fresh(study)
