"""From the notice of a measure's start to the update of its report."""

from datetime import date

import pytest

from accounts import clock
from assessment.impact import baseline
from assessment.monitoring.models import Breach
from changegate import steps
from changegate.tasks import send_reminders
from core.errors import ForbiddenError, RefusedError
from corrective import duties, reading, usage
from corrective.models import Excess
from corrective.services import announcing, checking, reporting
from rfc.models import Request
from rfc.services import delivery, originators, review
from tests.corrective.trouble import CAP_COMPLEX
from tests.world import fresh
from voting.services import escalating

day = date.fromisoformat
AMENDMENT = {"amends": "products", "submitted_on": day("2028-02-29"), "proposal": "Ending minimum income orders."}


def duty_states(measure):
    return [duty.state for duty in duties.of_measure(fresh(measure))]


def due(user):
    return {step.what.partition(",")[0]: step.due and str(step.due) for step in steps.steps_for(user)}


def in_baseline(on=None):
    changes = baseline.changes_by("day_ahead", day(on) if on else clock.today())
    return [operation for change in changes for operation in change["operations"]]


def told(user):
    return [notice.text for notice in user.notices.filter(text__contains="12(10)")]


def test_a_measure_from_30_june_is_announced_by_23_june(trouble, world):
    measure = trouble.accepted()
    trouble.uses("2027-05-01", "complex", {world.nemo: 300})
    assert due(world.secretariat)["Announce the start"] == "2027-06-23"
    assert "Record the go-live" not in due(world.secretariat)
    with pytest.raises(RefusedError, match="only after seven days' public notice"):
        delivery.record_go_live(world.secretariat, measure.request, day=day("2027-05-10"))
    assert reading.measures() == []

    trouble.time_machine.move_to("2027-06-23 22:01 +0000")
    with pytest.raises(RefusedError, match="Choose 1 July 2027 or later"):
        announcing.announce_start(world.secretariat, measure, starts_on=day("2027-06-30"))
    trouble.time_machine.move_to("2027-06-23 21:59 +0000")
    announcing.announce_start(world.secretariat, measure, starts_on=day("2027-06-30"))
    assert reading.measures()[0]["state"] == "announced"

    trouble.on("2027-07-02")
    assert reading.measures()[0]["state"] == "in_force"
    with pytest.raises(RefusedError, match="applies from 30 June 2027"):
        delivery.record_go_live(world.secretariat, measure.request, day=day("2027-07-02"))
    delivery.record_go_live(world.secretariat, measure.request, day=day("2027-06-30"))
    assert due(world.secretariat)["Publish the report"] == "2027-07-28"
    assert due(world.secretariat)["Announce the end"] == "2028-02-22"


def test_it_ends_by_29_february_and_leaves_the_baseline(trouble, world):
    measure = trouble.in_force()
    assert (in_baseline("2027-06-29"), in_baseline()) == ([], [CAP_COMPLEX])
    assert (in_baseline("2028-02-29"), in_baseline("2028-03-01")) == ([CAP_COMPLEX], [])
    with pytest.raises(RefusedError, match="eight months end on 29 February 2028"):
        announcing.announce_end(world.secretariat, measure, last_day=day("2028-03-01"))

    trouble.on("2028-02-29")
    assert (fresh(measure).stage, in_baseline()) == ("in_force", [CAP_COMPLEX])
    trouble.on("2028-03-01")
    assert (fresh(measure).stage, in_baseline()) == ("ended", [])
    with pytest.raises(RefusedError, match="only while it is in force"):
        announcing.extend(world.secretariat, measure, **AMENDMENT)
    assert duty_states(measure) == ["done", "overdue", "overdue", "due"]


