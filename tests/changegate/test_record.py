"""The chained audit trail."""

from io import StringIO

import pytest
from django.core.management import CommandError, call_command
from django.db import connection

from accounts import chain
from accounts.models import Event
from core import audit
from transparency.models import Report
from transparency.services.decisions import publish

NOTED = audit.EventKind("test.noted", "Noted.")


def sql(statement, *values):
    with connection.cursor() as cursor:
        cursor.execute(statement, values)


def verify(*arguments):
    call_command("verify_record", *arguments, stdout=(out := StringIO()))
    return out.getvalue()


@pytest.fixture
def trail(world):
    publish(world.secretariat, world.decided())
    NOTED.record(None, world.state, numbers=(1e23, -0.0, 0.1, 2), keys={2: "é", 10: None})
    return list(Event.objects.all())


def test_an_untouched_trail_holds_and_its_report_quotes_the_hash(world, trail):
    assert f"All {len(trail)} entries hold" in verify()
    assert chain.in_groups(trail[-4].digest) in world.client().get(Report.objects.get().get_absolute_url()).text


@pytest.mark.parametrize(
    "change",
    [
        "data = '{\"a\": 1}'",
        "actor_id = null",
        "body = 'x'",
        "code = 'x'",
        "subject = 'x'",
        "created_at = '2020-01-01'",
    ],
)
def test_an_altered_entry_is_found(trail, change):
    sql(f"update accounts_event set {change} where id = %s", trail[1].pk)
    with pytest.raises(CommandError, match=f"^Entry {trail[1].pk} has been altered.$"):
        verify()


@pytest.mark.parametrize("position", [0, 3])
def test_a_missing_entry_is_found(trail, position):
    sql("delete from accounts_event where id = %s", trail[position].pk)
    with pytest.raises(CommandError, match=f"just before entry {trail[position + 1].pk}.$"):
        verify()


def test_a_trail_that_was_cut_short_is_found_by_a_published_hash(trail):
    sql("delete from accounts_event where id >= %s", trail[-1].pk)
    verify()
    with pytest.raises(CommandError, match="cut short or rewritten"):
        verify("--hash", chain.in_groups(trail[-1].digest))
    sql("delete from accounts_event where id >= %s", trail[-4].pk)
    with pytest.raises(CommandError, match="/public/requests/"):
        verify()
