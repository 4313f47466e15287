from datetime import UTC, date, datetime

import pytest

from accounts.models import Notice
from assessment.impact import staleness
from assessment.studies.scalability import study_scalability
from changegate import steps, tasks
from core.errors import ForbiddenError, RefusedError
from rfc import ranking, timeline
from rfc.choices import CheckItem
from rfc.services import delivery, review
from rfc.services import imported as services
from tests.rfc.register.importing import ACCEPTED, OPEN, found, imported, store
from tests.world import BLOCKS, LEGAL, fresh

CHANGE = "Change to the market"


def enter(world, rfc, *operations, by=None):
    services.enter_operations(by or world.secretariat, rfc, operations=list(operations), version=fresh(rfc).version)


def deadlines(rfc):
    return {each.what: str(each.day) for each in timeline.deadlines(rfc) if not each.met}


@pytest.mark.parametrize(
    ("cells", "due"),
    [
        ({}, {"Decided by": "2027-12-31"}),
        ({"Go-live": "H1 2028"}, {"Decided by": "2027-12-31"}),
        ({"Days under consultation": 40}, {"Decided by": "2028-02-09"}),
        ({"Status": "Incomplete"}, {"Complete by": "2027-06-30", "Decided by": "2027-12-31"}),
        ({"Type": "2", "Go-live": date(2027, 8, 1)}, {"Decided by": "2027-06-30"}),
        ({"Type": "I", "Received": date(2027, 1, 31)}, {"Decided by": "2027-02-28", "Implemented by": "2027-03-02"}),
        (ACCEPTED, {"Implemented by": "2027-09-30"}),
    ],
)
def test_open_requests_have_the_deadlines_of_their_own_dates(world, cells, due):
    assert deadlines(imported(world, OPEN | cells)) == due


def test_they_rank_among_those_made_here_by_the_same_rules(world):
    own = world.submitted(title="A")
    legal = {"Legal requirement": LEGAL["legal_basis"], "Binding date": date(2028, 6, 1)}
    rows = {
        "Earlier than A": {"Nature": "products"},
        "B": {"Nature": "usage parameters", "Roadmap": "x"},
        "C": {"Nature": "products"} | legal,
        "D": {"Type": "II", "Window": "H1 2028"},
        "E": {"Nature": "coupling"} | legal,
        "F": {"Nature": "products", "Status": "Postponed", "Decided on": date(2027, 4, 1)},
        "G": {"Nature": "topology"},
    }
    store(world, *(OPEN | {"Ref": name, "Title": name} | cells for name, cells in rows.items()))
    world.amend(found("F"), description="An amendment keeps the rank of its postponement.")
    assert [rank.key.title for rank in ranking.ranked(own.window)] == [*"DECBGF", "Earlier than A", "A"]


def test_an_open_one_holds_up_its_window_and_is_then_decided_here(world):
    rfc = imported(world, OPEN)
    with pytest.raises(RefusedError, match=r"\(CR-1\) must first have its operations entered"):
        world.start(rfc.window)
    world.start(world.checked(go_live="2028-09-01").window)  # it is not accepted, so in no baseline
    review.check(world.secretariat, rfc, confirmed=CheckItem.values)  # its full text is kept elsewhere
    enter(world, rfc, BLOCKS)
    assert world.assessed(rfc.window).assessed.get().revision.content["operations"] == fresh(rfc).operations != []
    world.decide(world.ballot(rfc.window))
    assert fresh(rfc).state == "accepted"
    with pytest.raises(RefusedError, match="put to a vote"):
        enter(world, rfc)


def test_an_accepted_one_holds_up_only_what_would_have_it_in_its_baseline(world):
    later, sooner = world.checked(), world.checked(type="II", go_live="2027-06-01")
    intraday = world.checked(algorithm="intraday")
    rfc = imported(world, ACCEPTED)
    world.start(sooner.window)
    world.start(intraday.window)
    with pytest.raises(RefusedError, match="CR-2"):
        world.start(later.window)
    with pytest.raises(RefusedError, match="CR-2"):
        study_scalability(world.secretariat, data_set=world.data_set())
    with pytest.raises(ForbiddenError):
        enter(world, rfc, BLOCKS, by=world.rival_staff)
    enter(world, rfc, BLOCKS, by=world.staff)
    assert [each["operations"] for each in world.start(later.window).baseline] == [fresh(rfc).operations]


@pytest.mark.parametrize("way", ["declared", "live"])
def test_importing_into_a_baseline_stops_the_ballot_until_it_is_known(world, way):
    assessment = world.assessed(world.checked().window)
    rfc = imported(world, ACCEPTED)
    with pytest.raises(RefusedError, match=r"stale.*CR-2"):
        world.ballot(assessment.window)
    if way == "declared":
        services.declare_no_operations(world.secretariat, requests=[rfc])
    else:
        delivery.record_go_live(world.secretariat, rfc, day=date(2027, 5, 10), note="Early.")
    assert staleness.objections(fresh(assessment)) == []


def test_a_bug_fix_that_changes_the_market_joins_the_window_of_its_issue(world):
    rfc = imported(world, OPEN | {"Type": "II", "Purpose": "Bug fix", "Received": date(2026, 12, 1)})
    with pytest.raises(RefusedError, match="only if it has no operations"):
        world.own_ballot(rfc)
    enter(world, rfc, BLOCKS)
    assert fresh(rfc).window.name == "July to December 2026"


def test_an_amendment_that_gives_operations_ends_the_hold(world):
    rfc = imported(world, OPEN)
    world.amend(rfc, operations=[BLOCKS])
    assert world.start(rfc.window)


def test_nobody_hears_of_the_past_but_coming_deadlines_are_reminded_of(world, time_machine):
    late = {"Legal requirement": "scalability", "Binding date": date(2026, 12, 1), "Go-live": date(2027, 6, 1)}
    store(
        world,
        OPEN | {"Ref": "undecided", "Received": date(2026, 1, 5)} | late,
        ACCEPTED | {"Ref": "not live", "Decided on": date(2026, 9, 1)},
        OPEN | {"Ref": "incomplete", "Status": "Incomplete", "Go-live": date(2027, 9, 1)},
        ACCEPTED,
    )
    overdue = {step.path for step in steps.all_steps() if step.overdue}
    assert len(overdue) == 4
    tasks.send_reminders()
    assert not Notice.objects.exists()
    time_machine.move_to(datetime(2027, 9, 29, 9, tzinfo=UTC))
    tasks.send_reminders()
    paths = set(Notice.objects.values_list("path", flat=True))
    assert f"/requests/{found('CR-2').reference}/do/record-go-live/" in paths
    assert not paths & overdue


def test_the_page_for_operations(world):
    rfc, client = imported(world, OPEN), world.client(world.secretariat)
    path, row = f"/requests/{rfc.reference}/operations/", {"op": "scale_usage", "op0-product": "blocks", "version": 1}
    assert path in client.get("/").text
    assert "op0-factor" in client.post(path, {"do": "add:scale_usage", "version": 1}).text
    assert "Add a step" in client.post(path, {"do": "save", "version": 1}).text
    assert "Someone else" in client.post(path, row | {"do": "save", "op0-factor": 3, "version": 0}).text
    assert client.post(path, row | {"do": "save", "op0-factor": 3}).status_code == 302
    assert fresh(rfc).operations[0]["factor"] == 3
    assert 'value="3' in client.get(path).text
    assert client.post(path, {"do": "none", "version": 2}).status_code == 302
    assert (fresh(rfc).operations, fresh(rfc).operations_pending) == ([], False)
