"""Mistakes in market data can be caught or undone, and past runs keep what they ran on."""

import json
from datetime import date
from importlib import import_module

import pytest
from django.apps import apps
from django.core.management import CommandError

from assessment import tasks
from assessment.impact.models import Measurement, Replay
from assessment.impact.runs import replaying
from assessment.market_data.intraday_auctions import label_in
from assessment.market_data.models import DataSet, StoredSession
from changegate import steps
from tests.assessment.market_data.test_uploads import api, checked, command, own_storage, page, press  # noqa: F401
from tests.assessment.trading import streams
from tests.world import fresh, run_measurements, session_bytes
from transparency.public import performance, trading

DAY = date(2026, 3, 1)
FIRST, CORRECTED, THIRD = (session_bytes(DAY, seed=seed) for seed in range(3))
AGREED = {"replace": "on", "reason": "The exchange sent it again."}


def imported(world, files, name="Mine", algorithm="day_ahead", **answers):
    upload = checked(world, files, name=name, algorithm=algorithm)
    press(world, upload, "confirm", **answers)
    assert fresh(upload).stage == "stored"
    return DataSet.objects.filter(name=name).first()


def do(world, kind, row, action, **form):
    return world.client(world.secretariat).post(f"/{kind}/{row.pk}/do/{action}/", form, follow=True).text


def test_a_day_that_is_yet_to_come_is_queried(world):
    files = {"tomorrow.json": session_bytes(date(2027, 5, 11)), "typo.json": session_bytes(date(2052, 3, 1))}
    upload = checked(world, files)
    assert "2052 is yet to come" in press(world, upload, "confirm")
    assert not StoredSession.objects.exists()
    assert "typo.json is dated 1 March 2052, which is yet to come." in page(world, upload).text
    assert "Sessions added to Mine: 2" in press(world, upload, "confirm", future_days="on")


def test_a_corrected_day_replaces_the_stored_one_by_agreement_and_with_a_reason(world):
    data_set = imported(world, {"day.json": FIRST})
    old, upload = data_set.sessions.get(), checked(world, {"day.json": CORRECTED})
    assert upload.preview.faults == []
    assert "Agree to that" in press(world, upload, "confirm")
    assert "Say why" in press(world, upload, "confirm", replace="on")
    assert data_set.sessions.get() == old

    assert "Sessions added to Mine: 0. Replaced: 1." in press(world, upload, "confirm", **AGREED)
    assert fresh(old).replaced_by == data_set.sessions.get() != old
    assert AGREED["reason"] in world.client(world.staff).get(data_set.get_absolute_url()).text
    imported(world, {"day.json": FIRST}, **AGREED)
    assert (data_set.sessions.get().sha256, data_set.all_sessions.count()) == (old.sha256, 3)


def test_a_session_that_no_preview_showed_is_not_replaced(world):
    data_set = imported(world, {"day.json": FIRST})
    late = checked(world, {"day.json": THIRD})
    imported(world, {"day.json": CORRECTED}, **AGREED)
    kept = data_set.sessions.get()
    assert "Nothing was stored" in press(world, late, "confirm", **AGREED)
    assert data_set.sessions.get() == kept


def test_a_corrected_intraday_auction_is_not_stored_twice(world):
    data_set = imported(world, {"IDA1.json": FIRST}, algorithm="intraday")
    imported(world, {"IDA2.json": THIRD}, algorithm="intraday")
    imported(world, {"ida_1 corrected.json": CORRECTED}, algorithm="intraday", **AGREED)
    assert [session.auction for session in data_set.sessions.all()] == ["IDA2", "IDA1"]


def test_an_intraday_auction_with_no_label_is_queried_where_it_may_be_a_correction(world):
    data_set = imported(world, {"a.json": FIRST}, algorithm="intraday")
    upload = checked(world, {"b.json": CORRECTED}, algorithm="intraday")
    assert "Say if this is a further auction" in press(world, upload, "confirm")
    press(world, upload, "confirm", **AGREED)
    assert data_set.sessions.count() == 1
    imported(world, {"c.json": THIRD}, algorithm="intraday", further_auctions="on")
    upload = checked(world, {"a.json": FIRST}, algorithm="intraday")
    assert "withdraw that one first" in press(world, upload, "confirm", **AGREED)

    afternoon = {"format": "session/1", "delivery_day": str(DAY), "mtu_minutes": 60, "periods": 12, "start_period": 13}
    imported(world, {"d.json": json.dumps(afternoon | {"zones": [{"id": "A"}]}).encode()}, algorithm="intraday")
    assert data_set.sessions.count() == 3


