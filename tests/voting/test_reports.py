"""A reader of the first page alone can vote, whatever the request and its verdict."""

import re
from datetime import date
from io import BytesIO

import pytest
from pypdf import PdfReader

from accounts import clock
from assessment.impact import running, starting
from assessment.impact.models import Measurement
from assessment.performance.policies import THRESHOLDS
from core.policies import set_policy
from harness.rules.verdict import MOST_REPEATS, Thresholds
from tests.assessment.impact.test_engines import OUTSIDE, register
from tests.assessment.impact.test_verdicts import enter_draw
from tests.assessment.trading import CONTINUOUS, enter_rises, streams
from tests.corrective.trouble import Trouble
from tests.transparency.crawler import read
from tests.voting import scene
from tests.world import BUG_FIX, LEGAL, finished
from voting import snapshot
from voting.report import as_pdf, request, votes, window
from voting.report.document import clipped
from voting.services import ballots, escalating


def pages(pdf):
    return [" ".join(page.extract_text().replace("\u200b", "").split()) for page in PdfReader(BytesIO(pdf)).pages]


def first_page(world, path):
    return pages(world.client(world.voters[0]).get(f"{path}pdf/").getvalue())[0]


def drafted(world, rfc):
    return first_page(world, f"/requests/{rfc.reference}/report/")


def says(page, *expected):
    assert [each for each in expected if each not in page] == [], page


def test_each_request_leads_with_the_trial_that_settles_it(world):
    p, q, r, s = requests = [world.checked(title=title) for title in ("Pe", "Qu", "Ar", "Es")]
    world.assessed(p.window, dict(zip(requests, (30, 60, 25, 15), strict=True)))
    says(
        drafted(world, s),
        "Proposal. Not public",
        "Proposal: accept, to go live on 15 March 2028",
        "not yet on a ballot",
        "Multiply the number of block orders by 2",
        "With the 2 requests that are proposed for acceptance, this one among them, the mean projected time to a first "
        "solution goes from 2.3 min to 3.3 min, against a limit of 30 min. The count of work changes by +45.0%, where "
        "+50% is allowed",
        "the bundled engine",
        "not Euphemia",
        "projections from an assumed 2.3 min",
        "The market data is made up",
        "Changegate's defaults, not from the regulation",
        "it must be implemented by 10 November 2027",
    )
    says(drafted(world, q), "Proposal: ask for an amendment", "With this request alone", "count of work, +60.0%")
    says(drafted(world, r), "Proposal: postpone", "those kept ahead of it", "count of work, +55.0%", "are breached")
    says(
        first_page(world, f"/windows/{p.window.pk}/report/"),
        "Proposal. Not public",
        "Proposal: accept 2, postpone 1 and ask for 1 to be amended",
        "+60.0% fails",
        "Caution on 1 and 4: if accepted now it must be implemented by 10 November 2027",
        "It fails even alone.",
        "With the 2 requests that are proposed for acceptance",
        "+45.0%",
    )

    # The secretariat moves otherwise than the assessment proposes, and the body does not carry all of it.
    ballot = world.ballot(p.window, rank4="rejected")
    says(drafted(world, s), "Proposal: reject", "last day of voting is 20 May 2027", "this request alone", "+15.0%")
    world.decide(ballot, against=[q])
    says(drafted(world, p), "Internal copy", "Accepted, to go live on 15 March 2028", "Decided by the decision body")
    says(first_page(world, r.decisions.get().get_absolute_url()), "Postponed to 1 July 2028", "1 of 1 State in favour")
    says(drafted(world, q), "Escalated, with no decision yet", "“Ask for an amendment”: not carried")
    says(
        first_page(world, f"/windows/{p.window.pk}/report/"),
        "Decided: 1 accepted, 1 rejected and 1 postponed. 1 undecided",
        "With the request that is accepted",
        "+30.0%",
    )


def test_the_page_leads_with_the_same_finding(world):
    decision = world.decided("rejected").decisions.get()
    page = read(decision.get_absolute_url(), world.client(world.staff)).partition('class="panel reading"')[0]
    finding = request.document(decision.report).finding
    said = [finding.headline, finding.text, *(block.heading for block in finding.blocks), "against a limit of 30 min"]
    says(page, *said)
    says(first_page(world, decision.get_absolute_url()), *said)


@pytest.mark.slow
def test_a_marginal_verdict_says_so_beside_its_figures(world):
    rfc = world.checked()
    assessment = world.start(rfc.window)
    for draw in range(1 + MOST_REPEATS):
        assessment = enter_draw(assessment, 160 if draw % 2 else 140)
    says(drafted(world, rfc), "within the thresholds, but marginal", "could give the other verdict")


@pytest.mark.slow
def test_partial_figures_say_so_and_set_thresholds_are_not_called_defaults(world):
    set_policy(
        world.secretariat, policy=THRESHOLDS, algorithm="day_ahead", starts_on=clock.today(), values=Thresholds(600)
    )
    world.data_set(days=18, steps=2)
    rfc = world.checked()
    assessment = world.start(rfc.window)
    while Measurement.objects.filter(state="waiting").update(**finished(100, 2000)):
        running.advance(assessment.pk)
    page = drafted(world, rfc)
    says(page, "on partial figures", "8 of 18 sessions", "a limit of 10 min", "those of version 1, from 10 May 2027")
    assert "defaults" not in page


@pytest.mark.slow
def test_a_session_over_the_limit_that_is_tolerated_is_explained(world):
    lenient = Thresholds(140, within_limit_percent=0)
    set_policy(world.secretariat, policy=THRESHOLDS, algorithm="day_ahead", starts_on=clock.today(), values=lenient)
    rfc = world.checked()
    world.assessed(rfc.window, {rfc: 20})
    says(drafted(world, rfc), "within the thresholds", "0 of 1 (at least 0%)", "2.7 min (at most 4.2 min)")


