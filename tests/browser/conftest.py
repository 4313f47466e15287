import os
import shutil
import threading
from pathlib import Path

import pytest
from django.core.signals import request_started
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
            yield playwright.chromium.launch(executable_path=path, args=[*QUIET, "--disable-gpu"])


@pytest.fixture
def answered(live_world):
    """Lets the server end its answers before the database is emptied: htmx may have asked just as a page closed."""
    threads = set()

    def note(**_):
        threads.add(threading.current_thread())

    request_started.connect(note)
    yield
    request_started.disconnect(note)
    for thread in threads - {threading.current_thread()}:
        thread.join(20)


@pytest.fixture
def visit(chromium, live_server, live_world, answered):
    """Opens a browser of their own for a person, or for the public. Any script or server error fails the test."""
    visitors = []

    def visit(user=None, **options):
        # With motion, each click would wait for a smooth scroll to end.
        context = chromium.new_context(base_url=live_server.url, reduced_motion="reduce", **options)
        cookies = live_world.client(user).cookies  # the sign-in page has tests of its own
        context.add_cookies([{"name": name, "value": cookies[name].value, "url": live_server.url} for name in cookies])
        visitors.append(Visitor(context))
        return visitors[-1]

    yield visit
    for visitor in visitors:
        visitor.page.context.close()
    assert [error for visitor in visitors for error in visitor.errors] == []