@pytest.mark.parametrize(
    ("name", "label"),
    [
        ("orders.csv (2026-03-01 IDA 2)", "IDA2"),
        ("IDA1.xlsx (2026-03-01 3)", "IDA3"),
        ("ida1-ida2.zip/ida2_20260301.json", "IDA2"),
        ("IDA3/2026-03-01.json", "IDA3"),
        ("ida-2026-03-01.json", ""),
        ("florida1.json", ""),
    ],
)
def test_an_auction_is_known_by_its_table_or_its_name(name, label):
    assert label_in(name) == label


def test_the_command_names_the_flag_that_answers_each_query(world, tmp_path):
    with pytest.raises(CommandError, match="say that it is meant with --future-days"):
        command(tmp_path, {"day.json": session_bytes(date(2052, 3, 1))})
    command(tmp_path, {"day.json": FIRST})
    with pytest.raises(CommandError, match="run it again with --replace"):
        command(tmp_path, {"day.json": CORRECTED})
    code = json.loads(command(tmp_path, {}, "--dry-run", "--json"))["preview_code"]
    assert "Replaced: 1" in command(tmp_path, {}, "--replace", code, "--reason", "Sent again.")


def test_a_withdrawn_session_leaves_its_data_set_but_not_its_runs(world):
    data_set = world.data_set(days=2)
    assessment = world.start(world.checked().window)
    run_measurements()
    run = Measurement.objects.first()
    assert api(world.regulator).post(f"/api/v1/sessions/{run.session_id}/withdraw/").status_code == 403
    assert "This field is required" in do(world, "sessions", run.session, "withdraw")
    do(world, "sessions", run.session, "withdraw", reason="Half of its orders are missing.")
    assert "It has been withdrawn" in do(world, "sessions", run.session, "withdraw", reason="Again.")

    assert (data_set.sessions.count(), assessment.sessions.count()) == (1, 2)
    [listed] = api(world.staff).get("/api/v1/data-sets/").json()["results"]
    assert [each["id"] for each in listed["sessions"]] == [data_set.sessions.get().pk]
    tasks.sweep()
    replaying.replay_run(world.regulator, run)
    tasks.attempt("Replay", Replay.objects.get().pk)
    assert Replay.objects.get().same


def test_a_withdrawn_data_set_frees_its_name(world):
    first = imported(world, {"day.json": FIRST})
    assert "The reason: Wrong market." in do(world, "data-sets", first, "withdraw", reason="Wrong market.")
    assert DataSet.objects.counting("day_ahead") is None
    second = imported(world, {"day.json": FIRST}, algorithm="intraday")
    assert (second != first, first.all_sessions.get().load().delivery_day) == (True, DAY)


def test_a_withdrawn_stream_leaves_the_public_pages(world):
    data_set = streams(world, events=100)
    do(world, "data-sets", data_set, "publish-prices")
    stored = data_set.sessions.last()
    tasks.attempt("Clearing", stored.clearings.get().pk)
    assert trading.days() == [stored.delivery_day]
    do(world, "sessions", stored, "withdraw", reason="Wrong day.")
    assert trading.days() == []


def public_months(year=None):
    return {row["month"] for row in performance.usage("day_ahead", year)}


def test_a_trial_import_does_not_become_the_public_usage_figure(world):
    trial = imported(world, {"trial.json": session_bytes(date(2027, 4, 1))}, name="Trial")
    assert public_months() == set()
    real = imported(world, {"1.json": FIRST, "2.json": session_bytes(date(2026, 3, 2))}, name="Real")
    assert [step.subject for step in steps.all_steps() if "data set that counts" in step.what] == [real]

    do(world, "data-sets", real, "make-it-count")
    imported(world, {f"{day}.json": session_bytes(date(2027, 5, day)) for day in (1, 2, 3)}, name="Another trial")
    assert (public_months(), public_months(2027)) == ({DAY}, set())
    assert world.client(world.staff).get("/monitoring/").context["data_set"] == real
    assert not [step for step in steps.all_steps() if "data set that counts" in step.what]

    do(world, "data-sets", trial, "make-it-count")
    assert (public_months(), public_months(2026)) == ({date(2027, 4, 1)}, {DAY})
    do(world, "data-sets", trial, "withdraw", reason="Named by mistake.")
    assert public_months() == {DAY}


def test_an_upgrade_names_the_data_sets_that_the_public_saw(world):
    for name, day in (("Last year", DAY), ("This year", date(2027, 4, 1)), ("Hidden", date(2027, 3, 1))):
        imported(world, {"day.json": session_bytes(day)}, name=name)
    import_module("assessment.migrations.0006_withdrawn_data").name_what_was_shown(apps, None)
    assert [each.name for each in DataSet.objects.named().of_market("day_ahead")] == ["This year", "Last year"]
    assert (public_months(), public_months(2026)) == ({date(2027, 4, 1)}, {DAY})
