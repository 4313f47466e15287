"""From a cause to a measure with its evidence."""

from datetime import date

import pytest

from assessment.monitoring import breaches
from assessment.monitoring.models import Breach
from changegate import steps
from core.errors import ForbiddenError, RefusedError
from core.policies import set_policy
from corrective import causes
from corrective.policies import SHARING, Sharing
from corrective.services import announcing, searching
from rfc.services import originators
from tests.corrective.trouble import CAP_COMPLEX, DEAR_BLOCKS, OWN
from tests.world import LEGAL, fresh, in_days


def row(search, words):
    return next(each for each in search.study.findings["measures"] if each["words"].startswith(words))


def todo(user):
    return [step.what for step in steps.steps_for(user)]


def test_the_least_restrictive_measure_is_proposed_from_each_products_impact(trouble):
    search = trouble.search()
    impact = {each["product"]: round(each["saving_percent"]) for each in search.study.findings["impact"]}
    assert impact == dict.fromkeys(["linked_blocks", "flexible", "reserve_offers", "mfrr"], 0) | {
        "complex": 50,
        "blocks": 20,
    }
    rfc = trouble.propose(search).request
    assert (rfc.operations, rfc.type, rfc.state) == ([CAP_COMPLEX], "II", "submitted")


def test_a_breach_leads_from_step_to_step_to_a_proposal(trouble, world):
    breach = trouble.breach(usage_range=None)
    assert "Find the usage range" in todo(world.secretariat)
    with pytest.raises(RefusedError, match="Find the usage range first"):
        searching.find_measure(world.secretariat, breach)
    trouble.breach()
    assert "Find a corrective measure" in todo(world.secretariat)
    search = searching.find_measure(world.secretariat, breach)
    with pytest.raises(RefusedError, match="running already"):
        searching.find_measure(world.secretariat, breach)
    trouble.run()
    assert todo(world.rival_staff) == ["Propose a corrective measure"]

    measure = trouble.propose(fresh(search))
    assert todo(world.rival_staff) == []
    assert "e" not in fresh(breach).steps_left
    with pytest.raises(RefusedError, match="this very measure already"):
        trouble.propose(fresh(search), by=world.rival_staff)
    originators.withdraw(world.staff, measure.request, reason="Second thoughts.")
    assert todo(world.rival_staff) == ["Propose a corrective measure"]


def test_a_measure_needs_a_cause_under_art_12_1(trouble, world):
    with pytest.raises(RefusedError, match="allows no measure"):
        trouble.search(trouble.breach({"blocks": 10_000, "complex": 500}))
    fault = breaches.report_non_compliance(
        world.secretariat, algorithm="day_ahead", began_on=in_days(0), description="X"
    )
    for cause in (fault, world.assessed(world.checked().window)):
        with pytest.raises(RefusedError, match="needs an open breach"):
            trouble.search(cause)


def test_the_evidence_must_be_of_the_days_of_the_breach(trouble):
    with pytest.raises(RefusedError, match="Import the sessions since 1 April 2027"):
        trouble.search(trouble.breach(day=date(2027, 4, 1)))


def test_only_what_works_and_is_proportionate_can_be_proposed(trouble, world):
    search = trouble.search()
    for words, refusal in (
        ("Withdraw flexible", "does not restore performance"),
        ("Withdraw block", "limits a legal requirement, and another measure is sufficient"),
        ("Withdraw complex", "not the least restrictive"),
    ):
        with pytest.raises(RefusedError, match=refusal):
            trouble.propose(search, measure=row(search, words)["key"])
    with pytest.raises(RefusedError, match="17 May 2027 at the earliest"):
        trouble.propose(search, go_live=in_days(6))
    with pytest.raises(ForbiddenError):
        trouble.propose(search, by=world.secretariat)
    harsher = trouble.propose(search, measure=row(search, "Withdraw complex")["key"], reason="We cannot ration them.")
    assert "We cannot ration them." in harsher.request.description

    trouble.search(Breach.objects.get())
    with pytest.raises(RefusedError, match="newer search"):
        trouble.propose(search)


def test_where_nothing_works_nothing_can_be_proposed(trouble):
    trouble.costs = {"curves": 100}
    search = trouble.search(trouble.breach({"complex": 300}))
    assert search.study.findings["summary"].startswith("None of the measures")
    with pytest.raises(RefusedError, match="found no measure"):
        trouble.propose(search)