def test_an_amendment_proposal_in_time_extends_it_until_its_end_is_announced(trouble, world):
    measure = trouble.in_force()
    trouble.on("2028-02-28")
    with pytest.raises(RefusedError, match="has been submitted"):
        announcing.extend(world.secretariat, measure, **AMENDMENT)
    announcing.announce_end(world.secretariat, measure, last_day=day("2028-02-29"))
    assert duty_states(measure)[2] == "done_late"
    trouble.on("2028-02-29")
    announcing.extend(world.secretariat, measure, **AMENDMENT)

    trouble.on("2029-01-10")
    assert (fresh(measure).stage, in_baseline(), due(world.secretariat)["Announce the end"]) == (
        "in_force",
        [CAP_COMPLEX],
        None,
    )
    with pytest.raises(RefusedError, match="Choose 17 January 2029 or later"):
        announcing.announce_end(world.secretariat, measure, last_day=day("2029-01-16"))
    announcing.announce_end(world.secretariat, measure, last_day=day("2029-01-17"))
    trouble.on("2029-01-18")
    assert (fresh(measure).stage, in_baseline()) == ("ended", [])
    assert [notice["of"] for notice in reading.measures()[0]["notices"]] == ["start", "end", "extension", "end"]


def test_a_second_measure_does_not_start_the_eight_months_again(trouble, world):
    first = trouble.in_force()
    announcing.announce_end(world.secretariat, first, last_day=day("2027-07-31"))
    trouble.on("2027-12-01")
    second = trouble.accepted(trouble.propose(trouble.search(Breach.objects.get())))
    with pytest.raises(RefusedError, match="carries on a measure from 30 June 2027"):
        announcing.announce_start(world.secretariat, second, starts_on=day("2028-03-01"))
    announcing.announce_start(world.secretariat, second, starts_on=day("2028-01-01"))
    assert fresh(second).last_day == day("2028-02-29")


def test_a_measure_that_went_live_unannounced_leaves_the_baseline_after_eight_months(trouble, world):
    rfc = world.decided(type="II", operations=[CAP_COMPLEX], go_live="2027-06-30")
    stored = {"purposes": ["corrective_measure"], "state": "implemented", "implemented_on": day("2027-06-30")}
    Request.objects.filter(pk=rfc.pk).update(**stored)
    assert (in_baseline("2028-02-29"), in_baseline("2028-03-01")) == ([CAP_COMPLEX], [])


def test_the_report_and_its_update(trouble, world):
    measure = trouble.announced()
    assert not reporting.record_report.allows(world.secretariat, measure)
    trouble.on("2027-07-22")
    send_reminders()
    assert world.secretariat.notices.filter(text__contains="“Publish the report” is due by 28 July 2027").exists()
    trouble.on("2027-07-29")
    reporting.record_report(world.secretariat, measure, reasons="Too many complex orders.")
    for service in (reporting.record_report, reporting.record_update):
        assert not service.allows(world.secretariat, fresh(measure))

    announcing.announce_end(world.secretariat, measure, last_day=day("2027-08-05"))
    trouble.on("2027-08-06")
    assert due(world.secretariat)["Publish the report's update"] == "2027-09-02"
    reporting.record_update(world.secretariat, measure, future_measures="A faster release.")
    public = reading.measures()[0]
    assert (public["state"], public["update"]["text"]) == ("ended", "A faster release.")
    assert duty_states(measure) == ["done", "done_late", "done", "done"]
    assert [step for step in steps.all_steps() if step.subject == measure] == []


def test_an_announced_measure_stops_only_in_public(trouble, world):
    measure = trouble.announced()
    rfc = fresh(measure.request)
    for service, user in (
        (originators.withdraw, world.staff),
        (originators.postpone, world.staff),
        (review.recategorise, world.secretariat),
    ):
        with pytest.raises(RefusedError, match="publicly announced"):
            service.check(user, rfc)
    announcing.call_off(world.secretariat, measure, reason="Usage fell.")
    assert (reading.measures()[0]["state"], measure.limits.count()) == ("called_off", 0)

    announcing.announce_start(world.secretariat, measure, starts_on=day("2027-06-01"))
    trouble.on("2027-06-01")
    assert not announcing.call_off.allows(world.secretariat, fresh(measure))
    assert not escalating.challenge.allows(world.voters[0], fresh(rfc))


