from io import BytesIO

import openpyxl
from django.core.files.uploadedfile import SimpleUploadedFile

from rfc.forms.operations import OperationRows
from rfc.models import Request
from rfc.services import writing
from tests.world import CONTENT, fresh

LINE = {"op": "add_line", "from": "NORD", "to": "SUD", "forward": 100.0, "backward": 0.0, "loss": 0.029}


def post_form(client, path, do="save", version=0, **content):
    content = CONTENT | content
    rows = dict(OperationRows.as_data(content.pop("operations")).lists())
    return client.post(path, content | rows | {"do": do, "version": version, "note": "Why."})


def test_a_refused_submission_keeps_the_draft_and_all_that_was_typed(world):
    page = post_form(world.client(world.staff), "/requests/new/", "submit", go_live="2027-08-01", description="Mine.")
    rfc = Request.objects.get()
    assert (rfc.state, rfc.description) == ("draft", "Mine.")
    for text in ("earliest go-live date is 1 January 2028", "Mine.", f'action="/requests/{rfc.reference}/edit/"'):
        assert text in page.text


def test_an_unfinished_row_stays_in_the_form_while_the_rest_of_the_draft_is_saved(world):
    world.data_set()
    page = post_form(
        world.client(world.staff), "/requests/new/", operations=[LINE, LINE | {"to": "NORD"}], title="Mine"
    )
    assert "two different zones" in page.text
    assert (len(page.context["rows"]), page.context["version"]) == (2, 1)
    assert [(rfc.title, len(rfc.operations)) for rfc in Request.objects.all()] == [("Mine", 1)]


def test_removing_a_row_keeps_the_others(world):
    world.data_set()
    page = post_form(
        world.client(world.staff), "/requests/new/", "remove:op0", operations=[*CONTENT["operations"], LINE]
    )
    assert [(row.op, row["loss"].value()) for row in page.context["rows"]] == [("add_line", "2.9")]


def test_saving_an_unchanged_form_changes_nothing(world):
    world.data_set()
    rfc = world.draft(operations=[LINE], description="Two\nlines")
    post_form(
        world.client(world.staff),
        f"/requests/{rfc.reference}/edit/",
        version=1,
        operations=[LINE],
        description="Two\r\nlines",
    )
    assert fresh(rfc).version == 1


def test_two_people_editing_different_fields_both_keep_their_work(world):
    rfc = world.draft()
    path = f"/requests/{rfc.reference}/edit/"
    post_form(world.client(world.staff), path, version=1, title="First's title")
    post_form(world.client(world.voters[0]), path, version=1, description="Second's text")
    assert (fresh(rfc).title, fresh(rfc).description) == ("First's title", "Second's text")


def test_two_people_editing_one_field_are_shown_both_versions(world):
    rfc = world.submitted()
    path = f"/requests/{rfc.reference}/edit/"
    post_form(world.client(world.staff), path, "amend", rfc.version, title="Theirs", risk_assessment="High.")
    page = post_form(world.client(world.voters[0]), path, "amend", rfc.version, title="Mine")
    assert fresh(rfc).title == "Theirs"
    assert page.context["clashes"] == [("Title", "Theirs")]
    form = page.context["form"]
    assert (form["title"].value(), form["risk_assessment"].value()) == ("Mine", "High.")
    assert page.context["version"] == fresh(rfc).version


def test_the_difference_between_revisions_is_marked_and_stays_text(world):
    rfc = world.submitted(description="Ten blocks")
    world.amend(rfc, description="<b>Six</b> blocks")
    page = world.client(world.regulator).get(f"/requests/{rfc.reference}/revisions/")
    assert "<del>Ten</del><ins>&lt;b&gt;Six&lt;/b&gt;</ins> blocks" in page.text


def test_a_draft_and_its_files_are_its_own_partys_alone(world):
    rfc = world.draft(title="Secret plan")
    writing.attach(world.staff, rfc, file=SimpleUploadedFile("plan.html", b"<script>", "text/html"))
    file = f"/attachments/{rfc.attachments.get().pk}/"
    paths = [
        file,
        *(f"{root}/requests/{rfc.reference}/{end}" for root in ("", "/api/v1") for end in ("", "revisions/")),
    ]
    for user in (world.rival_staff, world.secretariat, world.regulator):
        client = world.client(user)
        assert {client.get(path).status_code for path in paths} == {404}
        assert not any("Secret plan" in client.get(path).text for path in ("/", "/requests/", "/api/v1/requests/"))
    download = world.client(world.voters[0]).get(file)
    assert (download["Content-Type"], download["Content-Disposition"]) == (
        "application/octet-stream",
        'attachment; filename="plan.html"',
    )


def test_what_was_removed_from_a_draft_stays_private_after_submission(world):
    rfc = world.draft(description="MARKED first thoughts")
    writing.attach(world.staff, rfc, file=SimpleUploadedFile("MARKED.txt", b"x"))
    writing.remove_attachment(world.staff, rfc, attachment=rfc.attachments.get())
    writing.save_draft(world.staff, rfc, content={"description": "Final"}, version=1)
    writing.submit(world.staff, rfc)
    client, page = world.client(world.rival_staff), rfc.get_absolute_url()
    for path in (page, f"{page}revisions/", f"/api/v1{page}", f"/api/v1{page}history/", f"/api/v1{page}revisions/"):
        assert "MARKED" not in client.get(path).text
    assert client.get(f"/attachments/{rfc.attachments.get().pk}/").status_code == 404


def test_the_export_follows_the_filter_and_keeps_formulas_as_text(world):
    world.submitted(title="{=1+1}", description='=HYPERLINK("x") wanted')
    world.submitted(title="Other")
    response = world.client(world.secretariat).get("/requests/export.xlsx?q=WANTED&type=III")
    header, row = openpyxl.load_workbook(BytesIO(response.getvalue())).active.iter_rows()
    cells = {name.value: cell for name, cell in zip(header, row, strict=True)}
    assert [(cells[name].value, cells[name].data_type) for name in ("Title", "Description")] == [
        ("{=1+1}", "s"),
        ('=HYPERLINK("x") wanted', "s"),
    ]
    assert str(cells["Decided by"].value.date()) == "2027-12-31"
