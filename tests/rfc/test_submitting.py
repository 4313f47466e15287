from datetime import UTC, date, datetime

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from core.errors import ForbiddenError, RefusedError
from rfc import ranking, timeline
from rfc.services import originators, writing
from tests.world import BUG_FIX, LEGAL, fresh

EARLY = {"risk_assessment": "", "options_considered": "One line or two."}


def deadlines(rfc):
    return {deadline.what: str(deadline.day) for deadline in timeline.deadlines(fresh(rfc))}


def test_a_standard_request_lands_in_the_window_of_its_go_live_date(world):
    rfc = world.submitted()
    assert (rfc.state, rfc.window.name) == ("submitted", "January to June 2028")
    assert deadlines(rfc) == {"Complete by": "2027-06-30", "Decided by": "2027-12-31"}


def test_the_deadline_is_midnight_in_brussels(world, time_machine):
    time_machine.move_to(datetime(2027, 6, 30, 21, 59, tzinfo=UTC))
    assert world.submitted().state == "submitted"
    time_machine.move_to(datetime(2027, 6, 30, 22, 1, tzinfo=UTC))
    with pytest.raises(RefusedError, match="earliest go-live date is 1 July 2028"):
        world.submitted()


def test_each_type_has_its_own_timeline(world):
    fast = world.submitted(type="II", go_live="2027-08-01")
    assert (fast.window.name, deadlines(fast)) == ("January to June 2027", {"Decided by": "2027-06-30"})
    assert deadlines(world.submitted(type="I")) == {"Decided by": "2027-06-09", "Implemented by": "2027-06-09"}
    assert [world.submitted(**content).window for content in ({"type": "I"}, {"type": "IV"}, BUG_FIX)] == [None] * 3


def test_a_corrective_measure_shows_its_own_dates(world):
    found = deadlines(world.submitted(type="II", purposes=["corrective_measure"], go_live="2027-06-30"))
    assert [found[what] for what in ("Announced by", "Reported on by", "Ended by")] == [
        "2027-06-23",
        "2027-07-28",
        "2028-02-29",
    ]


def test_day_ahead_and_intraday_have_their_own_windows(world):
    assert world.submitted().window != world.submitted(algorithm="intraday").window


def test_a_bug_fix_may_say_less_unless_it_changes_the_market(world):
    brief = BUG_FIX | {"anticipated_usage": "", "cost_category": ""}
    assert world.submitted(**brief).state == "submitted"
    with pytest.raises(RefusedError, match="anticipated usage and the cost category"):
        world.submitted(**brief | {"operations": [{"op": "shorten_mtu", "mtu_minutes": 15}]})


def test_a_legal_requirement_needs_its_binding_date(world):
    with pytest.raises(RefusedError, match="the legally binding date"):
        world.submitted(legal_basis="scalability")


def test_a_regulators_instruction_must_be_attached(world):
    rfc = world.draft(regulator_instructed=True)
    with pytest.raises(RefusedError, match="written instruction"):
        writing.submit(world.staff, rfc)
    writing.attach(world.staff, rfc, file=SimpleUploadedFile("letter.pdf", b"%PDF"), is_instruction=True)
    writing.submit(world.staff, rfc)
    assert rfc.state == "submitted"


def test_an_unknown_zone_is_refused(world):
    world.data_set()
    with pytest.raises(RefusedError, match="unknown zone 'NROD'"):
        world.submitted(operations=[{"op": "scale_usage", "product": "blocks", "factor": 2, "zones": ["NROD"]}])


@pytest.mark.parametrize(
    ("content", "message"),
    [(EARLY | {"options_considered": ""}, "options considered"), (EARLY | {"type": "II"}, "Only a type III")],
)
def test_early_submission_has_its_conditions(world, content, message):
    with pytest.raises(RefusedError, match=message):
        writing.submit(world.staff, world.draft(**content), early=True)


