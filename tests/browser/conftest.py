import os
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.visitor import Visitor

# The browser must not reach for anything but the test server.
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture(scope="package")
def chromium():
    with sync_playwright() as playwright:
        names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
        path = next(filter(None, map(shutil.which, names)), playwright.chromium.executable_path)
        if not Path(path).exists():
            pytest.skip("install Chromium, or run `.venv/bin/playwright install chromium`")
        expect.set_options(timeout=20_000)
        with pytest.MonkeyPatch.context() as patch:
            # Playwright runs an event loop in this thread, which Django would take for async code.
            patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "true")
            yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def visit(chromium, live_server, live_world):
    """Opens a browser of their own for a person, or for the public. Any script or server error fails the test."""
    visitors = []

    def visit(user=None, **options):
        context = chromium.new_context(base_url=live_server.url, **options)
        cookies = live_world.client(user).cookies  # the sign-in page has tests of its own
        context.add_cookies([{"name": name, "value": cookies[name].value, "url": live_server.url} for name in cookies])
        visitors.append(Visitor(context))
        return visitors[-1]

    yield visit
    for visitor in visitors:
        visitor.page.context.close()
    assert [error for visitor in visitors for error in visitor.errors] == []
