"""Spoiled input to every action, form and route. They are found from the registry and the routes, and not listed."""

import gc
import json
from urllib.parse import parse_qsl, quote, urlencode, urlsplit

import pytest
from django.test.client import MULTIPART_CONTENT
from django.urls import resolve
from drf_spectacular.generators import SchemaGenerator

from changegate import places
from core.action import ActionForm
from coupling.changes.specification import operations_to_data
from rfc.forms.operations import KINDS, OperationRows
from tests.accounts.provider import Provider
from tests.accounts.routes import scene, table
from tests.coupling.changes.examples import EVERY, ON_TRADING_IN_A
from tests.limits import stages
from tests.limits.filling import Page, bounds_of, fill
from tests.limits.sender import FORM, JSON, Sender, multipart
from tests.limits.spoiling import ROUNDS, TEXTS, any_value, dice_for, spoil_bytes, spoil_json, text_like
from tests.rfc.register import importing
from tests.world import CONTENT, in_days

TYPES = [
    *(FORM, JSON, MULTIPART_CONTENT, "", "text/plain", "*/*", "multipart/form-data", "multipart/form-data; boundary=é"),
    *(f"{kind}; charset={code}" for kind in (FORM, JSON, MULTIPART_CONTENT) for code in ("utf-16", "iso-8859-1")),
]
ODD_QUERIES = ["%", "%ff=%fe", "=&&=", "page=1&page=2", "page[]=1", "format=api", "next=//%00", "a&" * 10_001]
HEADERS = ["ACCEPT", "AUTHORIZATION", "COOKIE", "HX_REQUEST", "IF_NONE_MATCH", "REFERER", "X_FORWARDED_FOR"]


@pytest.fixture
def names(world, time_machine, settings, caplog):
    caplog.set_level("CRITICAL", "django")
    settings.SESSION_COOKIE_AGE = 10**8  # the stages move the clock on
    gc.freeze()  # as in the walk through every route
    with Provider(settings):
        yield scene.build(world, time_machine)
    gc.unfreeze()


@pytest.fixture
def sender(world, names):
    return Sender(world)


@pytest.mark.slow
def test_every_action_by_page_and_api(world, sender, time_machine):
    waiting = {
        place.name: [action for action in place.actions if action.form is not ActionForm]
        for place in places.PLACES.values()
    }
    for _ in stages.walk(world, time_machine):
        for name, actions in waiting.items():
            waiting[name] = list(spoil_actions(sender, places.PLACES[name], actions))
    never_taken = [f"{name} {action.slug}" for name, actions in waiting.items() for action in actions]
    sender.assert_no_crash(200, 302, 400)
    assert not never_taken, f"Give these a stage in stages.py, or good values in filling.py: {never_taken}"


def spoil_actions(sender, place, actions):
    """Yields those that take no good form at this stage, so that a spoiled one would not reach their service."""
    people = {role: sender.people[role] for role in ("secretariat", "staff", "voter") if actions}
    subjects = [
        (role, subject)
        for role, person in people.items()
        for subject in ([(row,) for row in place.visible(person).order_by("-pk")] if place.visible else [()])
    ]
    for action in actions:
        dice = dice_for(f"{place.name} {action.slug}")
        for role, subject in subjects:
            if action.service.allows(people[role], *subject):
                form = action.form(actor=people[role], subject=next(iter(subject), None))
                page = place.path(action.slug, *subject)
                api = "/api/v1" + page.replace("/do/", "/")
                if (good := taken(sender, role, api, form, dice)) is not None:
                    spoil_fields(sender, role, page, api, form, good, dice)
                    break
        else:
            yield action


def taken(sender, role, api, form, dice):
    for attempt in range(12):
        values = fill(form, dice, wholly=not attempt)
        if (answer := sender.post(role, api, values)) and answer.status_code == 200:
            return values
    return None


