import random
from datetime import date, timedelta

import pytest

from rfc.rules.calendar import Calendar
from roadmap.rules import dates, plan

QUARTERS = Calendar(lambda year: 4)


@pytest.mark.parametrize(
    ("calendar", "entered_on", "due"),
    [
        (Calendar(), "2027-06-30", "2027-12-31"),
        (Calendar(), "2027-07-01", "2028-06-30"),
        (QUARTERS, "2027-05-10", "2027-09-30"),
    ],
)
def test_the_preliminary_assessment_is_due_at_the_end_of_the_next_window(calendar, entered_on, due):
    assert str(dates.preliminary_by(calendar, date.fromisoformat(entered_on))) == due


@pytest.mark.parametrize(("voting_ends", "end"), [("2027-12-31", "2029-12-31"), ("2028-01-01", "2030-06-30")])
def test_an_edition_reaches_24_months_beyond_its_ballot(voting_ends, end):
    assert str(dates.least_end(Calendar(), 2028, date.fromisoformat(voting_ends))) == end


def test_the_earliest_workshop_is_the_first_day_with_a_months_notice():
    for today in (date(2027, 1, 1) + timedelta(days) for days in range(731)):
        day = dates.earliest_workshop(today)
        assert dates.announce_by(day - timedelta(1)) < today <= dates.announce_by(day)


def test_entries_go_by_date_and_after_all_that_they_need():
    draw = random.Random(1)
    for _ in range(100):
        keys = draw.sample(range(8), 8)
        days = dict(zip(keys, sorted(date(2028, 1, draw.randint(1, 3)) for _ in keys), strict=True))
        needs = {key: draw.sample(keys[:place], min(place, 2)) for place, key in enumerate(keys)}
        order = plan.in_order(dict(sorted(days.items())), needs)
        assert not plan.circle(needs)
        assert [days[key] for key in order] == sorted(days.values())
        assert all(plan.all_needed(needs, key) <= set(order[:place]) for place, key in enumerate(order))
        assert keys[0] in plan.all_needed(needs, keys[-1])
