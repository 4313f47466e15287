"""Retake the manual's pictures from a running demo. It assesses the demo's open window, if nobody has yet."""

import argparse
import os
import shutil
import subprocess
from pathlib import Path

from playwright.sync_api import Browser, Error, Locator, sync_playwright

from changegate.demo.accounts import PASSWORD

IMAGES = Path(__file__).parent / "images"
WIDTH, MARGIN = 1200, 10
MINUTE = 60_000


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


def staff(camera: Camera) -> None:
    while camera.page.get_by_text("still filling in").count():
        camera.page.wait_for_timeout(5_000)
        camera.page.reload()
    camera.follow("Twice the block orders in Germany")
    camera.take("request", camera.panel("What happens next"))
    camera.open("To do")
    camera.follow("New request for change")
    camera.main.get_by_label("Title").fill("A cable between Spain and France")
    camera.main.locator(".checklist .given", has_text="A title").wait_for()
    camera.take("request-form", camera.panel("What a complete request needs"))
    camera.open("To do")
    camera.follow("Twice the block orders in Germany", "Preview the effect")
    camera.take("preview", camera.main.locator(".panel").last)


def secretariat(camera: Camera) -> None:
    camera.take("work-queue", camera.panel("Work queue").locator("li").nth(4))
    camera.open("Requests")
    camera.follow("Twice the block orders in Germany")
    camera.page.goto(camera.panel("Window and deadlines").get_by_role("link").first.get_attribute("href") or "")
    if camera.main.get_by_role("link", name="Combined assessment").count():
        camera.follow("Combined assessment")
    else:
        camera.follow("Assess the window")
        camera.press("Start the assessment")
    camera.main.get_by_text("These are proposals").wait_for(timeout=20 * MINUTE)
    camera.take("assessment", camera.main.locator(".opening"), camera.page.get_by_role("banner"))
    camera.page.goto(camera.main.locator(".eyebrow a").get_attribute("href") or "")
    camera.take("proposals", camera.main.locator(".opening"))


def decision_body(camera: Camera) -> None:
    camera.open("Ballots")
    camera.take("ballot", camera.main.locator("ol > li").nth(1))
    camera.follow("See the evidence", "Performance")
    camera.take("sets", camera.panel("One by one"), camera.panel("One by one"))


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
    camera.open("Requests")
    camera.take("register", camera.main.locator(".rows > li").nth(3))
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
    camera.take("settings", camera.main.locator(".panel").first)


GUIDES = (
    (staff, "nemo-staff"),
    (secretariat, "secretariat"),
    (decision_body, "nemo-voter"),
    (regulator, "regulator"),
    (public, ""),
    (administrator, "secretariat"),
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--port", type=int, default=8000, help="the demo's")
    address = f"http://127.0.0.1:{parser.parse_args().port}"
    if not shutil.which("pngquant"):
        parser.error("install pngquant, which makes the pictures small")
    with sync_playwright() as playwright:
        try:
            browser = playwright.chromium.launch(executable_path=shutil.which(os.environ.get("CHROMIUM", "chromium")))
            for pictures, username in GUIDES:
                pictures(Camera(browser, address, username))
        except Error as error:
            parser.exit(1, f"error: {error.message}\nThis needs Chromium, and a fresh demo at {address}.\n")


if __name__ == "__main__":
    main()