@pytest.mark.slow
def test_continuous_trading_is_measured_and_not_projected(world):
    rfc = world.checked(**CONTINUOUS)
    starting.start_assessment(world.secretariat, rfc.window, data_set=streams(world))
    enter_rises(lambda run: 3)
    page = drafted(world, rfc)
    says(page, "Continuous trading: with all", "from 10 ms to 30 ms, against a limit of 1 s", "+200.0%", "not XBID")
    assert "project" not in page.lower()


@pytest.mark.slow
def test_an_outside_engine_is_not_called_the_bundled_one(world, settings):
    settings.OUTSIDE_ENGINES = {"vendor": OUTSIDE}
    register(world, "Vendor 11", "command:vendor")
    rfc = world.checked()
    world.assessed(rfc.window, {rfc: 10})
    page = drafted(world, rfc)
    says(page, "an outside engine, Vendor 11", "times are those that it states", "from 100 s to 110 s", "+10.0%")
    assert not re.search("bundled|project", page.lower())


@pytest.mark.slow
def test_a_legal_requirement_that_fails_calls_for_a_measure(world):
    rfc = world.checked(**LEGAL)
    world.assessed(rfc.window, {rfc: 80})
    says(drafted(world, rfc), "Proposal: accept", "binding from 1 June 2028", "are breached", "measure is called for")


@pytest.mark.slow
def test_what_no_run_tests_is_given_no_figure(world):
    idle, fix = world.checked(operations=[]), world.checked(**BUG_FIX)
    says(drafted(world, idle), "There is no proposal yet", "still to be assessed")
    assert world.client(world.staff).get(f"/windows/{idle.window.pk}/report/").status_code == 404
    world.assessed(idle.window)
    world.own_ballot(fix)
    found = drafted(world, idle), drafted(world, fix)
    says(found[0], "Performance: not tested", "That it passes says nothing about its effect")
    says(found[1], "Proposal: accept, to go live on 1 June 2027", "goes straight to a ballot")
    assert not any(re.search(r"\d min|within the thresholds", page) for page in found)


@pytest.mark.slow
def test_a_corrective_measure_is_called_one(world, time_machine):
    decision = Trouble(world, time_machine).in_force().request.decisions.get()
    page = first_page(world, decision.get_absolute_url())
    says(page, "Accepted as a corrective measure", "is temporary", "restores performance")


@pytest.mark.slow
def test_a_ruling_is_not_credited_to_the_vote(world, time_machine):
    rfc = world.checked()
    world.assessed(rfc.window)
    world.decide(world.ballot(rfc.window), against=[rfc])
    time_machine.move_to(date(2027, 5, 26))
    dates = {"documents_received_on": clock.today(), "ruling_by": date(2027, 7, 1)}
    escalating.refer_to_tribunal(world.secretariat, rfc, panel=world.tribunal()[:5], **dates)
    escalating.record_ruling(world.secretariat, rfc, outcome="accepted", reasons="It is lawful.")
    says(drafted(world, rfc), "Accepted", "It is lawful.", "by the arbitral tribunal", "“Accept”: not carried")


@pytest.mark.slow
def test_a_window_that_was_assessed_twice_has_one_report(world):
    first = world.decided(title="The early one")
    second = world.checked(title="The late one")
    world.assessed(second.window, {second: 10})
    page = first_page(world, f"/windows/{first.window.pk}/report/")
    says(page, "Proposal: accept 1. Decided: 1 accepted", "1. The early one", "2. The late one", "+10.0%")


@pytest.mark.slow
def test_the_longest_texts_leave_the_finding_on_one_page_and_stay_whole_after_it(world):
    words = '#panic("x") *so* $a$ <b> ' * 200 + "x" * 300 + " The end."
    rfc = world.checked(title=words[:200], description=words, affected_areas=words, operations=scene.MANY_LINES)
    world.assessed(rfc.window, {rfc: 10})
    moved = ballots.Moved(rfc.reference, "accepted", words)
    ballots.open_window_ballot(world.secretariat, rfc.window, motions=[moved], closes_on=date(2027, 6, 1))
    for document in (request.document(snapshot.of_request(rfc)), window.document("W", snapshot.of_window(rfc.window))):
        first, *rest = pages(as_pdf(document))
        says(first, '#panic("x") *so* $a$ <b>', "Who gains and who pays", "12 operations in all")
        assert ("The end." in first, "The end." in " ".join(rest)) == (False, True)
    assert (clipped("one  two, three", 10), clipped("x" * 9, 4), clipped("as is", 5)) == ("one two…", "xxxx…", "as is")


def test_parties_that_voted_alike_share_a_row():
    def vote(*choices):
        parties = (("A", "nemo"), ("B", "nemo"), ("C", "nemo"), ("D", "tso"))
        return {"votes": [{"party": p, "college": c, "vote": v} for (p, c), v in zip(parties, choices, strict=False)]}

    (matrix,) = votes.matrices(
        {"1": vote("For", "For (by proxy, A)", "For", "Did not vote"), "2": vote("For", "For", "Against")}
    )
    assert matrix.rows == [
        ["2 NEMOs\nA, B", "For", "For"],
        ["C (NEMO)", "For", "Against"],
        ["D (TSO)", "Did not vote", "No seat"],
    ]
    assert matrix.note == "By proxy: A for B (on 1)."
    assert [len(each.columns) for each in votes.matrices({str(at): vote("For") for at in range(10)})] == [9, 3]
