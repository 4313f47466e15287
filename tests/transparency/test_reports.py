import hashlib
from datetime import date

import pytest
from django.core.management import call_command

from accounts.chain import in_groups
from assessment.market_data.daily_figures import store_figures
from assessment.market_data.data_sets import name_as_counting
from assessment.market_data.models import PartyUsage
from assessment.studies.impact import study_impact
from assessment.studies.scalability import study_scalability
from core import audit
from core.errors import ForbiddenError, RefusedError
from rfc.services import review
from tests.corrective.trouble import Trouble
from tests.roadmap import helpers as roadmap
from tests.transparency.crawler import read
from tests.transparency.helpers import incident, production, published, respond, started, tables_of, written
from tests.world import fresh, in_days
from transparency import duties
from transparency.models import ReportEdition
from transparency.reports import drafting
from transparency.seals import published_hashes
from transparency.services import incidents, reporting
from transparency.services.decisions import publish
from transparency.services.measures import publish_measure_update
from voting.services import consulting


def needed(publication):
    return [chapter.key for chapter in drafting.unwritten(publication)]


def test_a_report_follows_the_data_until_it_is_published_and_never_after(world):
    report, entry = written(world, started(world, "incidents")), incident(world, cause="")
    incident(world, title="Another year's", day=date(2027, 1, 1))
    incident(world, title="Another market's", algorithm="intraday")
    incidents.strike_out(world.secretariat, incident(world, title="Another's mistake", cause=""), reason="Twice.")
    with pytest.raises(RefusedError, match="That of 1 March 2026 lacks one"):
        reporting.publish_report(world.secretariat, report)
    assert world.client().get("/public/reports/day-ahead-incidents-2026/").status_code == 404

    incidents.save_incident(world.secretariat, entry, cause="#panic() <b>rain</b>")
    reporting.publish_report(world.secretariat, report)
    incidents.save_incident(world.secretariat, entry, cause="Snow.")
    first, latest = "/public/reports/day-ahead-incidents-2026/editions/1/", "/public/reports/day-ahead-incidents-2026/"
    assert "#panic() &lt;b&gt;rain" in read(first)
    pdf = read(f"{first}pdf/")
    assert "#panic() <b>rain</b>" in pdf and "1 incident in 2026" in pdf and "Another" not in pdf
    assert world.regulator.notices.get().path == first
    with pytest.raises(RefusedError, match="frozen"):
        written(world, report)

    reporting.begin_edition(world.secretariat, report, reason="Corrects a cause.")
    reporting.publish_report(world.secretariat, report)
    assert "Snow." in read(latest) and "Corrects a cause." in read(f"{latest}pdf/")
    assert "Snow." not in read(first) and "There is a later edition" in read(first)
    kept = world.client().get(f"{first}pdf/").getvalue()
    assert hashlib.sha256(kept).hexdigest() == ReportEdition.objects.first().sha256


def test_the_record_is_verified_against_the_hash_in_a_published_report(world):
    report = written(world, started(world, "incidents"))
    sealed = audit.latest_hash()
    reporting.publish_report(world.secretariat, report)
    assert list(published_hashes()) == [("/public/reports/day-ahead-incidents-2026/editions/1/", in_groups(sealed))]
    call_command("verify_record")


def test_a_report_on_a_whole_year_waits_for_its_end(world):
    with pytest.raises(RefusedError, match="once that has ended"):
        published(world, started(world, "monitoring", 2027))
    with pytest.raises(RefusedError, match="2028 has not begun"):
        started(world, "scalability", 2028)


def test_only_the_secretariat_writes_and_parties_see_no_draft(world):
    report = started(world, "research")
    assert started(world, "research") == report
    with pytest.raises(ForbiddenError):
        reporting.write(world.regulator, report, texts={})
    for path in (report.get_absolute_url(), f"{report.get_absolute_url()}pdf/"):
        assert [world.client(who).get(path).status_code for who in (world.regulator, world.staff, None)] == [
            200,
            403,
            302,
        ]
    assert world.client(world.staff).get("/api/v1/publishing/reports/").json()["count"] == 0


