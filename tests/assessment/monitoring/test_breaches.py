"""What opens a breach, what changes one, and its steps (Art. 8(2))."""

import random
from datetime import date, timedelta
from importlib import import_module
from itertools import pairwise

import pytest
from django.db import transaction
from django.db.migrations.loader import MigrationLoader

from assessment.market_data.daily_figures import store_figures
from assessment.market_data.models import ProductionDay, TradingDay
from assessment.monitoring import breaches
from assessment.monitoring.models import Breach
from assessment.performance.policies import LATENCY, THRESHOLDS
from core.errors import RefusedError
from core.policies import set_policy
from harness.rules.latency import INDICATORS, LatencyThresholds
from harness.rules.verdict import Thresholds
from tests.assessment.production import correct, report
from tests.world import fresh, in_days
from transparency.models import Publication
from transparency.reports import monitoring

day = date.fromisoformat


def close(world, breach):
    for point in breach.steps_left:
        breaches.record_step(world.secretariat, breach, point=point, text=f"Step {point}.")
    breaches.close_breach(world.secretariat, breach)


def set_limit(world, seconds, days_ahead=0, algorithm="day_ahead"):
    policy, values = THRESHOLDS, Thresholds(time_limit_seconds=seconds)
    if algorithm == "continuous":
        algorithm, policy, values = "intraday", LATENCY, LatencyThresholds(order_95_seconds=seconds / 1800)
    set_policy(world.secretariat, policy=policy, algorithm=algorithm, starts_on=in_days(days_ahead), values=values)


def open_spans():
    return [(str(each.began_on), str(each.last_day)) for each in Breach.objects.filter(closed_on=None)]


def cases_of(year):
    chapters = monitoring.KIND.chapters(Publication(algorithm="day_ahead", year=year))
    return next(each for each in chapters if each.key == "cases").blocks[0].rows


def test_earlier_days_that_come_after_a_closed_breach_open_another(world):
    report(world, [600] * 30 + [5000], last=day("2026-12-31"))
    close(world, Breach.objects.get())
    report(world, [5000] * 3, last=day("2026-11-20"))
    assert open_spans() == [("2026-11-18", "2026-11-20")]


def test_a_year_imported_at_once_is_in_breach_for_its_august(world):
    report(world, [600] * 220 + [1900] * 3 + [600] * 142, last=day("2026-12-31"))
    assert open_spans() == [("2026-08-09", "2026-08-11")]


def test_two_slow_days_in_ninety_are_no_breach_even_at_the_start_of_the_record(world):
    report(world, [1900] * 2 + [600] * 88 + [600, 600, 1900])
    assert not Breach.objects.exists()


def test_another_auction_of_a_day_that_was_dealt_with_opens_a_breach(world):
    for auction in ("IDA1", "IDA2"):
        rows = [{"day": day("2027-05-01"), "auction": auction, "first_solution_seconds": None}]
        store_figures(world.secretariat, model=ProductionDay, rows=rows, algorithm="intraday")
        close(world, Breach.objects.get(closed_on=None))
    assert Breach.objects.count() == 2


def test_a_lower_limit_opens_a_breach_of_the_recent_days_only(world):
    report(world, [1000] * 5 + [600] * 100 + [1000] * 5)
    set_limit(world, 900)
    assert open_spans() == [("2027-05-05", "2027-05-09")]


def test_a_scheduled_limit_opens_a_breach_when_it_comes_into_force(world, time_machine):
    report(world, [1000] * 5)
    set_limit(world, 900, days_ahead=3)
    breaches.review_all()
    assert open_spans() == []
    time_machine.shift(timedelta(3))
    breaches.review_all()
    breaches.review_all()
    assert (open_spans(), world.regulator.notices.count()) == ([("2027-05-05", "2027-05-09")], 1)


def test_a_higher_limit_undoes_no_breach(world):
    report(world, [2000] * 5)
    set_limit(world, 3000)
    report(world, [2000], last=day("2027-05-10"))
    assert open_spans() == [("2027-05-05", "2027-05-09")]


def made_up_record(draw, algorithm):
    """Half a year with gaps, mostly fast, around a limit of 1."""
    days = [in_days(-ago) for ago in range(1, 180) if draw.random() < 0.8]
    loads = [0.3, 0.8, 1.1, 2]
    weights = [100, draw.choice([0, 4]), draw.choice([1, 3]), draw.choice([0, 0.5])]
    if algorithm == "continuous":
        fast = {f"{key}_seconds": 0.1 for key in INDICATORS}
        return [fast | {"day": each, "order_95_seconds": draw.choices(loads, weights)[0]} for each in days]
    limit, auctions = (1800, [""]) if algorithm == "day_ahead" else (900, ["IDA1", "IDA2"])
    return [
        {"day": each, "auction": auction, "first_solution_seconds": limit * draw.choices(loads, weights)[0]}
        for each in days
        for auction in auctions
    ]


