from datetime import date

import pytest

from accounts import clock
from core.errors import RefusedError
from rfc.choices import State
from rfc.models import Request
from rfc.services import imported as services
from roadmap.services import entries
from tests.accounts.routes import table
from tests.rfc.register import made_up
from tests.rfc.register.importing import ACCEPTED, OPEN, found, imported, store
from tests.world import fresh, in_days
from transparency.services.decisions import publish
from voting.services import consulting

LISTS = ("/public/requests/", "/api/v1/public/requests/", "/public/feed.atom", "/public/data/requests.csv")


def public_text(world):
    return " ".join(world.client().get(path).getvalue().decode() for path in LISTS)


def test_one_form_publishes_all_that_are_ticked_and_never_type_i(world):
    secret = OPEN | {"Ref": "CR-9", "Title": "Zqquiet", "Type": "I"}
    store(world, OPEN | {"Summary": "It follows cr-9, Zqquiet."}, ACCEPTED | {"Reasons": "Well argued."}, secret)
    assert "More blocks" not in public_text(world)
    assert world.client().get(f"/public/requests/{found('CR-1').reference}/").status_code == 404
    client, path = world.client(world.secretariat), "/actions/publish-imported/"
    assert client.get(path).text.count(" checked") == 2
    assert client.post(path, {"requests": [found("CR-9").reference]}).status_code == 200
    client.post(path, {"requests": [found("CR-1").reference]})
    assert "More blocks" in public_text(world) and "A new cable" not in public_text(world)
    services.publish(world.secretariat, requests=Request.objects.all())
    page = world.client().get(f"/public/requests/{found('CR-2').reference}/").text
    assert all(text in page for text in ("Well argued.", "31 March 2027", "4 May 2026", "outside Changegate"))
    assert found("CR-9").held_back
    assert not [text for text in ("Zqquiet", "cr-9", "CR-1", "CR-2") if text in public_text(world) + page]
    assert world.client().get("/api/v1/public/requests/?q=CR-2").json()["count"] == 0


def test_publishing_a_decision_publishes_its_request(world):
    rfc = imported(world, OPEN | {"Checked": "yes", "Change to the market": "None"})
    world.assessed(rfc.window)
    ballot = world.decide(world.ballot(rfc.window))
    assert rfc.reference not in public_text(world)
    publish(world.secretariat, ballot)
    report = world.client().get(f"/public/requests/{rfc.reference}/reports/1/").text
    assert "More blocks" in report and "[withheld]" not in report


def test_nothing_else_shows_it_to_the_public_first(world):
    rfc = imported(world, OPEN)
    with pytest.raises(RefusedError, match="published first"):
        consulting.open_consultation(world.secretariat, rfc, preliminary_decision="No.", respond_by=in_days(30))
    with pytest.raises(RefusedError, match="published first"):
        entries.enter(world.secretariat, rfc, topic="products")


def test_a_correction_to_type_i_takes_it_off_and_back_needs_publishing_again(world):
    rfc = imported(world, OPEN)
    services.publish(world.secretariat, requests=[rfc])
    assert "public at once" in store(world, OPEN | {"Title": "Fewer blocks"}).queries[0]
    for kind in ("I", "III"):
        store(world, OPEN | {"Type": kind})
        assert fresh(rfc).type == kind and rfc.reference not in public_text(world)


@pytest.mark.slow
def test_every_route_copes_with_every_state(world):
    bare = {"Go-live": "", "Decided on": ""}
    special = {
        "draft": None,
        "accepted": ACCEPTED,
        "implemented": {"Went live": date(2027, 4, 1), "Purpose": "corrective_measure", "Type": "II"},
        "in_research": bare | {"Type": "IV"},
        "rejected": bare,
        "withdrawn": bare,
    }
    rows = [
        OPEN | cells | {"Ref": each, "Status": each}
        for each in State.values
        if (cells := special.get(each, {})) is not None
    ]
    store(world, *rows)
    store(world, content=made_up.workbook(["NEMO One", "TSO"], clock.today()))
    world.data_set()
    calls = [call for call in table.calls(Names()) if call.method in ("GET", "action") and "?" not in call.path]
    shown = [found(row["Ref"]) for row in rows]
    clients = {
        "public": world.client(),
        "secretariat": world.client(world.secretariat),
        "staff": world.client(world.staff),
    }
    for published in (False, True):
        if published:
            services.publish(world.secretariat, requests=Request.objects.all())
        for call in calls:
            role = next((role for role in clients if role in call.allowed), "")
            if not role or not (published or role == "public") or "schema" in call.path:
                continue
            for path in {call.path.format(request=rfc.reference, window=rfc.window_id or 0) for rfc in shown}:
                answer = clients[role].get(path)
                assert answer.status_code < 500 or path == "/readyz", path
                if role == "public":
                    text = answer.getvalue().decode(errors="replace")
                    hidden = ["Zqquiet", "CR-0", *([] if published else ["More blocks", "Solver upgrade"])]
                    assert not [each for each in hidden if each in text], path


class Names(dict):
    """Leaves a request and a window to be filled in, and marks the paths that need anything else."""

    def __missing__(self, name):
        return f"{{{name}}}" if name in ("request", "window") else "?"
