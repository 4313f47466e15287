"""A meeting with one row of every kind, for the walk of the routes."""

from tests.voting.meetings.helpers import add_paper, attend, called, close, contest, in_the_room, record
from tests.world import in_days
from voting.meetings.services import agenda, minuting

PLANTED = "Zqminutes"


def rows(world):
    ballot = in_the_room(world)
    meeting, item = ballot.meeting, ballot.meeting.items.first()
    record(world, ballot)
    minuting.edit_minutes(world.secretariat, meeting, discussions={item.pk: PLANTED}, remarks="", version=0)
    action = minuting.set_action(world.secretariat, meeting, text="Send the plan", owner=world.nemo, due=in_days(20))
    minuting.circulate(world.secretariat, meeting)
    return {
        "meeting": meeting,
        "meeting_ballot": ballot,
        "item": item,
        "paper": add_paper(world, meeting, f"{PLANTED}.html", f"<script>{PLANTED}</script>".encode()),
        "action_item": action,
    }


def other_states(world, long):
    """With a `long` word wherever one can be typed: a coming meeting, a provisional result and a reopened motion."""
    coming, sitting = called(world, days=5, title=long, place=long), called(world)
    item = agenda.add_item(world.secretariat, coming, title=long, text=long)
    add_paper(world, coming, long, b"Text.", item)
    motion = {"title": long, "reasons": long, "algorithm": "day_ahead"}
    provisional, reopened, open_ = (agenda.add_motion(world.secretariat, sitting, **motion).ballot for _ in range(3))
    attend(world, sitting, proxies={world.rival: world.nemo})
    for ballot in (provisional, reopened):
        record(world, ballot)
        close(world, ballot)
    contest(world.voters[2], reopened, "against", grounds=long)
    room = [f"{open_.get_absolute_url()}{page}/" for page in ("projector", "do/record-votes")]
    return [coming, sitting, provisional, reopened, *room, f"{sitting.get_absolute_url()}minutes/", "/meetings/"]
