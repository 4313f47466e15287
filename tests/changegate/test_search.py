"""The search in the header: what it finds, and what it keeps from whom."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from accounts.models import Party
from rfc.models import Request
from rfc.services import writing
from tests.transparency import helpers as publishing
from tests.voting.meetings import scene
from tests.voting.meetings.helpers import add_paper, called
from tests.world import BUG_FIX, fresh


def found(world, user, query, **more):
    answer = world.client(user).get("/api/v1/search/", {"q": query, **more}).json()
    return [(hit["kind"], hit["title"]) for hit in answer["results"]]


def attach(world, rfc, name):
    writing.attach(world.staff, fresh(rfc), file=SimpleUploadedFile(name, b"Text."))
    return rfc.attachments.last()


def test_every_kind_is_found_in_any_case_with_or_without_accents_and_opens(world):
    rfc = world.submitted(**BUG_FIX, title="Réseau fault")
    attach(world, rfc, "Re\N{COMBINING ACUTE ACCENT}seau.txt")  # as a Mac writes it
    world.decide(world.own_ballot(fresh(rfc)))
    Party.objects.create(name="RÉSEAU A", kind="tso")
    add_paper(world, called(world, title="On the reseau"), "Plan.txt", b"Text.")
    publishing.document(world, title="Réseau codes")
    client = world.client(world.voters[1])
    for query in ("reseau", "RÉSEAU", "Rése"):
        hits = client.get("/api/v1/search/", {"q": query}).json()["results"]
        kinds = ["request", "party", "meeting", "library", "attachment", "paper", "decision"]
        assert [hit["kind"] for hit in hits] == kinds
    page = client.get("/search/", {"q": "reseau"}).text
    assert "7 results for “reseau”" in page
    for hit in hits:
        assert f'href="{hit["path"]}"' in page
        assert client.get(hit["path"]).status_code == 200
    assert found(world, world.staff, "reseau zebra") == []


def test_a_request_is_found_by_its_references_and_its_zones_the_closest_first(world):
    german = world.submitted(title="Blocks", operations=[], affected_areas="DE_LU", description="In Germany.")
    world.submitted(title="Everywhere", description=f"Follows {german.reference}.")
    world.submitted(title="Iberian", operations=[], affected_areas="ES")
    Request.objects.filter(pk=german.pk).update(former_reference="ÄND-2019/7")
    both = [("request", "Blocks"), ("request", "Everywhere")]
    for query in (german.reference.lower(), "germany", "de_lu"):
        assert found(world, world.rival_staff, query) == both
    for query in ("änd-2019/7", "AND-2019", "and-2019/7 blocks"):
        assert found(world, world.rival_staff, query) == both[:1]


def test_a_draft_and_its_files_are_found_by_its_party_alone(world):
    draft = world.draft(title="Secret plan")
    attach(world, draft, "secret.txt")
    writing.remove_attachment(world.staff, fresh(draft), attachment=attach(world, draft, "secret mistake.txt"))
    assert found(world, world.staff, "secret") == [("request", "Secret plan"), ("attachment", "secret.txt")]
    for user in (world.rival_staff, world.voters[1], world.secretariat, world.regulator):
        for query in ("secret", draft.reference, "France"):
            assert found(world, user, query) == []
    writing.discard(world.staff, fresh(draft))
    assert found(world, world.staff, "secret") == []


def test_papers_minutes_and_unpublished_reports_are_found_only_by_those_who_may_read_them(world):
    scene.rows(world)
    report = publishing.started(world, "incidents")
    assert {kind for kind, _ in found(world, world.voters[0], "minutes")} == {"paper", "minutes"}
    assert found(world, world.staff, "minutes") == []
    assert found(world, world.regulator, "incident report") == [("report", str(report))]
    assert found(world, world.voters[0], "incident report") == []
    publishing.published(world, report)
    assert found(world, world.voters[0], "incident report") == [("report", str(report))]


def test_the_api_pages_across_kinds_and_the_page_through_one(world):
    Party.objects.bulk_create(Party(name=f"Grid {number:02}", kind="tso") for number in range(30))
    world.submitted(title="Grid")
    publishing.document(world, title="Grid codes")
    whole = found(world, world.staff, "grid")
    paged = [hit for page in range(1, 6) for hit in found(world, world.staff, "grid", page_size=7, page=page)]
    assert (len(whole), paged) == (32, whole)
    assert found(world, world.staff, "grid", kind="library") == [("library", "Grid codes")]
    client = world.client(world.staff)
    assert "See all 30 parties" in client.get("/search/?q=grid").text
    last = client.get("/search/?q=grid&kind=party&page=2").context["page"]
    assert [hit.title for hit in last] == [f"Grid {number}" for number in range(25, 30)]


@pytest.mark.parametrize(
    ("query", "status"),
    [
        ("", 200),
        ("%", 200),
        ("_", 200),
        ("\N{COMBINING ACUTE ACCENT}", 200),
        ("電" * 200, 200),
        ("a\0", 400),
        ("a" * 201, 400),
    ],
)
def test_an_odd_query_finds_nothing_and_a_bad_one_is_told(world, query, status):
    world.decide(world.own_ballot(world.submitted(**BUG_FIX)))
    client = world.client(world.staff)
    answer, page = (client.get(path, {"q": query}) for path in ("/api/v1/search/", "/search/"))
    assert (answer.status_code, page.context["total"]) == (status, 0)
    assert ("errorlist" in page.text) == ("q" in answer.json()) == (status == 400)
