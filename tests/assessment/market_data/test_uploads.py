import io
import json
from datetime import date, timedelta

import pytest
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from accounts.services.tokens import create_token
from assessment import tasks
from assessment.market_data.models import (
    DataSet,
    HeldFile,
    PartyUsage,
    ProductionDay,
    PublishedPrices,
    StoredSession,
    Upload,
)
from assessment.market_data.uploads import stages
from assessment.market_data.uploads.templates import TEMPLATES
from coupling.files.tabular.templates import write_template
from tests.coupling.saved_files import ORDERS, capacities, omie_files, steps, table, zipped
from tests.world import fresh, session_bytes

MARKET = {"orders.csv": table(ORDERS, *steps()), "lines.csv": capacities()}
INDICATORS = table("Date;Time to first solution (s);Welfare", "16/03/2026;312,4;9.870.000", "17/03/2026;;")
USAGE = table("day,party,functionality,count", "2026-03-16,nemo one,Block orders,412", "2026-03-16,NEMO Two,blocks,77")


@pytest.fixture(autouse=True)
def own_storage(settings, tmp_path_factory):
    options = {"location": tmp_path_factory.mktemp("files")}
    local = {"BACKEND": "core.storage.WholeFileStorage", "OPTIONS": options}
    settings.STORAGES = settings.STORAGES | {"default": local}


def in_storage():
    folders = default_storage.listdir("")[0]
    return [f"{folder}/{name}" for folder in folders for name in default_storage.listdir(folder)[1]]


def as_form(files, **details):
    sent = [SimpleUploadedFile(*file) for file in files.items()]
    return {"files": sent, "name": "Mine", "algorithm": "day_ahead"} | details


def send(world, files, **details):
    world.client(world.secretariat).post("/actions/upload-data/", as_form(files, **details))
    return Upload.objects.first()


def checked(world, files, **details):
    upload = send(world, files, **details)
    tasks.attempt("Upload", upload.pk)
    return fresh(upload)


def press(world, upload, action, **form):
    form = {"preview_code": fresh(upload).preview_code} | form
    return world.client(world.secretariat).post(f"/uploads/{upload.pk}/do/{action}/", form, follow=True).text


def page(world, upload, user=None):
    return world.client(user or world.secretariat).get(upload.get_absolute_url())


def stored():
    return [model.objects.count() for model in (StoredSession, ProductionDay, PartyUsage, PublishedPrices)]


def test_a_mix_of_files_is_previewed_and_stored_only_once_confirmed(world):
    files = MARKET | {"omie.zip": zipped(omie_files("20260317")), "day.json": session_bytes(date(2026, 1, 5))}
    upload = send(world, files | {"kpi.csv": INDICATORS, "usage.csv": USAGE})
    assert "Waiting for a worker" in page(world, upload).text
    tasks.attempt("Upload", upload.pk)
    assert "Sessions: 3 new" in page(world, upload).text
    assert "No time is given for 2026-03-17" in page(world, upload).text
    assert stored() == [0, 0, 0, 0]

    assert "Sessions added to Mine: 3" in press(world, upload, "confirm")
    assert "already stored" in press(world, upload, "confirm")
    assert stored() == [3, 2, 2, 2]
    figures = ProductionDay.objects.values_list("first_solution_seconds", "surplus")
    assert list(figures) == [(312.4, 9_870_000), (None, None)]
    assert world.nemo.usage.get().count == 412
    tasks.sweep()
    assert sorted(in_storage()) == sorted(session.file_name for session in StoredSession.objects.all())
    assert [session.load().delivery_day.day for session in StoredSession.objects.all()] == [5, 16, 17]


def test_one_fault_stores_nothing_and_discarding_leaves_no_file(world):
    files = {"day.json": session_bytes(date(2026, 1, 5)), "kpi.csv": INDICATORS}
    upload = checked(world, files | {"usage.csv": USAGE.replace(b"NEMO Two", b"Nobody")})
    assert "usage.csv: row 3, column 'party': unknown party 'Nobody'" in upload.preview.faults[0]
    assert "nothing can be stored" in press(world, upload, "confirm")
    press(world, upload, "discard")
    tasks.sweep()
    assert (stored(), in_storage(), HeldFile.objects.count()) == ([0, 0, 0, 0], [], 0)


def test_a_clash_that_arises_after_the_preview_undoes_the_whole_import(world):
    upload = checked(world, MARKET | {"kpi.csv": INDICATORS})
    press(world, checked(world, {"kpi.csv": INDICATORS.replace(b"312,4", b"99,5")}), "confirm")
    assert "figures that no preview has shown" in press(world, upload, "confirm")
    assert (DataSet.objects.count(), ProductionDay.objects.first().first_solution_seconds) == (0, 99.5)


