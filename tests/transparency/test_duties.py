from datetime import date

from assessment.impact.engines.register import register_engine
from assessment.market_data import streams
from changegate.steps import all_steps
from changegate.tasks import send_reminders
from core.policies import set_policy
from harness.recipe import ELSEWHERE
from tests.assessment import trading
from tests.transparency.crawler import read
from tests.transparency.helpers import document, published, started, version
from tests.world import in_days
from transparency import duties
from transparency.policies import PUBLISHING, Deadlines
from transparency.services.decisions import publish


def duty(words, year=2027):
    [found] = [each for each in duties.of_year(year) if each.title.startswith(words)]
    return str(found.due), found.state


def test_the_calendar_has_each_duty_with_its_date_and_state(world, time_machine):
    articles = {each.article for each in duties.of_year(2027)}
    assert articles >= {"4(19)", "5(17)", "8(3)", "9(4)", "10(1)", "11(2)", "11(8)", "20(2)", "20(5)", "20(7)"}
    published(world, started(world, "incidents"))
    assert duty("Day-ahead incident report 2026") == ("2027-06-30", "done")

    time_machine.move_to("2027-07-01T21:59Z")
    assert duty("Day-ahead monitoring report 2026") == ("2027-07-01", "due")
    time_machine.move_to("2027-07-01T22:01Z")
    assert duty("Day-ahead monitoring report 2026") == ("2027-07-01", "overdue")
    published(world, started(world, "monitoring"))
    assert duty("Day-ahead monitoring report 2026") == ("2027-07-01", "done_late")

    client = world.client(world.regulator)
    assert "Day-ahead monitoring report 2026,8(3),2027-07-01,Done late,2027-07-02" in read(
        "/publishing/calendar/2027.csv", client
    )
    assert len(client.get("/api/v1/publishing/duties/?year=2027").json()) == len(duties.of_year(2027))
    secretariat = world.client(world.secretariat)
    for path in {each.path for each in duties.of_year(2027)}:
        read(path, secretariat)


def test_the_next_day_of_trading_figures_is_due_on_the_day_after_it(world, time_machine):
    assert duty("Volumes and average prices") == ("None", "missing")
    page = read("/publishing/", world.client(world.regulator))
    assert page.index("Missing now") < page.index("Volumes and average prices") < page.index("Still to do")
    time_machine.move_to("2027-03-03T09:00Z")
    streams.publish_prices(world.secretariat, trading.streams(world, [date(2027, 3, 1)]))
    trading.replay_days()
    assert duty("Volumes and average prices of continuous trading on 2 March") == ("2027-03-03", "due")
    time_machine.move_to("2027-03-04T09:00Z")
    assert duty("Volumes and average prices") == ("2027-03-03", "overdue")


def test_a_new_setting_moves_only_dates_that_were_not_yet_set(world):
    rfc = world.decided()
    world.decide(world.own_ballot(world.checked(type="I")))
    sooner = Deadlines(report_months=3, decision_days=1)
    set_policy(world.secretariat, policy=PUBLISHING, algorithm="day_ahead", starts_on=in_days(1), values=sooner)
    assert duty("Day-ahead research report 2026")[0] == "2027-06-30"
    assert duty("Day-ahead research report 2027", 2028)[0] == "2028-03-31"
    assert duty("Day-ahead monitoring report 2027", 2028)[0] == "2028-07-01"
    assert duty("Report on the decision") == ("2027-05-24", "due")
    publish(world.secretariat, rfc)
    assert duty("Report on the decision") == ("2027-05-24", "done")


def test_a_description_is_due_with_each_version_of_its_algorithm(world):
    engine = register_engine(
        world.secretariat,
        algorithm="day_ahead",
        version="2.0",
        engine=ELSEWHERE,
        in_production_from=date(2027, 6, 1),
    )
    standing, update = "Description of the day-ahead algorithm", "Description of the day-ahead algorithm, for"
    description = document(world, kind="day_ahead")
    version(world, description, applies_from=None, describes=engine)
    assert {each.state for each in duties.of_year(2027) if each.title.startswith(standing)} == {"due", "missing"}
    assert "Publish the description" in [step.what for step in all_steps()]
    version(world, description, describes=engine)
    assert {each.state for each in duties.of_year(2027) if each.title.startswith(standing)} == {"done"}
    assert duty(update) == ("2027-06-01", "done")


def test_the_secretariat_is_reminded_of_the_reports_on_a_year_in_which_the_site_was_used(world, time_machine):
    world.draft()

    def waiting():
        return [str(step.subject) for step in all_steps() if step.what == "Publish the report"]

    assert waiting() == []
    time_machine.move_to("2028-06-25T09:00Z")
    published(world, started(world, "incidents", 2027))
    assert len(waiting()) == 7 and "Day-ahead incident report 2027" not in waiting()
    send_reminders()
    assert world.secretariat.notices.filter(text__contains="1 July 2028 (Art. 8(3))").count() == 2
