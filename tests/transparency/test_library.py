from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from core.errors import RefusedError
from tests.transparency.crawler import read
from tests.transparency.helpers import document, incident, production, version
from tests.world import in_days
from transparency.models import DocumentVersion
from transparency.services import incidents, library


def statuses(world):
    return [each["status"] for each in world.client().get("/api/v1/public/library/").json()["results"]][::-1]


def test_each_version_keeps_its_address_and_one_is_in_force(world, time_machine):
    procedure = document(world)
    root = f"/public/library/{procedure.pk}/"
    assert world.client().get(root).status_code == 404
    version(world, procedure, b"First.")
    second = version(world, procedure, b"Second.", applies_from=date(2027, 6, 1))
    version(world, procedure, b"Third.", applies_from=None)
    assert (statuses(world), read(f"{root}in-force/")) == (["In force", "Coming", "Draft"], "First.")

    time_machine.move_to("2027-06-01T09:00Z")
    assert (statuses(world), read(f"{root}in-force/")) == (["Superseded", "In force", "Draft"], "Second.")
    assert read(f"{root}versions/1/") == "First."

    consultation = library.consult_on_version(world.secretariat, second, question="Clear?", respond_by=in_days(9))
    library.withdraw_version(world.secretariat, second, reason="The wrong file.")
    assert (statuses(world), read(f"{root}in-force/")) == (["In force", "Withdrawn", "Draft"], "First.")
    assert world.client().get(f"{root}versions/2/").status_code == 404
    assert "The version was withdrawn" in read(f"/public/consultations/{consultation.key}/")


@pytest.mark.parametrize(
    ("details", "error"),
    [
        ({"name": "page.html"}, "The library takes .pdf"),
        ({"name": "scan.PDF"}, "scan.PDF is not what its name says"),
        ({"content": b"x" * 101}, "larger than the limit"),
        ({"content": b"New.", "changes": ""}, "Say what changed"),
        ({}, "Version 1 is this same file"),
    ],
)
def test_a_bad_version_is_refused(world, monkeypatch, details, error):
    monkeypatch.setattr(library, "FILE_BYTES", 100)
    procedure = document(world)
    version(world, procedure)
    with pytest.raises(RefusedError, match=error):
        version(world, procedure, **details)


def test_a_version_is_uploaded_through_the_api_and_served_as_a_download(world):
    procedure = document(world, title='Fall"back\u2028 é')
    sent = {"file": SimpleUploadedFile("From Pat.md", b"<script>"), "applies_from": "2027-05-01", "fit": "true"}
    assert (
        world.client(world.secretariat).post(f"/api/v1/publishing/documents/{procedure.pk}/publish/", sent).status_code
        == 200
    )
    response = world.client().get(f"/public/library/{procedure.pk}/versions/{DocumentVersion.objects.get().number}/")
    assert response["Content-Disposition"] == 'attachment; filename="fallback-e-v1.md"'
    assert response.getvalue() == b"<script>"


def test_an_incident_is_public_only_while_it_is_listed(world):
    production(world, {"2026-03-01": None})
    secretariat = world.client(world.secretariat)
    assert "no incident is recorded. <a" in read("/publishing/incidents/", secretariat)
    entry = incident(world, cause="")
    assert "no incident is recorded. <a" not in read("/publishing/incidents/", secretariat)
    assert "Give the cause and the remedy" in read("/", secretariat)
    path = f"/public/incidents/{entry.pk}/"
    assert world.client().get(path).status_code == 404

    edit = f"/api/v1/publishing/incidents/{entry.pk}/edit/"
    assert secretariat.post(edit, {"listed": True}, content_type="application/json").status_code == 200
    assert "Under investigation" in read(path) and "A second disk." in read(path)
    assert secretariat.post(edit, {"cause": "Stale.", "version": 1}, content_type="application/json").status_code == 409
    incidents.strike_out(world.secretariat, entry, reason="Entered twice.")
    assert world.client().get(path).status_code == 404
