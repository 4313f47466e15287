from datetime import UTC, date, datetime

import pytest

from accounts.models import Event, Notice
from core.errors import RefusedError
from rfc.models import Request
from rfc.services import on_behalf
from tests.world import CONTENT, fresh

PAGE = "/requests/on-behalf/"
TYPED = {name: value for name, value in CONTENT.items() if name != "operations"}


def test_the_party_is_told_and_has_it_as_its_own(world):
    client = world.client(world.secretariat)
    form = TYPED | {"party": world.nemo.pk, "do": "submit", "form_key": "one"}
    for _ in range(2):
        page = client.post(PAGE, form, follow=True)
    rfc = Request.objects.get()
    assert (rfc.originator, rfc.state, rfc.window.name) == (world.nemo, "submitted", "January to June 2028")
    assert "Entered it on behalf of NEMO One" in page.text
    assert {notice.user for notice in Notice.objects.all()} == {world.staff, world.voters[0]}
    assert rfc.reference in world.client(world.staff).get("/").text
    world.amend(rfc, title="Ours now")
    assert client.get(f"/requests/{rfc.reference}/edit/").status_code == 403


def test_a_refused_one_stores_nothing_and_keeps_what_was_typed(world):
    form = TYPED | {"party": world.nemo.pk, "do": "submit", "risk_assessment": ""}
    page = world.client(world.secretariat).post(PAGE, form)
    assert "still needs a risk assessment" in page.text and "What and why." in page.text
    assert not Request.objects.exists() and not Event.objects.filter(code__startswith="rfc").exists()


def test_a_draft_that_is_handed_over_is_the_partys_alone(world):
    client = world.client(world.secretariat)
    page = client.post(PAGE, {"party": world.nemo.pk, "title": "Zqdraft", "do": "draft"}, follow=True)
    path = Request.objects.get().get_absolute_url()
    assert "Zqdraft" not in page.text
    assert [world.client(each).get(path).status_code for each in (world.secretariat, world.rival_staff)] == [404, 404]
    assert world.client(world.staff).get(f"{path}edit/").status_code == 200
    assert Notice.objects.filter(user=world.staff, path=path).exists()


def test_its_deadline_goes_by_the_day_that_it_was_received(world, time_machine):
    time_machine.move_to(datetime(2027, 7, 2, 9, tzinfo=UTC))
    for day, refusal in ((None, "complete by 30 June"), (date(2027, 7, 3), "to today"), (date(2027, 6, 1), "2 June")):
        with pytest.raises(RefusedError, match=refusal):
            on_behalf.submit_for(world.secretariat, party=world.nemo, content=CONTENT, received_on=day)
    rfc = on_behalf.submit_for(world.secretariat, party=world.nemo, content=CONTENT, received_on=date(2027, 6, 30))
    assert (fresh(rfc).complete_on, rfc.window.name) == (date(2027, 6, 30), "January to June 2028")
    assert "2 July 2027" not in world.client().get(f"/public/requests/{rfc.reference}/").text


def test_by_api(world):
    client, path = world.client(world.secretariat), f"/api/v1{PAGE}"
    assert client.post(path, CONTENT | {"party": world.regulator.party_id}, "application/json").status_code == 400
    made = client.post(path, CONTENT | {"party": world.tso.pk}, "application/json").json()
    rfc = Request.objects.get(reference=made["reference"])
    assert (rfc.originator, rfc.state, rfc.operations[0]["factor"]) == (world.tso, "submitted", 2)


@pytest.mark.parametrize("beyond", [0.5, float("inf")])
def test_only_a_whole_number_names_the_party(world, beyond):
    body = CONTENT | {"party": world.nemo.pk + beyond}
    answer = world.client(world.secretariat).post(f"/api/v1{PAGE}", body, "application/json")
    assert answer.status_code == 400
    assert "A valid integer is required." in answer.text
