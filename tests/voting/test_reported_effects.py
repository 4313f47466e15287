"""A report's figures on the market are those of `coupling.effects`, frozen with the decision."""

import re

import pytest
from django.utils.html import strip_tags
from pypdf import PdfReader
from pytest import approx

import coupling
from assessment.impact import steering
from assessment.impact.effects import showing
from assessment.impact.effects.simulating import SIMULATING
from assessment.impact.models import Simulation
from assessment.impact.policies import DISCLOSURE, Disclosure
from coupling.effects import tables
from tests.assessment.impact.test_assessing import use
from tests.assessment.impact.test_effects import CABLE, IDLE, assessed, day, stored
from tests.assessment.impact.test_verdicts import simulate
from tests.coupling.effects.test_showing import sheets_of
from tests.transparency.crawler import read
from tests.transparency.test_decision_reports import make_type_i, on_window
from tests.voting import scene
from tests.voting.test_reports import first_page, pages, says
from tests.world import enter_times
from transparency.models import Report, WindowReport
from transparency.services.decisions import publish
from voting import readiness
from voting.evidence import LATE, awaits_effects
from voting.readiness import AWAITED


def published(world, assessment):
    publish(world.secretariat, world.decide(world.ballot(assessment.window)))
    rfc = assessment.assessed.first().request
    return f"/public/requests/{rfc.reference}/reports/1/", on_window(rfc)


def test_the_pdf_and_the_page_have_every_figure_and_caveat_of_the_effects(world):
    stored(world, 1, 2, 3, 4)
    assessment = assessed(world, CABLE)
    simulate()
    [shown] = showing.published(assessment)
    use(world, DISCLOSURE, Disclosure(least_days=3))
    for path in published(world, assessment):
        # By hand: 4,600 on three days of the four.
        says(first_page(world, path), "rises by EUR 3,450 a day", *shown.effects.headline, *shown.effects.caveats)
        text, page = read(f"{path}pdf/").replace("\u200b", ""), read(path)
        for row in (row for table in tables.means(shown.effects) for row in table.rows):
            says(text, " ".join(row))
            says(page, *row)


@pytest.mark.slow
def test_the_page_the_pdf_the_workbook_and_python_have_the_same_gains(world):
    stored(world, 1, 2, 3, 4)
    assessment = assessed(world, CABLE)
    simulate()
    days = [day(number) for number in (1, 2, 3, 4)]
    found = coupling.compare(map(coupling.clear, days), [coupling.clear(coupling.apply(each, CABLE)) for each in days])
    gains = found.gains[["consumers", "producers", "congestion_income", "total"]]
    assert gains.total.to_dict() == approx({"A": 1_200, "B": 2_250})
    client, path = world.client(world.rival_staff), f"/assessments/{assessment.pk}/effects"
    page = " ".join(strip_tags(client.get(f"{path}/").text.replace("><", "> <")).split())
    sheet = {row["Zone"]: list(row.values()) for row in sheets_of(client.get(f"{path}.xlsx").getvalue())["Gains"]}
    pdf = read(f"{published(world, assessment)[0]}pdf/")
    for zone, amounts in gains.iterrows():
        line = " ".join([zone, *(f"{each:+,.0f}" for each in amounts)])
        assert (line in page, line in pdf, sheet[zone][1:5]) == (True, True, approx(amounts.tolist()))


@pytest.mark.slow
def test_effects_that_come_after_the_vote_are_announced_on_the_ballot_and_added_to_its_reports(world):
    stored(world, 1, 2, 3, 4)
    assessment = assessed(world, CABLE)
    secretariat, voter = world.client(world.secretariat), world.client(world.voters[0])
    assert AWAITED in secretariat.get(f"/windows/{assessment.window_id}/do/open-ballot/").text
    ballot = world.ballot(assessment.window)
    assert AWAITED in voter.get(ballot.get_absolute_url()).text
    publish(world.secretariat, world.decide(ballot))
    rfc = assessment.assessed.get().request
    paths = [f"/public/requests/{rfc.reference}/reports/1/", on_window(rfc), rfc.decisions.get().get_absolute_url()]
    for path in paths:
        says(first_page(world, path), "still being worked out. This report gets them")

    simulate()
    SIMULATING.sweep()
    for path in paths:
        says(first_page(world, path), "rises by EUR 3,450 a day", LATE)
    first, second = Report.objects.order_by("edition")
    assert (awaits_effects(first.content), second.edition, WindowReport.objects.count()) == (True, 2, 2)