def test_a_colleagues_texts_are_not_overwritten_and_mine_are_not_lost(world):
    report = written(world, started(world, "incidents"), "Theirs.")
    page = world.client(world.secretariat).post(
        f"{report.get_absolute_url()}do/write/", {"summary": "Mine.", "version": 0}
    )
    assert "A colleague has saved" in page.text and "Mine." in page.text
    assert fresh(report).texts["summary"] == "Theirs."


def test_the_monitoring_report_gives_the_years_figures_and_asks_for_what_data_cannot_say(world):
    report = started(world, "monitoring")
    assert needed(report) == ["summary", "speed", "output", "usage", "impact", "fora"]

    production(world, {"2025-12-31": 9, "2026-03-01": 600, "2026-03-02": 2400, "2026-04-01": None, "2026-04-02": 300})
    usage = [
        {"day": date(2026, 3, 1), "party_id": party.pk, "functionality": "blocks", "zone": "", "count": count}
        for party, count in ((world.nemo, 4), (world.rival, 0), (world.tso, 2))
    ]
    store_figures(world.secretariat, model=PartyUsage, rows=usage, made_up=True)
    name_as_counting(world.secretariat, world.data_set(days=2))
    study = roadmap.finish(study_impact(world.secretariat, data_set=world.data_set()), lambda trial: 80)
    traded = {"blocks": {"submitted": 6, "cleared": 2, "submitted_energy": 100.0, "cleared_energy": 25.0}}
    for effect in study.effects.all():
        effect.simulation.outcome = {"traded": traded}
        effect.simulation.save()

    rows = tables_of(report)
    for row in (
        ["Within the time limit", "2, or 50.0%"],
        ["March", "2", "1", "25 min", "40 min"],
        ["April", "2", "1", "5 min", "5 min"],
        ["2 March 2026", "40 min"],
        ["1 April 2026", "No valid solution"],
        ["Block orders", "24", "8", "400", "100"],
        ["Without block orders", "-20.0%", "none"],
    ):
        assert row in rows
    counted = next(row for row in rows if row[:3] == ["Block orders", "12", "6"])
    assert counted[4] == "1"  # NEMOs that used them
    assert needed(report) == ["summary", "cases", "fora"]
    with pytest.raises(RefusedError, match="Write “In short”, “Where it fell short, and why” and “Conclusions"):
        reporting.publish_report(world.secretariat, report)
    assert "Mean time to a first solution (minutes) March 25 April 5" in read(
        published(world, report).get_absolute_url() + "pdf/"
    )


def test_the_scalability_report_gives_the_study_the_usage_and_the_projects(world):
    production(world, {"2026-03-01": 1200})
    name_as_counting(world.secretariat, world.data_set())
    study = study_scalability(world.secretariat, data_set=world.data_set())
    roadmap.finish(study, lambda trial: 110 if trial.key == "1" else 200)
    rfc = roadmap.admitted(world)
    roadmap.programme(world, rfc)
    report = started(world, "scalability")
    rows = tables_of(report)
    assert ["One year ahead: growth and accepted changes", "+10.0%", "22 min", "Adequate"] in rows
    assert ["Three years ahead: growth and accepted changes", "+100.0%", "40 min", "Not adequate"] in rows
    assert ["Block orders", "6", "+20.0%", "7", "not known"] in rows
    assert [str(rfc), "1 March 2027 to 30 September 2027", "40"] in rows
    assert needed(report) == ["summary", "outlook", "usage"]


