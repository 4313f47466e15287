"""Retake the manual's pictures from a fresh demo, which this changes.

It assesses the demo's open window. For the README's picture it also imports a European day, submits a request, and
assesses the request on that day.
"""

import argparse
import os
import shutil
import subprocess
from datetime import UTC, datetime, timedelta
from pathlib import Path

from playwright.sync_api import Browser, Error, Locator, sync_playwright

from changegate.demo.accounts import PASSWORD
from coupling.files.session_writer import encode_session
from coupling.generator import EUROPE, generate_session

IMAGES = Path(__file__).parent / "images"
WIDTH, MARGIN = 1200, 10
MINUTE = 60_000
TODAY = datetime.now(UTC).date()
BLOCKS, CABLE = "Twice the block orders in Germany", "A 2 GW cable across the Bay of Biscay"
EUROPEAN_DAY = "A European day"


class Camera:
    """A browser signed in as one of the demo's accounts, or as nobody."""

    def __init__(self, browser: Browser, address: str, username: str = "") -> None:
        self.page = browser.new_page(base_url=address, viewport={"width": WIDTH, "height": 900}, locale="en-GB")
        self.main = self.page.locator("main")
        self.page.goto("/")
        if username:
            self.open("Sign in")
            self.main.get_by_label("Username").fill(username)
            self.main.get_by_label("Password").fill(PASSWORD)
            self.press("Sign in")

    def open(self, *names: str) -> None:
        """From the menu."""
        for name in names:
            self._go(self.page.get_by_role("banner").get_by_role("link", name=name, exact=True))

    def follow(self, *names: str) -> None:
        for name in names:
            self._go(self.main.get_by_role("link", name=name))

    def press(self, name: str) -> None:
        self._go(self.main.get_by_role("button", name=name))

    def _go(self, target: Locator) -> None:
        with self.page.expect_navigation():
            target.first.click()

    def field(self, label: str) -> Locator:
        return self.main.get_by_label(label).and_(self.main.locator("input, select, textarea")).last

    def fill(self, values: dict[str, str]) -> None:
        for label, value in values.items():
            self.field(label).fill(value)

    def reload_until(self, target: Locator, count: int = 1) -> None:
        for _ in range(240):
            if target.count() == count:
                return
            self.page.wait_for_timeout(5_000)
            self.page.reload()
        raise Error(f"{self.page.url} did not finish in 20 minutes.")

    def open_request(self, title: str) -> None:
        self.page.goto(f"/requests/?q={title}")
        self.follow(title)

    def open_window_of(self, title: str) -> None:
        self.open_request(title)
        self._go(self.panel("Window and deadlines").locator("a[href^='/windows/']"))

    def panel(self, words: str) -> Locator:
        return self.main.locator(".panel", has_text=words).first

    def take(self, name: str, last: Locator, first: Locator | None = None) -> None:
        """The least rectangle around both parts. With no first, it starts at the page's heading."""
        self.page.wait_for_load_state("networkidle")
        self.page.evaluate("scrollTo({top: 0, behavior: 'instant'})")
        parts = (first or self.main.locator(".page-head"), last)
        boxes = [box for part in parts if (box := part.bounding_box())]
        left, top = (max(0, min(box[axis] for box in boxes) - MARGIN) for axis in "xy")
        right = max(box["x"] + box["width"] for box in boxes) + MARGIN
        bottom = max(box["y"] + box["height"] for box in boxes) + MARGIN
        clip = {"x": left, "y": top, "width": right - left, "height": bottom - top}
        picture = self.page.screenshot(full_page=True, clip=clip)
        fewer_colours = ["pngquant", "--speed=1", "--nofs", "--strip", "64", "-"]
        small = subprocess.run(fewer_colours, input=picture, stdout=subprocess.PIPE, check=True).stdout
        (IMAGES / f"{name}.png").write_bytes(small)
        print(f"{name}.png: {len(small) // 1000} kB")


def secretariat(camera: Camera) -> None:
    camera.reload_until(camera.page.get_by_text("still filling in"), count=0)
    camera.take("work-queue", camera.panel("Work queue").locator("li").nth(4))
    camera.open_window_of(BLOCKS)
    window = camera.page.url
    if not camera.main.get_by_role("link", name="See the assessment").count():
        camera.follow("Assess the window")
        camera.fill({"Use a sample": "4"})
        camera.press("Start the assessment")
        camera.reload_until(camera.main.get_by_role("link", name="Market effects"))
        camera.follow("Market effects")
        camera.reload_until(camera.main.get_by_text("still to run"), count=0)
        camera.page.goto(window)
    camera.follow("See the assessment")
    camera.take("proposals", camera.main.locator(".results"))


def staff(camera: Camera) -> None:
    camera.open_request("A cable between Ireland and France")
    camera.take("request", camera.panel("What happens next"))
    camera.open("To do")
    camera.follow("New request for change")
    camera.fill({"Title": "A cable between Spain and France"})
    camera.main.locator(".checklist .given", has_text="A title").wait_for()
    camera.take("request-form", camera.panel("What a complete request needs"))
    camera.open_request(BLOCKS)
    camera.follow("Preview the effect")
    camera.take("preview", camera.main.locator("tbody tr").nth(2))


