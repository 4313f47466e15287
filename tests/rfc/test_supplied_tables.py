"""A table on its way from the form to a request, and who can get at it."""

from datetime import timedelta

import pytest
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile

from assessment.supplied import checking
from changegate.operating import stored
from core.errors import RefusedError
from coupling.files.session_reader import parse_session
from rfc.models import Request, SuppliedTable
from rfc.services import tables
from tests.coupling.changes.supplied_tables import domain
from tests.rfc.supplying import HALVES, MARKED, SPLIT, lines, step, upload, with_table
from tests.world import CONTENT, fresh

FORM = {name: value for name, value in CONTENT.items() if name != "operations"} | {
    "algorithm": "day_ahead",
    "op": "supply_capacities",
    "op0-days": "nearest_day",
}


def file(content, name="Zqtable.csv"):
    return SimpleUploadedFile(name, content)


def test_the_form_keeps_the_text_after_a_bad_table_and_the_table_after_bad_text(world):
    world.data_set()
    client, typed = world.client(world.staff), FORM | {"description": "Typed with care."}
    bad = lines().replace(b",4,NORD,SUD,7654", b",4,NORD,SUD,much")
    page = client.post("/requests/new/", typed | {"do": "check", "op0-file": file(bad)})
    assert "Zqtable.csv: row 5, column &#x27;forward&#x27;" in page.text and "Typed with care." in page.text
    assert not SuppliedTable.objects.get().file

    page = client.post("/requests/new/", typed | {"do": "submit", "go_live": "soon", "op0-file": file(lines())})
    chosen = page.context["rows"][0]["table"].value()
    assert "It has 24 rows of capacities" in page.text and not Request.objects.exists()
    client.post("/requests/new/", typed | {"do": "submit", "op0-table": chosen})
    [operation] = Request.objects.get(state="submitted").operations
    assert (operation["table"], operation["zones"]) == (chosen, ["NORD", "SUD"])


def test_zones_that_came_from_one_table_follow_the_next(world):
    world.data_set()
    rfc = world.draft(operations=[step(upload(world.staff))])
    client = world.client(world.staff)
    assert not client.get(f"/requests/{rfc.reference}/edit/").context["rows"][0]["zones"].value()
    unknown = lines().replace(b"SUD", b"MARS")
    page = client.post(f"/requests/{rfc.reference}/edit/", FORM | {"version": 1, "op0-file": file(unknown)})
    assert "zones that the market data lacks: MARS" in page.text


def test_a_large_table_goes_to_a_worker_and_the_form_waits_for_it(world, monkeypatch):
    world.data_set()
    monkeypatch.setattr(checking, "AT_ONCE_BYTES", 10)
    client = world.client(world.staff)
    page = client.post("/requests/new/", FORM | {"do": "save", "op0-file": file(lines())})
    assert "still being checked" in page.text
    bad = client.post("/api/v1/tables/", {"kind": "capacities", "file": file(b"day,period,from,to,forward\n1,2,A,B,3")})
    assert bad.status_code == 202
    for table in SuppliedTable.objects.all():
        checking.CHECKING.attempt(table.reading.pk)
    assert "row 2" in client.get(f"/api/v1/tables/{bad.json()['id']}/").json()["faults"][0]
    rfc, waiting = Request.objects.get(), page.context["rows"][0]["table"].value()
    client.post(f"/requests/{rfc.reference}/edit/", FORM | {"do": "submit", "version": 1, "op0-table": waiting})
    assert fresh(rfc).state == "submitted"


def test_several_files_make_one_table(world):
    files = [file(lines(days=[day])) for day in ("2026-03-01", "2026-03-02")]
    table = world.client(world.staff).post("/api/v1/tables/", {"kind": "capacities", "file": files}).json()
    assert (table["name"], table["summary"]["days"]) == ("2 files.zip", ["2026-03-01", "2026-03-02"])
    assert not stored.faults()


def test_a_file_past_the_limit_is_refused_in_the_form_and_not_stored(world, monkeypatch):
    monkeypatch.setattr(tables, "TABLE_BYTES", 100)
    page = world.client(world.staff).post("/requests/new/", FORM | {"do": "check", "op0-file": file(lines())})
    assert "larger than the limit" in page.text and "What and why." in page.text
    assert not SuppliedTable.objects.get().file


