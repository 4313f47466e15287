import re
from datetime import timedelta
from importlib import import_module

import pytest
from django.apps import apps
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from accounts.models import Event, Token
from accounts.services import tokens
from accounts.services.tokens import create_token
from changegate.tasks import tend_access
from core.errors import RefusedError
from tests.accounts.signing_in import program
from tests.world import BUG_FIX, in_days

STEPS = "/api/v1/steps/"


def test_the_page_shows_a_token_once_and_keeps_only_its_hash(world):
    client = world.client(world.staff)
    page = client.post("/accounts/", {"name": "Report", "use": "api", "scope": "read", "days": 30}).text
    secret = re.search(r'id="secret">(.+?)<', page)[1]
    assert Client(headers={"Authorization": f"Bearer {secret}"}).get(STEPS).status_code == 200
    later = client.get("/accounts/").text
    assert "until 9 June 2027" in later and "last used on 10 May 2027" in later
    assert secret not in str([later, *Token.objects.values(), *Event.objects.values(), dict(client.session)])


def test_a_form_with_just_a_name_and_a_use_gives_all_rights_for_a_year(world):
    world.client(world.staff).post("/accounts/", {"name": "Script", "use": "api"})
    assert Token.objects.values_list("scope", "expires_on").get() == ("all", in_days(365))


@pytest.mark.parametrize(("scope", "reach"), [("read", 1), ("import", 2), ("work", 3), ("all", 5)])
def test_each_scope_reaches_so_far(world, scope, reach):
    rfc = world.submitted(**BUG_FIX)
    ballot, office = world.own_ballot(rfc), program(world.secretariat, scope=scope)
    answers = [
        office.get("/api/v1/requests/"),
        office.post("/api/v1/actions/upload-data/", {"files": SimpleUploadedFile("a.csv", b"a"), "name": "Days"}),
        office.post("/api/v1/actions/add-party/", {"name": "New", "kind": "tso"}),
        office.post("/api/v1/actions/invite/", {"email": "new@example.org", "role": "secretariat"}),
        program(world.voters[0], scope=scope).post(f"/api/v1/ballots/{ballot.pk}/vote/", {rfc.reference: "for"}),
    ]
    assert [answer.status_code for answer in answers] == [200] * reach + [403] * (5 - reach)
    assert all(f"scope is '{scope}'" in answer.text for answer in answers[reach:])


def test_a_token_expires_and_its_user_is_warned_once(world, time_machine):
    script = program(world.staff, days=20)
    for days, status, notices in ((0, 200, 0), (6, 200, 1), (14, 200, 1), (1, 401, 1)):
        time_machine.shift(timedelta(days=days))
        answer = script.get(STEPS)
        tend_access()
        assert (answer.status_code, world.staff.notices.count()) == (status, notices)
    assert answer.json() == {"detail": "This token expired at the end of 30 May 2027."}


def test_a_token_stored_with_no_end_is_given_one_and_its_owner_is_told(world, time_machine):
    Token.objects.create(user=world.staff, name="Old", digest=tokens._digest("old"))
    feed, script = create_token(world.staff, name="Feed", use="calendar"), program(world.staff)
    import_module("accounts.migrations.0006_tokens_expire").give_each_an_end(apps, None)
    assert "“Old” had no end. It now works until 9 June 2027" in world.staff.notices.get().text
    for days, status in ((30, 200), (1, 401)):
        time_machine.shift(timedelta(days=days))
        assert Client(headers={"Authorization": "Bearer old"}).get(STEPS).status_code == status
    assert (script.get(STEPS).status_code, Client().get(f"/calendar/{feed}.ics").status_code) == (200, 200)


def test_a_token_serves_its_own_use_only(world):
    feed, api = (create_token(world.staff, name="t", use=use) for use in ("calendar", "api"))
    assert Client(headers={"Authorization": f"Bearer {feed}"}).get(STEPS).status_code == 401
    assert Client().get(f"/calendar/{api}.ics").status_code == 404
    assert Client(headers={"Authorization": f"Bearer {api}"}).get("/accounts/").status_code == 302


def test_tokens_are_limited_in_life_and_number(world, monkeypatch):
    with pytest.raises(RefusedError, match="from 1 to 365 days"):
        create_token(world.staff, name="t", use="api", days=366)
    monkeypatch.setattr(tokens, "MOST_TOKENS", 1)
    client = world.client(world.staff)
    assert ["Revoke one" in client.post("/accounts/", {"name": "t", "use": "api"}).text for _ in "12"] == [False, True]