def decision_body(camera: Camera) -> None:
    camera.open("Ballots")
    camera.take("ballot", camera.main.locator("ol > li").nth(1))


def regulator(camera: Camera) -> None:
    camera.open("Monitoring")
    camera.take("monitoring", camera.main.locator(".chart").first)
    camera.open("Publishing")
    camera.take("compliance", camera.main.locator("tbody tr").nth(4))
    camera.open("Ballots")
    camera.follow("See the evidence", "Method", "Every run, with its inputs")
    camera.page.goto(camera.main.locator("tbody a").first.get_attribute("href") or "")
    camera.take("run", camera.panel("Record"))


def public(camera: Camera) -> None:
    camera.take("news", camera.panel("Choose your zone"))
    camera.page.goto("/public/zones/de-lu/")
    camera.take("zone", camera.panel("Decided, and coming"))
    camera.page.goto("/public/projections/")
    camera.follow("An offshore bidding zone at Bornholm")
    camera.page.goto(camera.main.locator("a[href$='/reports/1/']").first.get_attribute("href") or "")
    camera.take("decision", camera.main.locator(".finding"))


def administrator(camera: Camera) -> None:
    camera.open("Set-up")
    camera.take("parties", camera.main.locator(".rows > li").nth(2))
    camera.open("People")
    camera.take("people", camera.main.locator("tbody tr").nth(3))
    camera.open("Settings")
    camera.take("settings", camera.main.locator(".panel").nth(1))


def ask_for_a_cable(camera: Camera) -> None:
    """In a window so far ahead that the demo has no other request in it."""
    camera.follow("New request for change")
    texts = ("General description", "Technical requirement", "Anticipated usage", "Estimated impact", "Effect on other")
    camera.fill(dict.fromkeys((*texts, "Risk assessment"), "A made-up example."))
    camera.fill({"Title": CABLE, "Bidding zones": "ES, FR", "Expected go-live date": f"{TODAY.year + 4}-01-01"})
    camera.field("Change the topology").check()
    camera.field("Cost category").select_option(index=1)
    camera.press("Add a line")
    camera.field("From zone").select_option("ES")
    camera.field("To zone").select_option("FR")
    camera.fill({"Capacity there": "2000", "Capacity back": "2000"})
    camera.press("Submit the request")


def assess_the_cable(camera: Camera) -> None:
    """On a European day, since the demo's own days are far smaller."""
    day = TODAY.replace(day=1) - timedelta(days=20)
    session = encode_session(generate_session(day, 0, EUROPE))
    camera.open("Monitoring", "Market data")
    camera.follow("Import market data")
    camera.field("Files").set_input_files({"name": f"{day}.json", "mimeType": "application/json", "buffer": session})
    camera.fill({"Data set": EUROPEAN_DAY})
    camera.field("The data is made up").check()
    camera.press("Upload data")
    camera.reload_until(camera.main.get_by_role("button", name="Confirm the import"))
    camera.press("Confirm the import")
    camera.main.get_by_text("Sessions added").first.wait_for(timeout=5 * MINUTE)
    camera.open_window_of(CABLE)
    camera.follow("Assess the window")
    camera.field(EUROPEAN_DAY).check()
    camera.press("Start the assessment")


def readme(camera: Camera) -> None:
    camera.open_window_of(CABLE)
    camera.reload_until(camera.main.get_by_role("link", name="See the assessment"))
    camera.follow("See the assessment")
    camera.page.goto(f"{camera.page.url}effects/")
    camera.reload_until(camera.main.get_by_role("region", name="Map"))
    finding = camera.main.locator(".lead-panel")
    camera.take("assessment", finding, finding)


STEPS = (
    (secretariat, "secretariat"),
    (staff, "nemo-staff"),
    (decision_body, "nemo-voter"),
    (regulator, "regulator"),
    (public, ""),
    (administrator, "secretariat"),
    (ask_for_a_cable, "tso-staff"),
    (assess_the_cable, "secretariat"),
    (readme, "regulator"),
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--port", type=int, default=8000, help="the demo's")
    parser.add_argument("--only", nargs="+", choices=[step.__name__ for step, _ in STEPS], help="take just these steps")
    options = parser.parse_args()
    address = f"http://127.0.0.1:{options.port}"
    if not shutil.which("pngquant"):
        parser.error("install pngquant, which makes the pictures small")
    with sync_playwright() as playwright:
        try:
            browser = playwright.chromium.launch(executable_path=shutil.which(os.environ.get("CHROMIUM", "chromium")))
            for step, username in STEPS:
                if not options.only or step.__name__ in options.only:
                    step(Camera(browser, address, username))
        except Error as error:
            parser.exit(1, f"error: {error.message}\nThis needs Chromium, and a fresh demo at {address}.\n")


if __name__ == "__main__":
    main()
