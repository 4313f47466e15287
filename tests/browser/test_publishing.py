import pytest

from tests.browser.visitor import PHONE

pytestmark = pytest.mark.slow


def test_from_the_compliance_calendar_through_a_consultation_to_a_published_report(live_world, visit):
    secretariat = visit(live_world.secretariat).go("/publishing/").follow("Day-ahead research report")
    secretariat.press("Draft a yearly report").sees("Before it can be published").follow("Write the texts")
    secretariat.fill({"In short": "A good year.", "Status": "On target.", "Plans": "More."}).press("Write the texts")
    secretariat.sees("must be consulted").follow("Open a consultation")
    secretariat.fill({"What stakeholders are asked": "Enough?"}).press("Open a consultation")

    trader = visit(**PHONE).go("/").follow("consultation open to you").follow("Day-ahead research report")
    trader.fill({"Your response": "Study storage.", "Your organisation": "A trader"}).tick("may be published")
    trader.press("Send the response").sees("Your response is received")

    secretariat.page.reload()
    secretariat.follow("Publish the response").press("Publish the response").follow("Conclude the consultation")
    secretariat.fill({"Outcome": "Storage is added."}).tick("End it before").press("Conclude the consultation")
    secretariat.follow("Back to the report").sees("It is ready to publish")
    secretariat.main.get_by_role("link", name="Publish the report", exact=True).click()
    secretariat.press("Publish").sees("Edition 1")

    trader.page.reload()
    trader.sees("Study storage.").follow("Read the draft report").follow("Read edition 1").sees("Storage is added.")
