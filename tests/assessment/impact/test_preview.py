import pytest

from assessment import tasks
from assessment.impact.models import LargePreview
from assessment.impact.preview import previewing
from assessment.jobs.sidecar import Sidecar
from core.errors import RefusedError
from rfc.models import Request
from tests.world import BLOCKS, BUG_FIX

QUARTERS, HALVES = ({"op": "shorten_mtu", "mtu_minutes": minutes} for minutes in (15, 30))
NO_PUN = {"op": "replace_product", "product": "pun", "by": "curves"}


def api(world, user, path, body=None):
    client, path = world.client(user), f"/api/v1/{path}"
    return client.get(path) if body is None else client.post(path, body, content_type="application/json")


def figures(answer):
    return {total["key"]: (total["before"], total["after"]) for total in answer.json()["totals"]}


def test_a_request_is_previewed_on_the_newest_day_after_the_accepted_changes(world):
    world.data_set(days=2)
    accepted = world.decided(operations=[HALVES])
    rfc = world.submitted(operations=[BLOCKS, QUARTERS], go_live="2028-09-01")
    answer = api(world, world.rival_staff, f"requests/{rfc.reference}/preview/")
    assert (answer.json()["delivery_day"], figures(answer)["periods"]) == ("2026-03-02", (48, 96))
    assert answer.json()["effects"][0]["changed"] == [
        {"key": "blocks", "name": "block orders", "before": 6, "after": 12}
    ]
    assert figures(api(world, world.staff, f"requests/{accepted.reference}/preview/"))["periods"] == (24, 48)

    page = world.client(world.rival_staff).get(f"/requests/{rfc.reference}/preview/?day=2026-03-01").text
    assert "Sunday 1 March 2026" in page
    assert "Block orders: from 6 to 12" in page


def test_a_change_is_previewed_without_being_stored(world):
    world.data_set()
    answer = api(world, world.staff, "preview/", {"operations": [BLOCKS, NO_PUN]})
    assert (figures(answer)["blocks"], Request.objects.count()) == ((6, 12), 0)
    assert "the sessions have no PUN orders" in answer.json()["findings"]["untested"][0]


def test_a_draft_is_previewed_for_its_own_party_only(world):
    world.data_set()
    path = f"requests/{world.draft().reference}/preview/"
    assert [api(world, user, path).status_code for user in (world.staff, world.rival_staff, None)] == [200, 404, 401]
    rival = world.client(world.rival_staff)
    assert (rival.get(f"/{path}").status_code, rival.post(f"/{path}").status_code) == (404, 404)


def test_bad_input_is_refused_by_field(world):
    assert "no real market data" in api(world, world.staff, "preview/", {"operations": [BLOCKS]}).json()["detail"]
    world.data_set()
    for field, value, message in [
        ("operations", [BLOCKS | {"factor": 0}], "operations[0].factor"),
        ("operations", "more", "operations"),
        ("day", "2020-01-01", "no session on or before 1 January 2020"),
        ("data_set", world.data_set("intraday").pk, "another algorithm"),
        ("data_set", 10**6, "no such data set"),
        ("go_live", "9999-12-31", "before the year 2100"),
        ("zones", [], "Unknown field"),
    ]:
        answer = api(world, world.staff, "preview/", {"operations": [BLOCKS], field: value})
        assert (answer.status_code, message in answer.json()[field][0]) == (400, True)


def test_a_preview_past_the_web_servers_memory_is_left_to_a_worker(world, monkeypatch):
    world.data_set(steps=30)
    rfc = world.draft(operations=[{"op": "scale_usage", "product": "curves", "factor": 50}, QUARTERS])
    path = f"requests/{rfc.reference}/preview/"
    at_once = api(world, world.staff, path).json()
    monkeypatch.setattr(previewing, "_previewer", Sidecar("", 1))
    monkeypatch.setattr(previewing, "MEMORY", 2**20)
    assert api(world, world.staff, path).status_code == 202
    assert "a worker is working out the preview" in world.client(world.staff).get(f"/{path}").text
    tasks.attempt("LargePreview", LargePreview.objects.get().pk)
    assert api(world, world.staff, path).json() == at_once


def test_conflicts_show_before_any_run_and_name_no_draft(world):
    world.data_set()
    one, other = world.checked(operations=[QUARTERS]), world.checked(world.rival_staff, operations=[HALVES])
    draft, client = world.draft(operations=[HALVES]), world.client(world.staff)
    mine = f"This request sets the market time unit to 30 minutes, but {one.reference} to 15 minutes."
    assert mine in client.get(draft.get_absolute_url()).text
    assert api(world, world.staff, f"requests/{other.reference}/").json()["findings"]["conflicts"] == [mine]

    both = f"{one.reference} sets the market time unit to 15 minutes, but {other.reference} to 30 minutes."
    assert both in client.get(one.window.get_absolute_url()).text
    assert api(world, world.staff, f"windows/{one.window.pk}/").json()["conflicts"] == [both]
    assert draft.reference not in world.client(world.rival_staff).get(one.get_absolute_url()).text
    with pytest.raises(RefusedError, match=both):
        world.start(one.window)

    world.amend(one, operations=[HALVES])
    assert "Requests conflict" not in client.get(one.window.get_absolute_url()).text


def test_what_no_run_can_test_is_said_on_the_request_and_beside_its_verdict(world):
    empty, release = world.checked(operations=[]), world.checked(purposes=["release"])
    client, assessment = world.client(world.rival_staff), world.assessed(empty.window)
    for rfc, words in ((empty, "says nothing about its effect"), (release, "names no engine version")):
        assert words in client.get(rfc.get_absolute_url()).text
        assert words in assessment.assessed.get(request=rfc).untested
    assert "no run can test" not in client.get(world.submitted(**BUG_FIX).get_absolute_url()).text