@pytest.mark.slow
def test_effects_that_come_before_the_publication_need_no_second_edition(world):
    stored(world, 1, 2, 3, 4)
    assessment = assessed(world, CABLE)
    ballot = world.ballot(assessment.window)
    assert readiness.motion_warnings(ballot.motions.get())[0] == AWAITED
    world.decide(ballot)
    simulate()
    publish(world.secretariat, ballot)
    SIMULATING.sweep()
    assert LATE in str(Report.objects.get().content)


@pytest.mark.slow
def test_a_report_stops_promising_effects_that_could_not_be_worked_out(world):
    stored(world, 1, 2, 3, 4)
    path, _ = published(world, assessed(world, CABLE))
    Simulation.objects.update(state="dropped")
    SIMULATING.sweep()
    says(first_page(world, path), "a session of the sample could not be cleared")


@pytest.mark.slow
def test_a_window_has_the_effects_of_the_set_that_was_carried_if_another_was_proposed(world):
    stored(world, 1, 2, 3, 4)
    assessment = assessed(world, CABLE, IDLE, CABLE | {"forward": 1})
    first, second, _ = assessment.assessed.all()
    steering.add_set(world.secretariat, assessment, [first, second])
    enter_times()
    simulate()
    [shown] = showing.published(assessment, [first.rank, second.rank])
    assert shown.effects.headline[0] == "The total surplus rises by EUR 3,450 a day."


@pytest.mark.slow
def test_no_effect_is_published_of_too_few_days(world):
    stored(world, 1, 2, 3)
    assessment = assessed(world, CABLE)
    simulate()
    [shown] = showing.published(assessment)
    for path in published(world, assessment):
        text = read(f"{path}pdf/")
        assert (shown.withheld in text, "4 days" in shown.withheld, "EUR a day" in text) == (True, True, False)


@pytest.mark.slow
def test_effects_on_made_up_data_are_illustrative_on_every_page_that_has_any(world):
    stored(world, 1, 2, 3, 4, made_up=True)
    assessment = assessed(world, CABLE)
    simulate()
    for path in published(world, assessment):
        with_figures = [
            page
            for page in pages(world.client().get(f"{path}pdf/").getvalue())
            if re.search("EUR a day|EUR/MWh|rises by", page)
        ]
        assert len(with_figures) > 1
        assert all("illustrative, and no finding" in page for page in with_figures)


@pytest.mark.slow
def test_the_effects_of_a_set_go_when_one_of_it_becomes_type_i(world):
    stored(world, 1, 2, 3, 4)
    assessment = assessed(world, CABLE, IDLE)
    simulate()
    on_request, whole = published(world, assessment)
    says(first_page(world, whole), "with the 2 requests that are accepted")
    staying, leaving = (each.request for each in assessment.assessed.all())
    make_type_i(world, leaving)
    assert [each["requests"] for each in Report.objects.last().content["effects"]] == [[staying.reference]]
    for path in (on_request, whole):
        says(first_page(world, path), "rises by EUR 3,450 a day")


@pytest.mark.slow
def test_six_requests_and_47_parties(world, tmp_path):
    scene.electorate(world)
    assessment = scene.assessed(world, days=4)
    ballot = scene.ballot(world, assessment)
    [accepted] = showing.published(assessment, [1, 3, 5, 6])
    finding = [*scene.REQUESTS, "a limit of 30 min", "+46.0%", *accepted.effects.headline, *accepted.effects.caveats]
    says(first_page(world, f"/windows/{assessment.window_id}/report/"), "Proposal: accept 4, postpone 1", *finding)

    publish(world.secretariat, scene.decide(world, ballot))
    (pdf := tmp_path / "window.pdf").write_bytes(world.client().get(f"{on_window(ballot.requests[0])}pdf/").getvalue())
    first, *rest = pages(pdf.read_bytes())
    says(first, "Decided: 4 accepted, 1 postponed and 1 to be amended", *finding)
    assert len(ballot.parties) == 47
    assert any(all(party in page for party in ballot.parties.values()) for page in rest), "the matrix is on one page"
    assert not any(page.images for page in PdfReader(pdf).pages), "the drawings are vectors"
