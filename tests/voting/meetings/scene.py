"""A meeting with one row of every kind, for the walk of the routes."""

from tests.voting.meetings.helpers import add_paper, in_the_room, record
from tests.world import in_days
from voting.meetings.services import minuting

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
