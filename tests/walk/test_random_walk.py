import os

import pytest

from accounts.models import PolicyVersion
from assessment.impact.models import Assessment
from rfc.models import Request, Window
from tests.walk import invariants
from tests.walk.walker import Walk
from voting.models import Ballot, Decision, Motion

SEED = int(os.environ.get("CHANGEGATE_TEST_SEED", 0))
# Or the long walks would prove nothing about these.
REACHED = {
    "fresh",
    "give-proxy",
    "respond",
    "announce-start",
    "correct-session",
    "twice",
    "late",
    "publish",
}


def walked(world, time_machine, seed, length):
    walk, public, records = Walk(world, seed, time_machine), invariants.Public(world), invariants.ClosedRecords(world)
    for _ in range(length):
        walk.step()
        invariants.assert_no_forbidden_state()
        public.check(walk.slugs)
        records.check()
        walk.done["fresh"] += bool(invariants.fresh_assessments())
    return walk


def test_a_short_walk_keeps_every_invariant(world, time_machine):
    assert len(walked(world, time_machine, SEED, 40).done) >= 8


@pytest.mark.slow
@pytest.mark.parametrize("seed", [SEED + 1, SEED + 2])
def test_a_long_walk_keeps_every_invariant_and_leaves_pages_that_open(world, time_machine, seed):
    walk = walked(world, time_machine, seed, 200)
    assert SEED or set(+walk.done) >= REACHED, walk.done
    assert SEED or PolicyVersion.objects.exists()
    assert Motion.objects.exclude(result="").count() >= 3

    pages = [row for model in (Request, Window, Ballot, Decision) for row in model.objects.all()]
    pages = [row for row in pages if not getattr(row, "discarded", False)]
    for user in (world.secretariat, world.voters[0]):
        client = world.client(user)
        for row in [*pages, *Assessment.objects.visible_to(user)]:
            is_anothers_draft = getattr(row, "state", "") == "draft" and user.party != row.originator
            assert client.get(row.get_absolute_url()).status_code == (404 if is_anothers_draft else 200)