def test_a_measure_of_a_partys_own_is_accepted_only_on_evidence(trouble, world):
    breach = trouble.breach()
    rfc = world.submitted(**OWN, operations=[{"op": "withdraw_product", "product": "blocks"}])
    assert "Run the evidence" in todo(world.secretariat)
    with pytest.raises(RefusedError, match="with evidence from a run"):
        trouble.ballot(rfc)

    measure = searching.run_evidence(world.secretariat, rfc, cause=breach)
    trouble.run()
    assert "limits a legal requirement" in fresh(measure).objection
    assert todo(world.staff) == ["Amend or withdraw the measure, which its evidence does not support"]
    with pytest.raises(RefusedError, match="with evidence from a run"):
        trouble.ballot(rfc)

    world.amend(rfc, operations=[CAP_COMPLEX | {"most": 200}])
    with pytest.raises(RefusedError, match="must be 291"):
        searching.run_evidence(world.secretariat, rfc, cause=breach)
    world.amend(rfc, operations=[CAP_COMPLEX, {"op": "limit_feature", "feature": "generations", "most": 2}])
    searching.run_evidence(world.secretariat, rfc, cause=breach)
    trouble.run()
    assert trouble.accepted(fresh(measure)).stage == "accepted"


def test_an_amendment_leaves_the_evidence_behind(trouble, world):
    rfc = trouble.propose(trouble.search()).request
    world.amend(rfc, operations=[{"op": "withdraw_product", "product": "blocks"}])
    with pytest.raises(RefusedError, match="with evidence from a run"):
        trouble.ballot(rfc)


def test_parties_of_6000_3000_and_1000_blocks_get_4920_2460_and_820(trouble, world):
    safeguard = Sharing(100 * 300 / 8_500)
    set_policy(world.secretariat, policy=SHARING, algorithm="day_ahead", starts_on=in_days(0), values=safeguard)
    trouble.costs = DEAR_BLOCKS
    measure = trouble.accepted()
    with pytest.raises(RefusedError, match="No party's usage of block orders"):
        announcing.announce_start(world.secretariat, measure, starts_on=in_days(7))
    trouble.uses("2026-12-01", "blocks", {world.nemo: 1, world.tso: 50_000})  # not recent
    trouble.uses("2027-05-01", "blocks", {world.nemo: 5_000, world.rival: 3_000, world.tso: 1_000})
    for zone, count in (("NORD", 4_000), ("SUD", 3_000)):
        trouble.uses("2027-05-02", "blocks", {world.nemo: count}, zone)
    announcing.announce_start(world.secretariat, measure, starts_on=in_days(7))
    limits = {limit.party: limit.most for limit in measure.limits.all()}
    assert limits == {world.nemo: 4_920, world.rival: 2_460, world.tso: 820}
    assert "NEMO Two may submit 2,460 block orders" in world.rival_staff.notices.first().text


def test_a_legal_requirement_that_cannot_wait_is_kept_and_gets_its_measure(trouble, world):
    """Of a base of 100 s, P adds 30, Q 60, R 25 and S 15. Q is the legal requirement."""

    def scaling(product, factor, **more):
        return world.checked(operations=[{"op": "scale_usage", "product": product, "factor": factor}], **more)

    p, q, r, s = scaling("curves", 2), scaling("blocks", 4, **LEGAL), scaling("complex", 1.5), scaling("curves", 1.5)
    failed = world.assessed(q.window, {p: 30, q: 60, r: 25, s: 15})
    first = failed.assessed.first()
    assert (first.request, first.proposal, failed.corrective_measure_needed) == (q, "accepted", True)
    step = next(step for step in steps.steps_for(world.secretariat) if step.what == "Find a corrective measure")
    assert step.due == date(2028, 3, 8)

    search = trouble.search(failed)
    findings = search.study.findings
    assert search.study.combined.scenarios["historical"].increase_percent == 60
    assert findings["without"]["increase_percent"] == pytest.approx(100 * 72 / 112)  # a year ahead
    assert findings["summary"].startswith("Limit complex orders to 306 a session in all zones together.")
    assert "another measure is sufficient" in row(search, "Withdraw block")["objection"]

    measure = trouble.propose(search, go_live=q.go_live)
    assert causes.unanswered() == []
    again = world.assessed(q.window, {p: 30, q: 60, r: 25, s: 15})
    assert (list(causes.measures_for(again)), causes.unanswered()) == ([measure], [])
    assert not searching.find_measure.allows(world.secretariat, failed)
