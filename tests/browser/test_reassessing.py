import pytest

from accounts import clock
from assessment.impact.engines import register
from tests.browser.visitor import PHONE
from tests.world import enter_times, in_days

pytestmark = pytest.mark.slow


def test_from_a_refused_go_live_through_a_new_assessment_to_the_go_live(live_world, visit, settings):
    settings.OUTSIDE_ENGINES = {"vendor": ["vendor"]}
    rfc = live_world.decided(go_live=in_days(500).isoformat())
    version = {"algorithm": "day_ahead", "version": "Vendor 12", "engine": "command:vendor"}
    register.register_engine(live_world.secretariat, in_production_from=clock.today(), **version)

    secretariat = visit(live_world.secretariat, **PHONE)

    def record_the_go_live():
        secretariat.go(f"{rfc.get_absolute_url()}do/record-go-live/")
        secretariat.main.locator("[name=day]").fill(clock.today().isoformat())
        secretariat.main.locator("[name=note]").fill("Ready early.")
        return secretariat.press("Record the go-live")

    record_the_go_live().sees("was not assessed on Vendor 12")
    secretariat.takes_up("Assess it again").press("Assess it again").sees("Reassessment")
    enter_times()
    visit(live_world.staff).go(rfc.get_absolute_url()).follow("Reassessment of").sees("May go live")
    secretariat.sees("May go live")  # its page reloads itself, which would interrupt the next
    record_the_go_live().sees("went live")