def spoil_fields(sender, role, page, api, form, good, dice):
    has_file = any(isinstance(value, tuple) for value in good.values())
    for bound in list(form) * ROUNDS:
        name, value = bound.html_name, good.get(bound.html_name, "")
        if isinstance(value, tuple):
            files = [
                (dice.choice(TEXTS) + value[0], value[1]),
                (value[0], spoil_bytes(value[1], dice)),
                (value[0], b""),
            ]
            spoiled = dice.choice([*files, "no file"])
        else:
            spoiled = dice.choice([*bounds_of(bound.field), *(text_like(str(value), dice) for _ in range(8))])
        path = dice.choice([page, api])
        if path == api and not has_file and dice.random() < 0.5:
            spoiled = any_value(dice)
        sender.post(role, path, good | {name: spoiled})
    sender.post(role, api, {name: value for name, value in good.items() if isinstance(value, tuple)})
    for _ in range(ROUNDS // 5):  # a page's address can fill its form in
        sender.send(role, "GET", page, QUERY_STRING=urlencode({name: dice.choice(TEXTS) for name in good}))


@pytest.mark.slow
def test_requests_for_change(sender, names):
    """Their operations are fields of no action: the editor adds a form for each, and the API takes them as JSON."""
    dice, draft = dice_for("requests"), names["draft"]
    examples = {each["op"]: each for each in operations_to_data([*EVERY, *ON_TRADING_IN_A])}
    assert set(examples) == set(KINDS)
    content = CONTENT | {"go_live": in_days(400).isoformat()}
    for example in list(examples.values()) * ROUNDS:
        operation = json.loads(json.dumps(example).replace('"A"', '"NORD"').replace('"B"', '"CNOR"'))
        row = dict(OperationRows.as_data([operation]).lists())
        values = content | row | {"version": "1", "do": dice.choice(["save", "submit", "early", "up:op0", "add:"])}
        spoiled = values | {dice.choice(list(dice.choice([row, values]))): text_like("1", dice)}
        pages = ["new", "new", f"{draft}/edit", f"{names['request']}/edit", "new/guidance", "new/preview"]
        sender.post("staff", f"/requests/{dice.choice(pages)}/", spoiled)

        operations = {"operations": [spoil_json(operation, dice)]}
        body = dice.choice([content | operations, content | {dice.choice(list(content)): any_value(dice)}])
        sender.post("staff", "/api/v1/requests/", body)
        sender.post("staff", f"/api/v1/requests/{draft}/", spoil_json(body | {"version": 1}, dice), "PATCH")
        preview = {"operations": [operation], "data_set": names["data_set"], "markets": ["day_ahead"]}
        preview |= {"day": "2026-03-01", "go_live": content["go_live"], "algorithm": "day_ahead"}
        sender.post("staff", "/api/v1/preview/", dice.choice([preview | operations, spoil_json(preview, dice)]))
    sender.assert_no_crash(200, 302, 400)


@pytest.mark.slow
def test_what_the_secretariat_enters_for_a_party(world, sender):
    """A request on its behalf, and an imported one's operations. These are no actions either."""
    rows = dict(OperationRows.as_data(CONTENT["operations"]).lists())
    behalf = {"party": world.nemo.pk, "received_on": in_days(-1).isoformat(), "go_live": in_days(400).isoformat()}
    importing.store(world, importing.OPEN | {"Received": in_days(-5), "Go-live": in_days(400)})
    imported = importing.found(importing.OPEN["Ref"])
    for path, content, button, own in [
        ("/requests/on-behalf/", CONTENT, "submit", behalf),
        (f"/requests/{imported.reference}/operations/", {}, "save", {"version": 1, "markets": []}),
    ]:
        dice, api = dice_for(button), f"/api/v1{path}"
        values, body = content | rows | own | {"do": button}, content | own | {"operations": CONTENT["operations"]}
        assert sender.post("secretariat", path, values).status_code == 302
        assert sender.post("secretariat", api, body).status_code in (200, 201)
        for name in [*own, *rows, "do"] * ROUNDS:
            sender.post("secretariat", path, values | {name: text_like(str(values[name]), dice)})
        for name in [*own, "operations"] * ROUNDS:
            sender.post("secretariat", api, body | {name: spoil_json(body[name], dice)})
    sender.assert_no_crash(302, 400)


@pytest.mark.slow
def test_every_route_and_the_forms_on_its_page(sender, names):
    in_schema = {
        parameter["name"]
        for route in SchemaGenerator().get_schema(public=True)["paths"].values()
        for parameter in route.get("get", {}).get("parameters", ())
        if parameter["in"] == "query"
    }
    seen = set()
    for method, path, allowed in table.calls(names):
        route = resolve(path)
        if not allowed or (route.route, method) in seen:
            continue
        seen.add((route.route, method))
        dice, method = dice_for(f"{method} {route.route}"), "POST" if method == "action" else method
        role = next(each for each in ("secretariat", *table.ROLES) if each in allowed)
        role = "public" if "public" in allowed and dice.random() < 0.5 else role
        parameters = set(in_schema)
        if method == "GET" and not path.startswith("/api/") and path.endswith("/") and not path.endswith("/pdf/"):
            parameters = {"page", "next", *spoil_page(sender, role, path, seen)}
        for _ in range(ROUNDS):
            spoil_address(sender, role, method, path, route.kwargs, sorted(parameters), dice)
            if method != "GET" or dice.random() < 0.1:
                spoil_envelope(sender, role, method, path, dice)
    sender.assert_no_crash(200, 302, 400, 404, 415)


def spoil_page(sender, role, path, seen):
    """Spoils each field of the forms that it shows. Yields the parameters that its links have."""
    answer = sender.send(role, "GET", path)
    if not answer or "html" not in answer.get("Content-Type", ""):
        return
    page = Page(answer.text)
    for method, address, good in page.forms:
        address = urlsplit(address).path or path
        route = resolve(address)
        if "place" in route.kwargs or (key := (route.route, method, *good)) in seen:
            continue
        seen.add(key)
        dice = dice_for(f"{route.route} {len(good)}")
        for name in list(good) * ROUNDS:
            values = urlencode(good | {name: text_like(good[name], dice)})
            sender.send(role, method, address, **{"QUERY_STRING" if method == "GET" else "body": values})
    yield from (name for link in page.links for name, _ in parse_qsl(urlsplit(link).query))


def spoil_address(sender, role, method, path, keys, parameters, dice):
    if keys := [str(key) for key in keys.values() if f"/{key}" in path or path.endswith(f".{key}")]:
        before, key, after = path.rpartition(dice.choice(keys))
        sender.send(role, method, before + quote(text_like(key, dice), safe="") + after)
    if method == "GET":
        text = dice.choice(TEXTS)
        query = urlencode({name: text for name in parameters if dice.random() < 0.4})
        sender.send(role, method, path, QUERY_STRING=dice.choice(ODD_QUERIES) if dice.random() < 0.1 else query)


def spoil_envelope(sender, role, method, path, dice):
    """The body's encoding, its type, the method or a header."""
    bodies = [b"text=Made+up&reason=%ff%00", b'{"text": "Made up"}', b"[" * 100_000, b"\0"]
    parts = multipart({"text": "Made up", "file": ("notes.txt", b"Made up.")})
    bodies += [parts, parts.replace(b'filename="notes.txt"', b"filename*=hex''%41")]
    body = dice.choice(bodies)
    header = {
        f"HTTP_{dice.choice(HEADERS)}": dice.choice(["", "Bearer "]) + dice.choice(TEXTS).encode().decode("latin-1")
    }
    method = dice.choice([method] * 6 + ["POST", "PUT", "DELETE", "OPTIONS", "HEAD"])
    body = spoil_bytes(body, dice) if len(body) > 1 and dice.random() < 0.5 else body
    header = header if dice.random() < 0.3 else {}
    sender.send(role, method, path, body, dice.choice(TYPES), **header)
