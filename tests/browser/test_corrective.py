"""A corrective measure in Chromium, with its evidence from a real broker, worker and engine."""

from datetime import date, timedelta

import pytest

from accounts import clock
from assessment.market_data.daily_figures import store_figures
from assessment.market_data.models import DataSet, PartyUsage
from assessment.usage.policies import MONITORING, Monitoring
from core.policies import set_policy
from core.wording import in_words
from corrective.models import Measure
from corrective.policies import SHARING, Sharing
from coupling.files.session_writer import encode_session
from coupling.generator import Recipe, generate_session
from tests.browser.visitor import PHONE
from tests.world import in_days

pytestmark = pytest.mark.slow

CALM, BUSY = date(2025, 10, 1), date(2026, 3, 1)  # a sample of one takes spring before autumn
WAIT = 150


def rising_usage():
    """Complex orders multiply by ten, and production no longer keeps its 30 minutes."""
    files = {"production.csv": f"day,first solution\n{CALM},600\n{BUSY},2300\n"}
    files["usage.csv"] = f"day,party,functionality,count\n{BUSY},NEMO One,complex,30\n{BUSY},NEMO Two,complex,10\n"
    contents = {name: text.encode() for name, text in files.items()}
    for day, orders in ((CALM, 4), (BUSY, 40)):
        market = Recipe(zones=("NORD", "CNOR"), steps=4, blocks=0, scalable_orders=orders)
        contents[f"{day}.json"] = encode_session(generate_session(day, 0, market))
    return [{"name": name, "mimeType": "text/plain", "buffer": content} for name, content in contents.items()]


def test_from_rising_usage_to_the_end_of_a_measure_and_its_report(live_world, worker, visit, time_machine):
    world = live_world
    for policy, values in ((MONITORING, Monitoring(recent_days=30)), (SHARING, Sharing(40))):
        set_policy(world.secretariat, policy=policy, algorithm="day_ahead", starts_on=clock.today(), values=values)
    secretariat = visit(world.secretariat).go("/market-data/").follow("Import market data").fill({"Data set": "Days"})
    secretariat.main.get_by_label("Files").set_input_files(rising_usage())
    secretariat.press("Upload data").sees("Sessions: 2 new", WAIT).press("Confirm the import").sees(
        "Sessions added to Days"
    )
    DataSet.objects.update(whole_market=True)  # or its orders would be lost among Europe's
    assert world.regulator.notices.filter(text__startswith="Day-ahead breach from 1 March 2026").exists()

    secretariat.takes_up("Find the usage range").press("Find the usage range").sees("Performance is adequate at", WAIT)
    secretariat.takes_up("Find a corrective measure").press("Find a corrective measure")
    secretariat.sees("Works, and is proposed", WAIT).sees("Each product's impact")

    staff = visit(world.staff, **PHONE).takes_up("Propose a corrective measure").tick("Limit complex orders")
    staff.fill({"Why not": "It can be shared.", "Effect on other": "None.", "Risk assessment": "Low."})
    staff.press("Propose a corrective measure").sees("submitted as a type II request").sees("Your party's limit")
    measure = Measure.objects.get()
    most = measure.request.operations[0]["most"]

    secretariat.checks().takes_up("Assess the window").fill({"sample": 1}).press("Start the assessment")
    secretariat.sees("Combined verdict", WAIT).sees("Combined verdict: passes")
    secretariat.follow("Open the ballot").press("Open the ballot")
    visit(world.voters[0]).votes()
    world.vote(measure.request.motions.get().ballot)
    secretariat.takes_up("Close the ballot").press("Close the ballot").sees("Carried")

    secretariat.takes_up("Announce the start").sees(f"NEMO One {most * 3 // 4} complex orders and NEMO Two {most // 4}")
    secretariat.fill({"First day": in_days(6)}).press("Announce the start").sees("seven days' notice")
    secretariat.fill({"First day": in_days(7)}).press("Announce the start").sees("The notice is public")
    public = visit().go("/public/measures/").sees("Announced").sees(in_words(in_days(7)))

    time_machine.move_to(clock.now() + timedelta(days=8))
    rows = [
        {"day": in_days(-1), "party_id": party.pk, "functionality": "complex", "zone": "", "count": count}
        for party, count in ((world.nemo, 30), (world.rival, 0))
    ]
    store_figures(world.secretariat, model=PartyUsage, rows=rows)
    assert world.regulator.notices.filter(text__contains="NEMO One exceeded its limit").exists()
    staff.takes_up("Answer for exceeding your limit").fill({"What your party has done": "We refuse them now."})
    staff.press("Answer for exceeding").sees("Its answer: We refuse them now.")
    assert "NEMO Two" not in staff.main.inner_text()

    secretariat.takes_up("Record the go-live").press("Record the go-live")
    secretariat.takes_up("Publish the report").fill({"Reasons": "Results came late."}).press("Publish the report")
    secretariat.takes_up("Announce the end").fill({"Last day": in_days(7)}).press("Announce the end")
    public.go("/public/measures/").follow("Limit complex orders").sees("In force").sees("The measure ends")

    time_machine.shift(timedelta(days=8))
    secretariat = visit(world.secretariat).takes_up("Publish the report's update")
    secretariat.fill({"Future measures": "A faster release."}).press("Publish the report's update")
    public.go("/public/measures/").sees("No measure is in force").follow("Limit complex orders")
    public.follow("Read the whole update").sees("Results came late.").sees("A faster release.")
