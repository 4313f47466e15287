"""Whatever template an action's form has, each error is drawn with its field, and the summary links to that field."""

import re

import pytest
from django.db import transaction

from tests.accounts.provider import Provider
from tests.accounts.routes import scene, table
from tests.roadmap.helpers import on


@pytest.mark.slow
def test_every_actions_errors_stand_beside_their_fields(world, time_machine, settings):
    time_machine.move_to(on("2027-05-10"))
    people = {"secretariat": world.secretariat, "staff": world.staff, "voter": world.voters[0]}
    with Provider(settings):
        calls = table.calls(scene.build(world, time_machine))
    clients, faults, checked = {role: world.client(person) for role, person in people.items()}, [], 0
    for method, path, allowed in calls:
        if method != "action" or not (client := next((clients[role] for role in clients if role in allowed), None)):
            continue
        with transaction.atomic():
            # No field takes a null character. An action that is refused for now shows its form only once posted.
            drawn = re.findall(r'<(?:input|select|textarea)[^>]* name="([^"]+)"', client.post(path, {"x": ""}).text)
            transaction.set_rollback(True)
        with transaction.atomic():
            page = client.post(path, dict.fromkeys(drawn, "\0"))
            transaction.set_rollback(True)
        for field in page.context["form"].visible_fields() if page.status_code == 200 else ():
            if field.errors:
                checked += 1
                marks = (f'id="{field.auto_id}_error"', f'href="#{field.auto_id}"', f'id="{field.auto_id}"')
                faults += [f"{path}: {field.name} lacks {mark}" for mark in marks if mark not in page.text]
    assert not faults, "\n".join(faults)
    assert checked > 200