def test_stored_figures_are_replaced_only_by_agreement(world):
    press(world, checked(world, {"usage.csv": USAGE}), "confirm")
    upload = checked(world, {"usage.csv": USAGE.replace(b"412", b"413")})
    assert "Agree to that" in press(world, upload, "confirm")
    assert world.nemo.usage.get().count == 412
    press(world, upload, "confirm", replace="on", reason="A typing error.")
    assert world.nemo.usage.get().count == 413


def test_a_doubt_is_settled_without_a_second_upload_and_an_old_preview_cannot_be_confirmed(world):
    upload = checked(world, {"orders.csv": table(ORDERS, *steps("03/04/2026"))})
    assert "State the order of dates" in page(world, upload).text
    codes = []
    for order in ("mdy", "dmy"):
        press(world, upload, "check-again", date_order=order, name="Mine", algorithm="day_ahead")
        tasks.attempt("Upload", upload.pk)
        codes.append(fresh(upload).preview_code)
    assert "The preview has changed" in press(world, upload, "confirm", preview_code=codes[0])
    press(world, upload, "confirm")
    assert StoredSession.objects.get().delivery_day == date(2026, 4, 3)


def test_discarding_an_upload_keeps_the_sessions_that_another_holds_too(world):
    first, second = checked(world, MARKET), checked(world, MARKET)
    press(world, first, "discard")
    tasks.sweep()
    press(world, second, "confirm")
    assert StoredSession.objects.get().load().periods == 24


def test_files_that_nobody_confirms_go_after_a_week(world, time_machine):
    upload = checked(world, MARKET)
    time_machine.shift(timedelta(days=8))
    tasks.sweep()
    assert (fresh(upload).stage, in_storage()) == ("discarded", [])


def test_too_many_files_are_refused_before_any_is_kept(world, monkeypatch):
    monkeypatch.setattr("assessment.market_data.uploads.forms.MOST_FILES", 1)
    answer = world.client(world.secretariat).post("/actions/upload-data/", as_form(MARKET))
    assert "files and 32 GB at most" in answer.text
    assert (Upload.objects.count(), in_storage()) == (0, [])


def api(user):
    return Client(headers={"Authorization": f"Bearer {create_token(user, name='t', use='api')}"})


def test_a_program_uploads_reads_the_preview_and_confirms(world):
    client = api(world.secretariat)
    pk = client.post("/api/v1/actions/upload-data/", as_form(MARKET | {"usage.csv": USAGE})).json()["id"]
    assert client.get(f"/api/v1/uploads/{pk}/").json()["stage"] == "checking"
    assert client.post(f"/api/v1/uploads/{pk}/confirm/").status_code == 409
    tasks.attempt("Upload", pk)
    found = client.get(f"/api/v1/uploads/{pk}/").json()
    assert (found["stage"], found["preview"]["sessions"][0]["curve_energy"]) == ("ready", 24 * 180)
    done = client.post(f"/api/v1/uploads/{pk}/confirm/", {"preview_code": found["preview_code"]})
    assert done.json()["id"] == DataSet.objects.get().pk
    assert [row["count"] for row in api(world.rival_staff).get("/api/v1/party-usage/").json()["results"]] == [77]


