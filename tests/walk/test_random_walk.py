import os

import pytest

from accounts.models import PolicyVersion
from assessment.impact.models import Assessment
from rfc.models import Request, Window
from tests.walk import invariants
from tests.walk.meetings import MeetingWalk
from tests.walk.walker import Walk
from voting.models import Ballot, Decision, Meeting, Motion, Vote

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
REACHED_IN_MEETINGS = {"record-votes", "confirm-votes", "contest-votes", "vote", "give-proxy", "close", "publish"}


def walked(world, time_machine, seed, length, kind=Walk, until=lambda walk: False):
    walk, public, records = kind(world, seed, time_machine), invariants.Public(world), invariants.ClosedRecords(world)
    for _ in range(length):
        walk.step()
        invariants.assert_no_forbidden_state()
        public.check(walk.slugs)
        records.check()
        walk.done["fresh"] += bool(invariants.fresh_assessments())
        if until(walk):
            break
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


def yet_to_happen(walk):
    votes = Vote.objects.filter(motion__ballot__meeting__isnull=False)
    cast, recorded = votes.filter(contest_by=None), votes.exclude(contest_by=None)
    rows = {
        "own": cast.filter(proxy="", grounds=""),
        "by proxy": cast.exclude(proxy=""),
        "recorded": recorded.filter(proxy=""),
        "recorded by proxy": recorded.exclude(proxy=""),
        "contested": votes.exclude(grounds=""),
        "reopened": Motion.objects.exclude(reopened_on=None),
        "decided on recorded votes": Decision.objects.filter(motion__votes__in=recorded),
    }
    return {name for name, found in rows.items() if not found.exists()} | REACHED_IN_MEETINGS - set(+walk.done)


@pytest.mark.slow
def test_a_walk_through_meetings_mixes_every_kind_of_vote(world, time_machine):
    walk = walked(world, time_machine, SEED + 3, 200, MeetingWalk, until=lambda walk: not yet_to_happen(walk))
    assert SEED or not yet_to_happen(walk)
    client = world.client(world.secretariat)
    for meeting in Meeting.objects.exclude(stage__in=["called", "cancelled"]):
        assert client.get(f"{meeting.get_absolute_url()}minutes/").status_code == 200
    for row in (*Meeting.objects.all(), *Ballot.objects.all()):
        assert client.get(row.get_absolute_url()).status_code == 200
