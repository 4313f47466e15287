import io
import json
from datetime import date

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from django.db import transaction

from accounts import clock
from accounts.models import Notice
from rfc.choices import CheckItem
from rfc.models import Request
from rfc.register.export import workbook
from rfc.register.stored import stored_requests
from rfc.services import imported as services
from rfc.services import review, windows
from tests.rfc.register import made_up
from tests.rfc.register.importing import ACCEPTED, OPEN, found, imported, preview, store
from tests.world import BLOCKS, BUG_FIX, LEGAL, fresh


@pytest.mark.slow
def test_a_whole_register_goes_in_once_and_its_export_reads_back(world):
    content = made_up.workbook(["NEMO One", "NEMO Two", "TSO"], clock.today())
    seen = store(world, content=content)
    assert (seen.counts[0].new, seen.queries) == (80, [])
    states = [rfc.state for rfc in Request.objects.all()]
    assert [states.count(each) for each in ("submitted", "accepted", "implemented", "rejected")] == [6, 4, 56, 7]
    assert Request.objects.to_assess(found("CR-080").window).count() == 6
    assert not Notice.objects.exists()
    for again in (content, workbook()):
        seen = preview(world, content=again)
        assert str(seen.counts[0]) == "Requests: 80 already there."
        assert not [note for note in seen.notes if "differ" in note]


@pytest.mark.slow
def test_an_export_makes_the_same_register_in_an_empty_installation(world):
    with transaction.atomic():
        store(world, OPEN | {"Title": "{=1+1}", "Summary": "=A1\nNone", "Joined by": "TSO; NEMO Two"}, ACCEPTED)
        services.declare_no_operations(world.secretariat, requests=Request.objects.all())
        for proposal, year in (("accepted", 2028), ("rejected", 2029), ("postponed", 2030)):
            world.decided(proposal, go_live=f"{year}-09-01")
        world.submitted(**BUG_FIX, description="Pasted\x1b from\u00a0elsewhere.")
        world.submitted(type="I", algorithm="intraday", markets=["intraday", "continuous"], other_effects="None")
        world.draft(title="Zqdraft")
        days = {"starts_on": date(2028, 2, 1), "ends_on": date(2028, 3, 31), "decide_by": date(2028, 1, 31)}
        ad_hoc = windows.save_window(
            world.secretariat, algorithm="day_ahead", name="Spring", complete_by=date(2027, 12, 1), **days
        )
        moved = world.submitted(**LEGAL)
        windows.assign_window(world.secretariat, moved, window=ad_hoc, go_live=moved.go_live, reason="Sooner.")
        content, before = workbook(), [each.entry for each in stored_requests()]
        assert not preview(world, content=content).changes_anything
        transaction.set_rollback(True)
    cells = [cell for row in openpyxl.load_workbook(io.BytesIO(content)).active for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f" or cell.value == "Zqdraft"]
    store(world, content=content)
    assert not any(each.entry.differs_in(old) for each, old in zip(stored_requests(), before, strict=True))


def test_a_corrected_row_shows_its_differences_and_keeps_the_work_done_here(world):
    rfc = imported(world, OPEN | {"Checked": "no"})
    services.enter_operations(world.secretariat, rfc, operations=[BLOCKS], version=1)
    review.check(world.secretariat, rfc, confirmed=CheckItem.values)
    seen = store(world, OPEN | {"Ref": "cr-1", "Checked": "no", "Go-live": date(2028, 9, 1)})
    assert [(each.field, each.before, each.after) for each in seen.differences] == [
        ("Go-live window", "January to June 2028", "July to December 2028"),
        ("Go-live", "15 March 2028", "1 September 2028"),
    ]
    rfc = Request.objects.get()
    assert (rfc.window.name, rfc.checked, bool(rfc.operations), rfc.version) == ("July to December 2028", True, True, 3)


def test_a_register_never_undoes_what_has_happened_here(world):
    rfc, own = imported(world, OPEN), world.submitted()
    world.amend(rfc, title="Amended here")
    assert preview(world, OPEN).notes == []
    seen = preview(world, OPEN | {"Status": "Withdrawn"}, OPEN | {"Ref": own.reference})
    assert not seen.changes_anything
    assert [note.rpartition(": ")[2] for note in seen.notes] == ["CR-1.", f"{own.reference}."]


def test_a_request_under_another_reference_is_queried(world):
    store(world, OPEN | {"Ref": "007"})
    assert "7 is new, though 007 has the same title" in preview(world, OPEN | {"Ref": 7}).queries[0]


def test_by_page(world):
    client, row = world.client(world.secretariat), OPEN | {"Status": "With the group"}
    file = SimpleUploadedFile("ours.xlsx", made_up.as_xlsx({"Register": [row]}))
    page = client.post("/actions/import-register/", {"file": file}, follow=True)
    assert 'value="State:With the group=Submitted"' in page.text and "Confirm the import" not in page.text
    paths = page.context["paths"]
    page = client.post(paths["check_again"], {"words": ["State:With the group=Submitted"]}, follow=True)
    assert "Decided by 31 December 2027" in page.text
    page = client.post(paths["confirm"], {"preview_code": page.context["preview"].code}, follow=True)
    assert "Requests: 1 new." in page.text
    assert "formerly" in client.get("/requests/?q=cr-1").text


def test_by_api(world):
    client, row = world.client(world.secretariat), {"Ours": "A 1"} | OPEN
    file = SimpleUploadedFile("ours.xlsx", made_up.as_xlsx({"Register": [row]}))
    made = client.post("/api/v1/actions/import-register/", {"file": file, "columns": "Ours=Title"}).json()
    path = f"/api/v1/register-imports/{made['id']}/"
    assert client.post(f"{path}check-again/", {"columns": ["Ours"]}, "application/json").status_code == 400
    client.post(f"{path}check-again/", {"columns": ["Ours=Reference"]}, "application/json")
    client.post(f"{path}confirm/", {"preview_code": client.get(path).json()["preview_code"]}, "application/json")
    [line] = client.get("/api/v1/requests/?q=A 1&imported=yes").json()["results"]
    assert (line["former_reference"], line["operations_pending"], line["held_back"]) == ("A 1", True, True)
    body = {"version": line["version"], "operations": [BLOCKS]}
    assert client.post(f"/api/v1/requests/{line['reference']}/operations/", body, "application/json").status_code == 200
    assert client.post("/api/v1/actions/publish-imported/", {}, "application/json").status_code == 200
    assert (fresh(found("A 1")).operations_pending, found("A 1").held_back) == (False, False)


def test_by_command(world, tmp_path, capsys):
    path = tmp_path / "ours.xlsx"
    path.write_bytes(made_up.as_xlsx({"Register": [OPEN | {"Status": "Parked"}]}))
    with pytest.raises(CommandError, match="row 2, column 'Status': 'Parked' is not known"):
        call_command("import_register", path)
    assert "State:Parked=" in capsys.readouterr().out
    call_command("import_register", path, "--word", "State:Parked=Withdrawn", "--dry-run", "--json")
    assert json.loads(capsys.readouterr().out)["counts"][0]["new"] == 1 and not Request.objects.exists()
    call_command("import_register", path, "--word", "State:Parked=Withdrawn")
    assert world.client(world.staff).get(f"/requests/{found('CR-1').reference}/revisions/").status_code == 200
