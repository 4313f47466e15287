"""From a roadmap entry to a prioritised request, in Chromium, against a real broker, worker and engine."""

import pytest
from playwright.sync_api import expect

from accounts import clock
from assessment.impact.models import EngineVersion
from rfc.rules.calendar import Calendar
from roadmap.services import prototypes
from tests.assessment.production import report
from tests.browser.visitor import PHONE
from tests.roadmap.helpers import admitted, finish, programme
from tests.world import in_days
from voting.models import Ballot

pytestmark = pytest.mark.slow

LATER = dict.fromkeys(["Technical requirement", "Anticipated usage", "Estimated impact"], "")


def test_from_a_roadmap_entry_to_a_prioritised_request(live_world, worker, visit):
    live_world.data_set()
    go_live = Calendar().earliest_go_live(clock.today())
    earlier = live_world.submitted(live_world.rival_staff, title="Submitted first", go_live=go_live)
    staff, secretariat = visit(live_world.staff), visit(live_world.secretariat)

    staff.writes("Island link", "III", go_live).fill(LATER).press("Add a line")
    staff.choose("From zone", "NORD").choose("To zone", "SICI").fill({"Capacity there": 300, "Capacity back": 300})
    staff.press("Save the draft").follow("Enter it on the roadmap").tick("A future requirement")
    staff.press("Enter it on the roadmap").sees("It has roadmap priority if it is complete by").sees("Still missing")

    secretariat.takes_up("Start the preliminary run").press("Start the preliminary run").sees("Finding", 120)
    secretariat.takes_up("Record the preliminary assessment").tick("(a)", "(b) The", "(c)", "(f)", "(g)")
    secretariat.press("Record the preliminary assessment").sees("The preliminary assessment is recorded")
    report(live_world, [100], last=in_days(-1), made_up=True)
    secretariat.go("/roadmap/").follow("Run the forecast").press("Run the forecast").sees("keeps its headroom", 120)
    secretariat.go("/roadmap/").follow("Put an edition to a ballot").fill({"Introduction": "One link."})
    edition = secretariat.press("Put an edition to a ballot").sees("Island link").sees("keeps its headroom").page.url
    live_world.vote(Ballot.objects.get())
    secretariat.takes_up("Close the ballot").press("Close the ballot").go(edition).sees("agreed on")

    staff.takes_up("Supply the missing information").fill(dict.fromkeys(LATER, "Now known."))
    staff.fill({"What did you change": "Completed."}).press("Save the amendment")
    staff.sees("It was complete in time, and has roadmap priority").sees("Priority: rank 1")
    staff.go(earlier.window.get_absolute_url()).sees("comes from the roadmap")
    expect(staff.main.locator(".ranked")).to_contain_text(["Island link", "Submitted first"])


def test_a_prototype_becomes_a_request_on_a_phone(live_world, visit):
    year = clock.today().year
    EngineVersion.objects.create(algorithm="day_ahead", version="next/1", engine="production")
    agreed = programme(live_world, admitted(live_world, go_live=f"{year + 2}-01-01"), year=year)
    prototypes.open_round(live_world.secretariat, agreed)
    solution, data_set = agreed.solutions.get(), live_world.data_set()
    finish(prototypes.compare(live_world.secretariat, solution, version="next/1", data_set=data_set), lambda _: 70)

    staff = visit(live_world.staff, **PHONE).go("/research/").follow(str(agreed)).sees("meets the thresholds")
    staff.follow("Request its implementation").press("Request its implementation")
    staff.sees("Release the engine version next/1").sees("An outcome of research")
