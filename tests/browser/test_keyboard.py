"""The procedure with no mouse: nothing here clicks, fills a field in or sets the focus."""

import re

from playwright.sync_api import expect

from assessment.market_data.models import Upload
from rfc.models import Request
from tests.world import BUG_FIX, PASSWORD, cast, in_days

FOCUS = """() => {
    const focused = document.activeElement;
    const { outlineStyle, outlineWidth } = getComputedStyle(focused);
    const name = (focused.labels?.[0] ?? focused).textContent.trim();
    return [name, focused === document.body || (outlineStyle !== "none" && parseFloat(outlineWidth) >= 2)];
}"""


class Keys:
    def __init__(self, visitor):
        self.page, self.sees = visitor.page, visitor.sees

    def to(self, start, key="Tab"):
        """Moves on until the focus is on what has this name. Each stop on the way must show that it has the focus."""
        for _ in range(120):
            self.page.keyboard.press(key)
            name, shown = self.page.evaluate(FOCUS)
            assert shown or self.page.locator("[type=date]:focus-within").count(), name  # the picker has its own ring
            if name.startswith(start):
                return self
        raise AssertionError(f"{key} never reaches {start}")

    def hit(self, key):
        self.page.keyboard.press(key)
        return self

    def type(self, text):
        self.page.keyboard.type(text)
        return self

    def enter(self):
        with self.page.expect_navigation():
            self.hit("Enter")
        return self

    def skip(self):
        self.hit("Tab")
        expect(self.page.get_by_role("link", name="Skip to the content")).to_be_in_viewport(ratio=1)
        self.hit("Enter")
        expect(self.page.locator("main")).to_be_focused()
        return self


def test_a_member_signs_in_submits_a_request_and_votes_by_keyboard(live_world, visit):
    live_world.data_set()
    fix = live_world.submitted(**BUG_FIX | {"go_live": in_days(30)})
    ballot = live_world.own_ballot(fix)
    keys = Keys(visit(locale="en-US").go("/"))
    page = keys.page
    keys.to("Sign in").enter().to("Username").type("voter-0").to("Password").type(PASSWORD).enter()

    keys.skip().to("New request for change").enter().skip().to("Title").type("Typed")
    keys.to("Add, remove or change a product").hit("Space")
    go_live = in_days(800)
    keys.to("General description").type("What and why.").to("Expected go-live date").type(f"{go_live:%m%d%Y}")
    keys.to("+ Scale a product's usage").enter().to("Product").type("Block")
    keys.to("Multiply their number by").type("-1")
    keys.to("Submit the request").enter()
    expect(page.get_by_role("alert")).to_be_focused()
    keys.to("Multiply their number by").hit("Enter")
    factor = page.get_by_label("Multiply their number by")
    expect(factor).to_be_focused()
    expect(factor).to_have_accessible_description(re.compile("greater than"))

    keys.hit("Control+a").type("3").to("Preview the effect").hit("Enter").sees("Block orders: from 6 to 18")
    expect(page.get_by_role("button", name="Preview the effect")).to_be_focused()
    for label in ("Technical requirement", "Bidding zones", "Anticipated usage", "Estimated impact", "Effect on other"):
        keys.to(label).type("As agreed.")
    keys.to("Risk assessment").type("Low.").to("Cost category").type("Common")
    keys.to("Submit the request").enter().sees("What happens next")
    written = Request.objects.get(title="Typed")
    assert (written.state, written.go_live, written.operations[0]["factor"]) == ("submitted", go_live, 3)

    page.clock.install()
    keys.to("Ballots").enter().skip().to("For").hit("ArrowRight")
    cast(live_world.voters[1], ballot, {fix.reference: "for"})
    page.clock.fast_forward(10_000)
    keys.sees("1 of 3 parties have voted")
    expect(page.get_by_label("Against")).to_be_focused()
    keys.to("Cast votes").enter().sees("Your votes are recorded")
    assert ballot.motions.get().choices()[live_world.nemo.pk] == "against"


def test_the_focus_stays_on_a_link_that_htmx_replaces(live_world, visit):
    upload = Upload.objects.create(title="day.json", algorithm="day_ahead", created_by=live_world.secretariat)
    keys = Keys(visit(live_world.secretariat).go(upload.get_absolute_url())).skip().to("Refresh")
    Upload.objects.update(step="Reading the files")
    keys.sees("Reading the files")
    expect(keys.page.get_by_role("link", name="Refresh")).to_be_focused()