def test_a_lapsed_sign_in_loses_a_large_file_but_no_text(world):
    client = world.client()
    answer = client.post("/requests/new/", FORM | {"do": "check", "op0-file": file(b"x" * 3 * 2**20)})
    assert (answer.status_code, SuppliedTable.objects.count()) == (302, 0)
    assert "What+and+why." in client.session["unsent"][0]["fields"]


def test_the_api_takes_a_table_and_then_a_request_that_names_it(world):
    world.data_set()
    client = world.client(world.staff)
    wrong = client.post("/api/v1/tables/", {"kind": "orders", "file": file(lines())})
    assert wrong.json() == {"file": ["Zqtable.csv: holds capacities, but this step takes orders"]}
    table = client.post("/api/v1/tables/", {"kind": "flow_based", "file": file(domain(zones=["NORD", "SUD"]))}).json()
    operation = {"op": "supply_flow_based", "table": table["hash"], "region": "Italy"}

    def create(**more):
        return client.post("/api/v1/requests/", {"title": "T", "operations": [operation | more]}, "application/json")

    assert create().json()["operations"][0]["zones"] == table["summary"]["zones"] == ["NORD", "SUD"]
    assert "has no rows of 2020-01-01" in create(days="one_day", day="2020-01-01").text
    del operation["region"]
    assert "holds flow-based constraints, not orders" in create(op="supply_orders").text


def test_only_its_party_and_after_submission_those_who_oversee_can_see_it(world):
    world.data_set()
    table = upload(world.staff)
    rfc = world.draft(operations=[step(table)])
    people = [world.staff, world.voters[0], world.secretariat, world.regulator, world.rival_staff, world.voters[2]]

    def readers():
        paths = [f"/tables/{table.pk}/file/", f"/api/v1/tables/{table.pk}/file/", f"/api/v1/tables/{table.pk}/"]
        [found] = {tuple(world.client(each).get(path).status_code == 200 for each in people) for path in paths}
        return sum(found), found[-2:]

    assert readers() == (2, (False, False))
    world.client(world.staff).post(f"/api/v1/requests/{rfc.reference}/submit/")
    assert readers() == (4, (False, False))
    assert world.client(world.regulator).get(f"/tables/{table.pk}/file/").getvalue() == lines()

    pages = [
        f"{root}/requests/{rfc.reference}/{end}" for root in ("", "/api/v1") for end in ("", "revisions/", "preview/")
    ]
    pages += [f"/api/v1/requests/{rfc.reference}/history/", "/api/v1/tables/", "/requests/new/", "/notices/"]
    for path in [*pages, f"/public/requests/{rfc.reference}/", f"/windows/{fresh(rfc).window_id}/"]:
        page = world.client(world.rival_staff).get(path)
        assert page.status_code == 200, path
        assert not any(text in page.text for text in ("Zqtable", f"{MARKED:,}", f" {MARKED}", f"{MARKED}.0")), path
    assert "Zqtable" in world.client(world.secretariat).get(pages[0]).text


def test_naming_another_party_s_hash_gives_what_naming_none_does(world):
    rfc, table = with_table(world)
    rival = world.client(world.rival_staff)

    def answers(digest):
        operations = [rfc.operations[0] | {"table": digest}]
        posts = [
            rival.post("/api/v1/requests/", {"title": "T", "operations": operations}, "application/json"),
            rival.post("/api/v1/preview/", {"operations": operations}, "application/json"),
        ]
        typed = FORM | {"op0-table": digest, "op0-zones": ["NORD", "SUD"]}
        form = rival.post("/requests/new/", typed | {"do": "submit"}).context["rows"][0]
        preview = rival.post("/requests/new/preview/", typed).context["refusal"]
        return [(each.status_code, each.text) for each in posts], dict(form.errors), str(preview)

    assert answers(table.digest) == answers("0" * 64)
    assert answers(f"upload-{table.pk}")[1:] == answers("0" * 64)[1:]
    assert [status for status, _ in answers(table.digest)[0]] == [400, 400]
    assert not any(each.operations for each in Request.objects.filter(originator=world.rival))
    assert upload(world.rival_staff).digest != table.digest  # so a guess at the rows cannot be confirmed