def test_a_challenge_calls_off_the_start(trouble, world):
    measure = trouble.announced()
    escalating.challenge(world.voters[1], measure.request, grounds="It is unfair.")
    trouble.on("2027-07-01")
    assert (fresh(measure).stage, reading.measures()[0]["state"]) == ("accepted", "called_off")
    assert not announcing.announce_start.allows(world.secretariat, fresh(measure))
    escalating.settle(world.secretariat, measure.request, terms="It stands.")
    review.recategorise(world.secretariat, measure.request, type="I", reason="Not notifiable.")
    assert reading.measures() == []


def test_usage_over_a_limit_is_reported_once_and_to_no_rival(trouble, world):
    measure = trouble.in_force()  # the limits are 218 and 72
    assert due(world.secretariat)["Import the parties' usage"] == "2027-07-01"
    trouble.uses("2027-06-29", "complex", {world.nemo: 300, world.rival: 100})
    trouble.uses("2027-06-30", "complex", {world.nemo: 218, world.rival: 72})
    trouble.uses("2027-07-01", "complex", {world.nemo: 150}, "NORD")
    assert told(world.regulator) == []
    trouble.uses("2027-07-01", "complex", {world.nemo: 69}, "SUD")
    trouble.uses("2027-07-02", "complex", {world.nemo: 200, world.rival: 70})
    text = "NEMO One exceeded its limit of 218 complex orders on 1 July 2027, with up to 219."
    for user in (world.regulator, world.secretariat, world.staff):
        assert told(user) == [f"Under Art. 12(10) (made-up data): {text}"]
    assert told(world.rival_staff) == []
    assert usage.unchecked_days(measure) == [day("2027-07-01"), day("2027-07-03"), day("2027-07-04")]

    assert list(due(world.staff)) == ["Answer for exceeding your limit"]
    with pytest.raises(RefusedError, match="no breach"):
        checking.state_remedy(world.rival_staff, measure, remedy="Nothing.")
    with pytest.raises(ForbiddenError):
        checking.state_remedy(world.secretariat, measure, remedy="Nothing.")
    checking.state_remedy(world.staff, measure, remedy="Our gateway now refuses more.")
    assert (due(world.staff), "Our gateway now refuses more." in told(world.regulator)[0]) == ({}, True)


def test_a_corrected_figure_clears_a_breach_and_a_newcomer_has_no_share(trouble, world):
    trouble.in_force()
    trouble.uses("2027-07-01", "complex", {world.nemo: 2_180, world.tso: 0})
    trouble.uses("2027-07-01", "complex", {world.nemo: 218})
    assert "Corrected figures show that NEMO One kept its limit" in told(world.regulator)[0]
    trouble.uses("2027-07-02", "complex", {world.nemo: 999}, made_up=False)  # nothing to a made-up measure
    assert not checking.unanswered().exists()
    trouble.uses("2027-07-03", "complex", {world.tso: 1})
    assert Excess.objects.first().limit.most == 0


def test_pages_and_the_api_show_a_party_only_its_own_limit(trouble, world):
    measure = trouble.in_force()
    trouble.uses("2027-07-01", "complex", {world.nemo: 7_777, world.rival: 70})
    checking.state_remedy(world.staff, measure, remedy="MARKED")
    trouble.uses("2027-07-02", "complex", {world.nemo: 7_777})
    paths = [row.get_absolute_url() for row in (measure, measure.request, measure.search, measure.search.breach)]
    paths += ["/", "/notices/", "/corrective-measures/", f"/api/v1{measure.get_absolute_url()}"]
    paths += [f"/api/v1/{each}/" for each in ("corrective-measures", "corrective-searches", "steps")]

    def seen_by(user):
        answers = list(map(world.client(user).get, paths))
        assert {answer.status_code for answer in answers} == {200}
        return "".join(answer.text for answer in answers)

    secrets = ("7,777", '"usage":7777', "MARKED", "218 complex orders")
    regulators, rivals, public = seen_by(world.regulator), seen_by(world.rival_staff), str(reading.measures())
    assert [text for text in secrets if text not in regulators] == []
    assert [text for text in (*secrets, "exceeding") if text in rivals + public] == []
    assert '"most":72' in rivals
