from datetime import date

import pytest

from changegate.steps import steps_for
from changegate.tasks import send_reminders
from core.errors import ForbiddenError, RefusedError
from harness.rules.baseline import operations_of
from rfc import ranking
from rfc.choices import CheckItem
from rfc.services import originators, review
from roadmap.models import Entry
from roadmap.services import entries
from tests.roadmap.helpers import REDUCED, THE_REST, entered, finish, on
from tests.world import BLOCKS, BUG_FIX, fresh, run_measurements


def order(rfc):
    return [rank.key for rank in ranking.ranked(fresh(rfc).window)]


def todo(user, article):
    return [(step.what, str(step.due)) for step in steps_for(user) if step.article == article]


def assess(world, rfc, seconds=110, **findings):
    finish(entries.run_preliminary(world.secretariat, rfc, data_set=world.data_set()), lambda trial: seconds)
    return entries.record_preliminary(world.secretariat, rfc, **{"confirmed": CheckItem.values} | findings)


@pytest.mark.parametrize(
    "field",
    ["purposes", "description", "go_live", "other_effects", "risk_assessment", "affected_areas", "cost_category"],
)
def test_an_entry_needs_the_reduced_content(world, field):
    rfc = world.draft(**REDUCED | {field: {"purposes": [], "go_live": None}.get(field, "")})
    with pytest.raises(RefusedError, match=r"Under Art. 10\(3\)"):
        entries.enter(world.staff, rfc, topic="usage")
    assert (fresh(rfc).state, fresh(rfc).roadmap, Entry.objects.count()) == ("draft", "", 0)


def test_who_may_enter_what(world):
    for kind in ("I", "IV"):
        with pytest.raises(RefusedError, match="types II and III"):
            entries.enter(world.staff, world.submitted(type=kind), topic="usage")
    with pytest.raises(RefusedError, match="bug fix"):
        entries.enter(world.staff, world.submitted(**BUG_FIX), topic="usage")
    for actor, rfc in ((world.secretariat, world.draft()), (world.rival_staff, world.submitted())):
        with pytest.raises(ForbiddenError):
            entries.enter(actor, rfc, topic="usage")
    entries.enter(world.secretariat, rfc, topic="usage")
    with pytest.raises(RefusedError, match="already"):
        entries.enter(world.staff, rfc, topic="usage")


def test_completed_on_the_last_day_it_ranks_ahead_of_an_earlier_request(world, time_machine):
    earlier, rfc = world.submitted(), entered(world)
    assert (rfc.state, order(rfc)) == ("incomplete", [earlier])
    time_machine.move_to(on("2027-06-30"))
    world.amend(rfc, **THE_REST)
    assert order(rfc) == [rfc, earlier]
    assert "comes from the roadmap" in ranking.rank_of(fresh(rfc)).explanation


def test_completed_late_it_moves_and_has_no_priority_even_if_put_back(world, time_machine):
    earlier, rfc = world.submitted(go_live="2028-09-01"), entered(world)
    time_machine.move_to(on("2027-07-01"))
    assert "has lost its roadmap priority" in world.client(world.staff).get(rfc.get_absolute_url()).text
    world.amend(rfc, **THE_REST)
    assert (fresh(rfc).go_live, order(rfc)) == (date(2028, 7, 1), [earlier, rfc])
    entries.remove_entry(world.secretariat, rfc, reason="A slip.")
    entries.enter(world.secretariat, rfc, topic="usage")
    assert order(rfc) == [earlier, rfc]


def test_entering_after_the_windows_deadline_buys_no_priority(world, time_machine):
    earlier, rfc = world.submitted(), world.submitted()
    time_machine.move_to(on("2027-07-01"))
    entries.enter(world.staff, rfc, topic="usage")
    assert order(rfc) == [earlier, rfc]


def test_taken_off_it_loses_its_rank_and_its_originator_cannot_put_it_back(world):
    earlier, rfc = world.submitted(), entered(world, **THE_REST)
    entries.remove_entry(world.secretariat, rfc, reason="It is a minor change.")
    assert (order(rfc), list(Entry.objects.planned())) == ([earlier, rfc], [])
    with pytest.raises(RefusedError, match="only it can put it back"):
        entries.enter(world.staff, rfc, topic="usage")


def test_an_entry_that_becomes_a_bug_fix_is_still_shown(world):
    rfc = entered(world, purposes=["bug_fix"], operations=[], **THE_REST)
    review.recategorise(world.secretariat, rfc, type="II", reason="It is urgent.")
    for path in ("/roadmap/", rfc.get_absolute_url(), "/api/v1/roadmap-entries/"):
        assert rfc.reference in world.client(world.staff).get(path).text