def test_the_research_report_is_consulted_on_first(world, time_machine):
    report = written(world, started(world, "research"), "Draft words.")
    with pytest.raises(RefusedError, match=r"consulted on the draft first \(Art. 11\(8\)\)"):
        reporting.publish_report(world.secretariat, report)
    consultation = reporting.consult(world.secretariat, report, question="Enough?", respond_by=in_days(9))
    respond(consultation.key)
    with pytest.raises(RefusedError, match="Conclude it first"):
        reporting.publish_report(world.secretariat, report)
    with pytest.raises(RefusedError, match="until the end of 19 May 2027"):
        consulting.conclude(world.secretariat, consultation, outcome="Noted.")
    assert world.client().get("/api/v1/public/reports/").json()["count"] == 0

    time_machine.move_to("2027-05-20T09:00Z")
    assert "Conclude the consultation" in read("/", world.client(world.secretariat))
    consulting.conclude(world.secretariat, consultation, outcome="We added a project.")
    reporting.publish_report(world.secretariat, written(world, report, "Final words."))
    final = read(f"/public/reports/{report.slug}/pdf/")
    assert all(text in final for text in ("Final words.", "1 response", "We added a project.", "Edition 1"))
    assert "Draft words." in read(f"/public/reports/{report.slug}/drafts/1/pdf/")


def test_a_report_is_reissued_without_a_request_that_becomes_type_i(world):
    leaving, staying = roadmap.admitted(world, title="MARKED idea"), roadmap.admitted(world)
    programme = roadmap.programme(world, staying, agreed=False)
    roadmap.programmes.add_solution(world.secretariat, programme, request=leaving, **roadmap.plan(budget=7777))
    world.decide(roadmap.programmes.put_programme(world.secretariat, programme, reasons="Sound.", closes_on=in_days(9)))
    old = [published(world, started(world, "research", year)) for year in (2026, 2027)]
    untouched = published(world, started(world, "incidents"))
    assert all("7,777" in read(each.get_absolute_url()) for each in old)

    review.recategorise(world.secretariat, leaving, type="I", reason="It does not concern the market.")
    for edition in old:
        for path in (edition.get_absolute_url(), edition.get_absolute_url().replace("editions", "drafts")):
            for text in (read(path), read(f"{path}pdf/")):
                assert "Reissued" in text and staying.reference in text
                assert not any(secret in text for secret in ("MARKED", leaving.reference, "7,777", "[withheld]"))
    assert untouched.publication.editions.count() == 1
    kept = f"/publishing/issues/{old[0].pk}/pdf/"
    assert "MARKED idea" in read(kept, world.client(world.regulator))
    assert world.client(world.staff).get(kept).status_code == 403


def test_publishing_a_measures_report_and_its_update_meets_the_duties_of_article_12(world, time_machine):
    trouble = Trouble(world, time_machine)
    measure = trouble.announced()
    report = written(world, reporting.start_measure_report(world.secretariat, measure=measure), "Too slow.")
    with pytest.raises(RefusedError, match="once the measure has begun"):
        reporting.publish_report(world.secretariat, report)

    def states():
        found = [each for year in (2027, 2028) for each in duties.of_year(year) if each.article == "12(13)"]
        return [each.state for each in found]

    trouble.on("2027-07-28")
    reporting.publish_report(world.secretariat, report)
    assert states() == ["done", "due"]
    first = read(f"{fresh(measure).report.path}pdf/")
    assert all(text in first for text in ("Too slow.", "30 June 2027", "With the measure", "least restrictive"))
    assert "In force today" in (page := read("/public/measures/")) and "No measure is in force" not in page

    trouble.on("2028-03-01")
    publish_measure_update(world.secretariat, measure, future_measures="A faster release.")
    assert states() == ["done", "done"]
    assert "A faster release." in read(f"/public/reports/{report.slug}/editions/2/pdf/")
    assert "A faster release." in read(f"/public/measures/{measure.request.reference}/")
    assert "No measure is in force" in read("/public/measures/")
    publish(world.secretariat, measure.request)
    assert "no longer applies" in read(f"/public/requests/{measure.request.reference}/")
