import re

from accounts.models import User
from rfc.services import review
from tests.voting.test_ballots import pdf_text
from tests.world import in_days
from transparency.models import Report
from transparency.services import publish
from voting.services import consulting


def crawl(world):
    """Everything that can be reached from the public home page and the public API, with no login."""
    client, queue, seen = world.client(), ["/", "/api/v1/public/requests/"], {}
    while queue:
        if (path := queue.pop()) in seen or path.startswith(("/static/", "/accounts/", "/api/schema/")):
            continue
        response = client.get(path)
        assert response.status_code == 200, path
        seen[path] = pdf_text(response) if path.endswith("pdf/") else response.text
        queue += [link if link.startswith("/") else path + link for link in re.findall(r'href="([^"#?]+)"', seen[path])]
    return seen


def test_a_decision_is_public_only_once_published(world):
    rfc = world.decided("rejected")
    assert not any("Rejected" in text for text in crawl(world).values())
    publish(world.secretariat, rfc)
    pages = crawl(world)
    report = f"/public/requests/{rfc.reference}/reports/1/"
    for text in (pages[report], pages[f"{report}pdf/"]):
        for expected in ("Rejected", "Reasons.", "All requests combined: positive", "not Euphemia", "made-up data"):
            assert expected in text
    [entry] = world.client().get("/api/v1/public/requests/").json()["results"]
    assert (entry["status"], entry["decisions"][0]["report"]) == ("Rejected", report)


def test_type_i_requests_drafts_and_people_appear_nowhere(world):
    User.objects.update(first_name="MARKED")
    draft, hidden = world.draft(title="MARKED draft"), world.checked(type="I", title="MARKED type I")
    world.decide(world.own_ballot(hidden))
    assert not publish.allows(world.secretariat, hidden)
    publish(world.secretariat, world.decided(description=f"Follows {str(hidden).lower()}."))
    consulted = world.submitted(go_live="2028-09-01")
    consulting.open_consultation(
        world.secretariat, consulted, preliminary_decision=hidden.reference, respond_by=in_days(9)
    )

    pages = crawl(world)
    assert len(pages) >= 7
    for path, text in pages.items():
        assert not re.search(f"MARKED|{hidden.reference}|{draft.reference}", text, re.IGNORECASE), path
    client = world.client()
    for query in ("q=MARKED", f"q={hidden.reference}", f"q={hidden.reference[4:]}"):
        assert client.get(f"/api/v1/public/requests/?{query}").json()["count"] == 0
    for root in ("/public/requests", "/api/v1/public/requests"):
        answers = [client.get(f"{root}/{each}/") for each in (hidden.reference, draft.reference, "RFC-000000")]
        assert {(answer.status_code, answer.text) for answer in answers} == {(404, answers[0].text)}


def test_a_request_that_becomes_type_i_leaves_the_register_and_every_report(world):
    leaving, staying = world.checked(title="MARKED change"), world.checked()
    world.assessed(leaving.window, {leaving: 61})
    publish(world.secretariat, world.decide(world.ballot(leaving.window)))
    report = f"/public/requests/{staying.reference}/reports/1/"
    assert "MARKED change" in crawl(world)[report]

    review.recategorise(world.secretariat, leaving, type="I", reason="It does not concern the market.")
    pages = crawl(world)
    assert not any("MARKED" in text or leaving.reference in text for text in pages.values())
    assert "Edition 2" in pages[report]
    old, new = Report.objects.filter(decision__request=staying)
    assert [trial["kind"] for trial in new.content["assessment"]["trials"]] == ["combined", "individual"]
    assert [each["rank"] for each in new.content["assessment"]["requests"]] == [1]
    assert "MARKED change" in world.client(world.regulator).get(f"/editions/{old.pk}/").text
    assert world.client(world.staff).get(f"/editions/{old.pk}/").status_code == 403