@pytest.mark.parametrize("algorithm", ["day_ahead", "intraday", "continuous"])
def test_breaches_are_the_same_for_any_order_and_batching_of_the_same_days(world, algorithm):
    def outcome(batches, lowered_before):
        with transaction.atomic():
            for place, rows in enumerate([*batches, []]):
                if place == lowered_before:
                    set_limit(world, 600 if algorithm == "intraday" else 1200, algorithm=algorithm)
                model = TradingDay if algorithm == "continuous" else ProductionDay
                store_figures(world.secretariat, model=model, rows=rows, algorithm=algorithm)
            found = list(Breach.objects.filter(closed_on=None).values("began_on", "last_day", "description"))
            found += Breach.objects.standing().values_list("sessions", flat=True)
            transaction.set_rollback(True)
        return found

    outcomes = []
    for seed in range(6):
        draw, lowered = random.Random(seed), seed % 2
        rows = made_up_record(draw, algorithm)
        outcomes.append(outcome([rows], 0 if lowered else None))
        for order in (rows, rows[::-1], draw.sample(rows, len(rows))):
            cuts = [0, *sorted(draw.sample(range(1, len(rows)), 4)), len(rows)]
            batches = [order[first:after] for first, after in pairwise(cuts)]
            assert outcome(batches, draw.randrange(6) if lowered else None) == outcomes[-1], seed
    assert sum(map(bool, outcomes)) >= 3


def test_regulators_are_told_when_a_breach_grows_and_not_otherwise(world):
    report(world, [5000], last=day("2027-05-07"))
    report(world, [600], last=day("2027-05-08"))
    assert world.regulator.notices.count() == 1
    report(world, [5000])
    assert "grown by 1 session. It now covers 7 May 2027 to 9 May 2027" in world.regulator.notices.first().text


def test_correcting_a_typing_error_withdraws_its_breach(world):
    report(world, [600] * 40 + [6000, 6000])
    correct(world, day("2027-05-09"), 600)
    assert open_spans() == [("2027-05-08", "2027-05-08")]
    correct(world, day("2027-05-08"), 600, "A nought too many.")
    assert open_spans() == []
    assert "It is withdrawn" in world.regulator.notices.first().text
    page = world.client(world.staff).get(Breach.objects.get().get_absolute_url()).text
    assert ("Withdrawn" in page, "A nought too many." in page, cases_of(2027)) == (True, True, [])

    correct(world, day("2027-05-08"), 6000, "It was right after all.")
    assert open_spans() == [("2027-05-08", "2027-05-08")]


def test_a_closed_breach_can_be_withdrawn_only_once_its_days_are_corrected(world):
    report(world, [6000])
    close(world, breach := Breach.objects.get())
    with pytest.raises(RefusedError, match="still miss the thresholds"):
        breaches.withdraw_breach(world.secretariat, breach, reason="Awkward.")
    correct(world, day("2027-05-09"), 600)
    assert "can be withdrawn" in world.secretariat.notices.first().text
    assert len(cases_of(2027)) == 1

    client, path = world.client(world.secretariat), f"/api/v1/breaches/{breach.pk}/"
    assert [client.post(f"{path}withdraw/", {"reason": "A typo."}).status_code < 300 for _ in "12"] == [True, False]
    assert (client.get(path).json()["withdrawn_because"], cases_of(2027)) == ("A typo.", [])


def test_a_non_compliance_is_in_the_report_of_every_year_that_it_lasts(world):
    breach = breaches.report_non_compliance(
        world.secretariat, algorithm="day_ahead", began_on=day("2026-12-20"), description="Ramps are ignored."
    )
    assert [len(cases_of(year)) for year in (2025, 2026, 2027)] == [0, 1, 1]
    breaches.withdraw_breach(world.secretariat, breach, reason="It was the test system.")
    assert cases_of(2026) == []


def test_a_notice_to_some_accounts_does_not_mark_the_regulators_and_acer_as_informed(world):
    report(world, [5000])
    breach = Breach.objects.get()
    assert breach.steps_left == list("abcde")
    page = world.client(world.regulator).get(breach.get_absolute_url()).text
    assert ("Changegate sent a notice to Authority." in page, ">Done<" in page) == (True, False)
    breaches.record_step(world.secretariat, breach, point="a", text="ACER and all the others, by email.")
    assert fresh(breach).steps_left == list("bcde")


def test_with_no_regulators_account_none_is_said_to_be_told(world):
    world.regulator.is_active = False
    world.regulator.save()
    report(world, [5000])
    assert Breach.objects.get().steps.get().text == "No regulator has an account to notify."


def test_a_breach_that_an_earlier_release_closed_does_not_open_again(world):
    report(world, [600, 5000, 600, None])
    close(world, Breach.objects.get())
    apps = MigrationLoader(None).project_state().apps
    upgrade = import_module("assessment.migrations.0008_what_breaches_account_for")
    Breach.objects.update(sessions=[])
    apps.get_model("assessment", "BreachStep").objects.filter(partial=True).update(
        partial=False, text=upgrade.NOTICE_SENT
    )
    upgrade.name_sessions(apps, None)
    upgrade.mark_steps(apps, None)
    breaches.review_all()
    breach = Breach.objects.get()
    assert (breach.sessions, breach.steps.first().counts) == (["2027-05-07", "2027-05-09"], False)
