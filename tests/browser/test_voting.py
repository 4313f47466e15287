from tests.browser.visitor import PHONE
from tests.world import BUG_FIX, in_days
from voting.models import Vote
from voting.services import votes


def tick(visitor, group, choice):
    visitor.main.get_by_role("group", name=group).get_by_label(choice, exact=True).check()
    return visitor


def test_a_party_overrules_its_proxy_whose_open_page_then_says_so(live_world, visit):
    ballot = live_world.own_ballot(live_world.submitted(**BUG_FIX | {"go_live": in_days(30)}))
    votes.give_proxy(live_world.voters[0], ballot, holder=live_world.rival)
    giver, holder = visit(live_world.voters[0], **PHONE), visit(live_world.voters[1])

    tick(holder.go("/ballots/"), "As proxy for NEMO One", "Against").press("Cast votes")
    giver.go("/ballots/").sees("NEMO Two voted Against as proxy")
    giver.votes("Against")
    tick(tick(holder, "As proxy for NEMO One", "For"), "Your vote", "For").press("Cast votes")
    holder.sees("because the party has voted itself")
    assert [str(vote) for vote in Vote.objects.all()] == ["Against (by proxy, NEMO Two)", "Against", "For"]


def test_a_settings_form_follows_its_date(live_world, visit):
    secretariat = visit(live_world.secretariat).go("/settings/").follow("Change day-ahead thresholds")
    secretariat.fill({"Starts on": in_days(100), "Time limit": 1200}).press("Change the thresholds")
    secretariat.follow("Change day-ahead thresholds").fill({"Starts on": in_days(200), "Rise in the mean": 30})
    secretariat.press("Change the thresholds").sees("Other figures are in force on that date")
    secretariat.press("Change the thresholds").follow("Replace version 2")
    shown = [secretariat.main.get_by_label(label).input_value() for label in ("Time limit", "Rise in the mean")]
    assert list(map(float, shown)) == [1200, 30]