def test_an_early_request_ranks_from_when_it_is_complete(world):
    early = world.draft(**EARLY)
    writing.submit(world.staff, early, early=True)
    later = world.submitted()
    assert [rank.key for rank in ranking.ranked(early.window)] == [later]
    world.amend(early, risk_assessment="Low.")
    assert [rank.key for rank in ranking.ranked(early.window)] == [later, early]


def test_an_early_request_completed_late_must_take_a_later_window(world, time_machine):
    rfc = world.draft(**EARLY)
    writing.submit(world.staff, rfc, early=True)
    time_machine.move_to(date(2027, 7, 2))
    with pytest.raises(RefusedError, match="earliest go-live date is 1 July 2028"):
        world.amend(rfc, risk_assessment="Low.")
    assert fresh(rfc).risk_assessment == ""
    world.amend(rfc, risk_assessment="Low.", go_live="2028-07-01")
    assert (rfc.state, rfc.window.name) == ("submitted", "July to December 2028")


def test_revisions_are_numbered_from_submission_and_need_a_new_check(world):
    rfc = world.checked()
    world.amend(rfc, title="Even more blocks")
    assert list(rfc.revisions.values_list("number", "content__title")) == [
        (None, "More blocks"),
        (1, "More blocks"),
        (2, "Even more blocks"),
    ]
    assert not rfc.checked


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ({"type": "I"}, "cannot be amended"),
        ({"description": ""}, "must leave the request complete"),
        ({"go_live": "2027-08-01"}, "had to be complete by"),
        ({"go_live": "2028-06-02"}, "binding date"),
        ({"go_live": "2028-08-01", "binding_date": "2030-01-01"}, "cannot be amended"),
        ({"legal_basis": ""}, "cannot be amended"),
        ({"title": "More blocks"}, "Nothing was changed"),
    ],
)
def test_an_amendment_cannot_get_round_the_rules(world, content, message):
    with pytest.raises(RefusedError, match=message):
        world.amend(world.submitted(**LEGAL), **content)


def test_postponing_by_either_route_costs_rank(world):
    by_action, by_amendment, there = world.submitted(), world.submitted(), world.submitted(go_live="2028-09-01")
    originators.postpone(world.staff, by_action, go_live=date(2028, 7, 1), reason="Not ready.")
    world.amend(by_amendment, go_live="2028-07-01")
    assert [rank.key for rank in ranking.ranked(there.window)] == [there, by_action, by_amendment]


def test_only_the_originator_withdraws_even_after_another_has_joined(world):
    rfc = world.submitted()
    originators.join(world.rival_staff, rfc)
    with pytest.raises(ForbiddenError):
        originators.withdraw(world.rival_staff, rfc, reason="No.")
    originators.withdraw(world.staff, rfc, reason="Overtaken.")
    assert "was withdrawn" in world.rival_staff.notices.first().text
    assert ranking.ranked(rfc.window) == []


def test_a_proposal_is_common_once_all_have_joined(world):
    with pytest.raises(RefusedError, match="improve performance"):
        originators.make_common(world.staff, world.submitted(), common_to="nemo")
    rfc = world.submitted(purposes=["performance"])
    originators.make_common(world.staff, rfc, common_to="nemo")
    assert rfc.yet_to_join == [world.rival]
    originators.join(world.rival_staff, rfc)
    assert b"A common proposal of all NEMOs" in world.client(world.staff).get(rfc.get_absolute_url()).content


def test_an_accepted_request_that_is_postponed_must_be_decided_again(world):
    rfc = world.decided()
    originators.postpone(world.staff, rfc, go_live=date(2028, 9, 1), reason="The cable is late.")
    assert (rfc.state, ranking.rank_of(rfc).position, timeline.implement_by(rfc)) == ("submitted", 1, None)


def test_a_discarded_draft_is_gone_from_every_list(world):
    rfc, client = world.draft(), world.client(world.staff)
    assert "More blocks" not in client.post(f"{rfc.get_absolute_url()}do/discard/", follow=True).text
    assert client.get(rfc.get_absolute_url()).status_code == 404
