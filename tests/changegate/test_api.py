from io import StringIO

import pytest
from django.core.management import call_command
from django.test import Client

from accounts.services.tokens import create_token, revoke_token
from changegate.places import PLACES
from tests.world import CONTENT, enter_times


def caller(user, **scope):
    """Calls with a token, and with CSRF checks on, as a program would."""
    token = create_token(user, name="t", use="api", **scope)
    client = Client(enforce_csrf_checks=True, headers={"Authorization": f"Bearer {token}"})

    def call(method, path, body=None, expect=200):
        response = getattr(client, method)(f"/api/v1/{path}", body or {}, **({} if method == "get" else JSON))
        assert response.status_code == expect, response.text
        return response.json()

    return call


JSON = {"content_type": "application/json"}


def test_the_open_routes_need_no_login_and_the_others_do(world):
    client = world.client()
    for path in ("/", "/healthz", "/api/schema/", "/api/v1/public/requests/"):
        assert client.get(path).status_code == 200
    assert client.get("/api/v1/requests/").status_code == 401
    assert client.get("/requests/").url == "/accounts/login/?next=/requests/"


def test_the_schema_is_valid_and_has_every_action(db):
    schema = StringIO()
    call_command("spectacular", validate=True, fail_on_warn=True, stdout=schema)
    for place in PLACES.values():
        for action in place.actions:
            assert f"operationId: {place.prefix}_{action.slug}\n".replace("-", "_") in schema.getvalue()


def test_the_migrations_match_the_models(db):
    call_command("makemigrations", check=True, dry_run=True)


def test_a_program_takes_a_request_from_draft_to_publication(world):
    world.data_set()
    staff, secretariat = caller(world.staff), caller(world.secretariat)
    draft = staff("post", "requests/", CONTENT | {"risk_assessment": ""}, expect=201)
    path = f"requests/{draft['reference']}/"
    assert draft["missing"] == ["risk_assessment"]
    assert "risk assessment" in staff("post", f"{path}submit/", expect=409)["detail"]
    staff("patch", path, {"version": 1, "risk_assessment": "Low."})
    staff("post", f"{path}submit/")

    staff("post", f"{path}check/", expect=403)
    secretariat("post", f"{path}check/", {"confirmed": list("abcfg")})
    window = staff("get", path)["window"]
    assessment = secretariat("post", f"windows/{window}/assess/")["id"]
    enter_times()
    assert staff("get", f"assessments/{assessment}/")["summary"]["trials"][0]["verdict"] == "positive"
    ballot = secretariat("post", f"windows/{window}/open-ballot/")["id"]
    for voter in world.voters:
        caller(voter)("post", f"ballots/{ballot}/vote/", {draft["reference"]: "for"})
    secretariat("post", f"ballots/{ballot}/close/")
    secretariat("post", f"ballots/{ballot}/publish/")
    assert world.client().get(f"/api/v1/public/{path}").json()["status"] == "Accepted"
    assert staff("get", f"{path}history/")[0]["code"] == "report.published"


def test_a_program_sees_an_actions_form_with_the_runs_to_expect(world):
    data_set, path = world.data_set(days=2), f"windows/{world.submitted().window_id}/assess/"
    fields = caller(world.secretariat)("options", path)["fields"]
    [choice] = fields["data_set"]["choices"]
    assert choice == {"value": str(data_set.pk), "label": f"{data_set}: 8 runs, under a minute on one processor"}
    assert (fields["data_set"]["value"], fields["sample"]["value"]) == (choice["value"], None)
    caller(world.staff)("options", path, expect=403)
    caller(world.secretariat, scope="read")("options", path, expect=403)


def test_an_edit_that_clashes_is_a_conflict(world):
    call, path = caller(world.staff), f"requests/{world.draft().reference}/"
    call("patch", path, {"version": 1, "title": "First"})
    assert (
        "someone else changed the title" in call("patch", path, {"version": 1, "title": "Second"}, expect=409)["detail"]
    )


@pytest.mark.parametrize(
    ("body", "field", "message"),
    [
        ({"titel": "x"}, "titel", "Unknown field"),
        ({"title": ["a", "b"]}, "title", "single value"),
        ({"title": "a\0"}, "title", "Null characters"),
        ({"title": "\ud800"}, "detail", "cannot be read"),
        ({"go_live": "01/02/2028"}, "go_live", "such as 2028-03-15"),
        ({"regulator_instructed": "no"}, "regulator_instructed", "true or false"),
        (
            {"operations": [{"op": "scale_usage", "product": "blocks", "factor": -1}]},
            "operations",
            "operations[0].factor",
        ),
        ("[" * 5000, "detail", "nested too deeply"),
        ("[1]", "detail", "JSON object"),
    ],
    ids=lambda value: ascii(value)[:20],
)
def test_a_bad_body_is_refused_by_field_and_stores_nothing(world, body, field, message):
    call = caller(world.staff)
    assert message in str(call("post", "requests/", body, expect=400)[field])
    assert call("get", "requests/")["count"] == 0


def test_a_revoked_token_stops_working(world):
    call = caller(world.staff)
    call("get", "steps/")
    revoke_token(world.staff, world.staff.tokens.get())
    call("get", "steps/", expect=401)