def test_a_party_sees_nothing_of_an_upload_and_a_regulator_cannot_act_on_it(world):
    upload = checked(world, {"secret.csv": table(ORDERS, "2026-03-16,1,A,sell,4711 Euro,5")})
    assert "4711" in page(world, upload, world.regulator).text
    assert api(world.regulator).post(f"/api/v1/uploads/{upload.pk}/discard/").status_code == 403
    for user in (world.staff, world.voters[2]):
        assert page(world, upload, user).status_code == 404
        assert api(user).get(f"/api/v1/uploads/{upload.pk}/").status_code == 404
        assert api(user).post("/api/v1/actions/upload-data/", as_form(MARKET)).status_code == 403
        for path in ("/", "/market-data/", "/notices/", "/api/v1/uploads/"):
            assert "secret.csv" not in world.client(user).get(path).text
    assert world.client().get(upload.get_absolute_url()).status_code == 302


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_the_templates_import_once_filled_in(world, suffix):
    day, hours = date(2026, 3, 16), range(1, 25)
    rows = {
        "orders": [[day, hour, zone, "sell", 4500.5, 10] for hour in hours for zone in "ABC"],
        "capacities": [[day, hour, "A", "B", 5, 5] for hour in hours],
        "flow-based": [[day, hour, 640, "Line", None, None, None, 0.2, -0.1] for hour in hours],
        "storage": TEMPLATES["storage"].examples,
        "allocations": [[day, hour, "B", "C", 40] for hour in hours],
        "prices": [[day, hour, "A", 80.5] for hour in hours],
        "zones": [[zone, -600, 5000] for zone in "ABC"],
        "indicators": TEMPLATES["indicators"].examples,
        "usage": [[day, "TSO", "blocks", 1, "A"]],
    }
    for kind in TEMPLATES:
        empty = world.client(world.staff).get(f"/table-templates/{kind}.{suffix}").getvalue()
        assert "has a header, but no rows" in checked(world, {kind: empty}).preview.faults[0]
    upload = checked(world, {kind: write_template(TEMPLATES[kind].columns, suffix, rows[kind]) for kind in rows})
    assert (upload.preview.faults, upload.preview.notes) == ([], [])
    press(world, upload, "confirm")
    assert stored() == [1, 1, 1, 1]
    assert upload.preview.sessions[0].extras == {"long-term allocations": 1, "storage orders": 1}


def command(folder, files, *flags):
    for name, content in files.items():
        (folder / name).write_bytes(content)
    call_command("import_data", folder, *flags, stdout=(printed := io.StringIO()), stderr=io.StringIO())
    return printed.getvalue()


def test_the_command_previews_without_storing_and_stores_once(world, tmp_path):
    assert "2026-03-16 (new): 24 periods of 60 minutes" in command(tmp_path, MARKET, "--dry-run")
    assert (stored(), Upload.objects.count(), in_storage()) == ([0, 0, 0, 0], 0, [])
    assert "Sessions added to Mine: 1" in command(tmp_path, {}, "--name", "Mine")
    assert "(already there)" in command(tmp_path, {}, "--name", "Mine")


def test_the_command_names_the_flag_that_settles_a_doubt(world, tmp_path):
    with pytest.raises(CommandError, match="State the order of dates with --date-order"):
        command(tmp_path, {"orders.csv": table(ORDERS, *steps("03/04/2026"))})
    assert "2026-04-03 (new)" in command(tmp_path, {}, "--date-order", "dmy")


def test_the_command_replaces_figures_only_with_the_code_of_their_preview(world, tmp_path):
    command(tmp_path, {"usage.csv": USAGE})
    with pytest.raises(CommandError, match="run it again with --replace"):
        command(tmp_path, {"usage.csv": USAGE.replace(b"412", b"413")})
    code = json.loads(command(tmp_path, {}, "--dry-run", "--json"))["preview_code"]
    command(tmp_path, {}, "--replace", code, "--reason", "A typing error.")
    assert world.nemo.usage.get().count == 413


def test_files_in_a_store_that_is_not_on_this_machine_are_checked_too(world, settings):
    settings.STORAGES = settings.STORAGES | {"default": {"BACKEND": "django.core.files.storage.InMemoryStorage"}}
    assert "Sessions added to Mine: 1" in press(world, checked(world, MARKET), "confirm")


def test_a_worker_of_an_earlier_check_has_no_claim_on_the_next(world):
    upload = checked(world, MARKET)
    press(world, upload, "check-again", name="Mine", algorithm="day_ahead")
    tasks.attempt("Upload", upload.pk)
    Upload.objects.update(state=Upload.State.RUNNING)  # as it is until the second worker has finished
    assert stages.CHECKING.claim(fresh(upload)).exists()
    assert not stages.CHECKING.claim(upload).exists()


def test_a_data_set_links_to_the_published_prices_that_fit_and_reads_them_once(world):
    days = [date(2026, 1, day) for day in (5, 6, 7)]
    press(world, checked(world, {f"{day}.json": session_bytes(day) for day in days}), "confirm")
    sessions = list(StoredSession.objects.all())
    for session, periods in zip(sessions, (24 * 60 // sessions[0].mtu_minutes, 5), strict=False):
        zone, day = session.zones[0], session.delivery_day
        PublishedPrices.objects.create(algorithm="day_ahead", day=day, zone=zone, prices=[1] * periods)
    with CaptureQueriesContext(connection) as queries:
        text = page(world, DataSet.objects.get()).text
    assert [f"/sessions/{each.pk}/published-prices/" in text for each in sessions] == [True, False, False]
    assert sum(PublishedPrices._meta.db_table in query["sql"] for query in queries) == 1