def test_no_rank_changes_under_a_ballot(world):
    first, second = world.checked(), world.checked()
    world.assessed(first.window)
    world.ballot(first.window)
    third = world.submitted()
    for rfc in (second, third):
        with pytest.raises(RefusedError, match="ballot"):
            entries.enter(world.staff, rfc, topic="usage")


def test_entries_cannot_wait_for_each_other_or_for_another_algorithm(world):
    first = entered(world)
    third = entered(world, [entered(world, [first])])
    with pytest.raises(RefusedError, match="would wait for each other"):
        entries.edit_entry(world.staff, first, topic="usage", needs=[third.roadmap_entry])
    with pytest.raises(RefusedError, match="same algorithm"):
        entered(world, [first], algorithm="intraday")


def test_a_slip_past_a_dependent_entry_is_shown_to_its_originator(world):
    first = entered(world)
    second = entered(world, [first], go_live="2028-09-01")
    assert not todo(world.staff, "Art. 10(2)")
    originators.postpone(world.staff, first, go_live=date(2029, 2, 1), reason="Late works.")
    page = world.client(world.rival_staff).get("/roadmap/").text
    assert "Slipped by 2 windows, from 15 March 2028" in page
    assert f"{second.reference} needs {first.reference}, which goes live later, on 1 February 2029." in page
    assert len(todo(world.staff, "Art. 10(2)")) == 1


def test_the_preliminary_assessment_is_in_the_work_queue_until_it_is_recorded(world, time_machine):
    rfc = entered(world)
    assert todo(world.secretariat, "Art. 10(4)") == [("Start the preliminary run", "2027-12-31")]
    with pytest.raises(RefusedError, match="must be run first"):
        entries.record_preliminary(world.secretariat, rfc, confirmed=CheckItem.values)
    time_machine.move_to(on("2028-01-01"))
    send_reminders()
    assert world.secretariat.notices.filter(text__contains="preliminary run” was due by 31 December 2027").count() == 1
    assert assess(world, rfc).late
    assert todo(world.secretariat, "Art. 10(4)") == []


@pytest.mark.parametrize(
    ("seconds", "confirmed", "positive"), [(150, "abcfg", True), (151, "abcfg", False), (100, "abcf", False)]
)
def test_only_a_positive_preliminary_assessment_gives_a_rank(world, seconds, confirmed, positive):
    earlier, rfc = entered(world, **THE_REST), entered(world, **THE_REST)
    assert assess(world, rfc, seconds, confirmed=list(confirmed), note="Seen.").positive == positive
    review.check(world.secretariat, rfc, confirmed=CheckItem.values)
    assert order(rfc) == ([rfc, earlier] if positive else [earlier, rfc])


def test_amending_the_change_ends_the_rank_of_its_preliminary_assessment(world):
    rfc = entered(world)
    assess(world, rfc)
    world.amend(rfc, description="Reworded.")
    assert fresh(rfc).preliminary_positive
    world.amend(rfc, operations=[BLOCKS | {"factor": 9}], **THE_REST)
    assert not fresh(rfc).preliminary_positive
    assert todo(world.secretariat, "Art. 10(4)") == [("Start the preliminary run", "None")]


def test_with_nothing_to_run_the_secretariat_must_say_how_it_judged(world):
    rfc = entered(world, operations=[])
    with pytest.raises(RefusedError, match="say how you judged"):
        entries.record_preliminary(world.secretariat, rfc, confirmed=CheckItem.values)
    assert entries.record_preliminary(world.secretariat, rfc, confirmed=CheckItem.values, note="Text only.").positive


def test_the_engine_runs_an_entry_on_top_of_those_that_it_needs(world):
    first = entered(world)
    entered(world, operations=[BLOCKS | {"factor": 5}])
    rfc = entered(world, [first], operations=[BLOCKS | {"factor": 3}])
    study = entries.run_preliminary(world.secretariat, rfc, data_set=world.data_set())
    run_measurements()
    study = fresh(study)
    assert [each.factor for each in operations_of(study.baseline)] == [2]
    blocks = study.sessions.get().usage.count("blocks")
    assert study.combined.measurements.get(draw=0).after_usage["blocks"] == 6 * blocks
    assert study.findings["summary"] in world.client(world.staff).get(study.get_absolute_url()).text