def test_each_revision_keeps_its_table_and_the_same_rows_change_nothing(world):
    rfc, first = with_table(world)
    with pytest.raises(RefusedError, match="Nothing was changed"):
        world.amend(rfc, operations=[step(upload(world.staff, name="again.csv")), SPLIT])
    second = upload(world.staff, lines(100))
    world.amend(rfc, operations=[step(second), SPLIT])
    assert [list(each.tables.all()) for each in rfc.numbered_revisions] == [[first], [second]]
    page = world.client(world.regulator).get(f"/requests/{rfc.reference}/revisions/").text
    assert f"<del>{first.digest[:8]}</del><ins>{second.digest[:8]}</ins>" in page
    assert all(f"/tables/{each.pk}/file/" in page for each in (first, second))


def test_backups_cover_both_forms_and_unused_tables_are_cleared_up(world, time_machine):
    _, table = with_table(world)
    twin, unused = upload(world.staff), upload(world.staff, lines(1))
    kept, gone = [table.file.name, table.reading.packed.name], [unused.file.name, unused.reading.packed.name]
    assert set(kept) <= stored.named().keys()
    checking.clear_up()
    assert SuppliedTable.objects.count() == 3
    time_machine.shift(timedelta(days=8))
    checking.clear_up()
    assert list(SuppliedTable.objects.all()) == [table]
    assert [default_storage.exists(name) for name in (*kept, *gone, twin.file.name)] == [True] * 2 + [False] * 3


def place(world, rfc, content, user=None):
    path = f"/requests/{rfc.reference}/do/place-orders/"
    return world.client(user or world.secretariat).post(path, {"step": 2, "file": file(content, "Zqhalves.csv")})


def test_only_the_secretariat_places_a_split_s_orders_and_the_originator_cannot_see_or_move_them(world):
    rfc, table = with_table(world)
    assert [place(world, rfc, HALVES, each).status_code for each in (world.staff, world.regulator)] == [403, 403]
    assert (
        world.client(world.staff).post("/api/v1/tables/", {"kind": "halves", "file": file(HALVES)}).status_code == 403
    )
    assert "their table names SUD" in place(world, rfc, b"zone,share\nSUD,0.5\n").text
    assert place(world, rfc, HALVES).status_code == 302
    halves = SuppliedTable.objects.get(digest=fresh(rfc).operations[1]["halves"])

    for user, sees in ((world.staff, False), (world.rival_staff, False), (world.regulator, True)):
        client = world.client(user)
        assert (client.get(f"/tables/{halves.pk}/file/").status_code == 200) is sees
        assert ("Zqhalves" in client.get(rfc.get_absolute_url()).text) is sees

    world.amend(rfc, operations=[step(table), SPLIT | {"capacity": 5, "halves": "0" * 64}])
    assert fresh(rfc).operations[1]["halves"] == halves.digest
    assert "halves" not in world.draft(operations=fresh(rfc).operations).operations[1]
    world.amend(rfc, operations=[step(table), SPLIT | {"zone": "SUD", "halves": halves.digest}])
    assert "halves" not in fresh(rfc).operations[1]


def test_the_secretariat_can_drop_its_table_again(world):
    rfc, _ = with_table(world)
    place(world, rfc, HALVES)
    path = f"/api/v1/requests/{rfc.reference}/place-orders/"
    assert world.client(world.secretariat).post(path, {"table": ""}).status_code == 200
    assert ("halves" in fresh(rfc).operations[1], rfc.numbered_revisions.count()) == (False, 3)


def test_the_secretariat_is_told_of_names_that_the_stored_day_lacks(world):
    rfc, _ = with_table(world)
    known = parse_session(world.data_set().sessions.get().content(), "day").blocks.id[0]
    place(world, rfc, f"zone,id\nALPS,{known}\nALPS,Zqmisspelt\n".encode())
    page = world.client(world.secretariat).get(rfc.get_absolute_url()).text
    assert "lacks 1 of the table&#x27;s 2 order ids, such as Zqmisspelt" in page
    assert "Zqmisspelt" not in world.client(world.staff).get(rfc.get_absolute_url()).text
