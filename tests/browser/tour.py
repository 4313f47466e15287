"""Checks pages, and keeps count of the routes and templates that it has seen."""

from pathlib import Path
from urllib.parse import urlsplit

from django.conf import settings
from django.core.signals import request_started
from django.test.signals import template_rendered
from django.urls import is_valid_path

from tests.browser.accessibility import DESKTOP, NARROWEST, faults_of

SHAPES = """() => [...document.querySelectorAll("main *")].map(
    (each) => [each.parentNode.className, each.tagName, each.className, each.type].join()
)"""
POST = """([path, token, fields]) => {
    const form = Object.assign(document.createElement("form"), { method: "post", action: path });
    if (token) form.append(document.querySelector("[name=csrfmiddlewaretoken]").cloneNode());
    for (const [name, value] of fields) form.append(Object.assign(document.createElement("input"), { name, value }));
    document.body.appendChild(form).submit();
}"""


class Tour:
    def __init__(self, visit):
        self.visit, self.faults, self.routes, self.templates, self.shapes = visit, [], set(), set(), set()
        self.just_drawn = set()
        request_started.connect(self._on_request)
        template_rendered.connect(self._on_template)

    def _on_request(self, environ, **_):
        if environ.get("HTTP_SEC_FETCH_DEST") == "document":
            self.just_drawn = set()

    def _on_template(self, template, **_):
        self.just_drawn.add(template.name)

    def _on_console(self, line):
        # The browser also logs the status of an error page, which `open` checks.
        own_status = line.text.startswith("Failed to load resource") and line.location["url"] == line.page.url
        if line.type == "error" and not own_status:
            self.faults.append(f"{line.page.url}: {line.text}")

    def visitor(self, user=None):
        visitor = self.visit(user, viewport=NARROWEST)
        visitor.page.on("console", self._on_console)
        return visitor

    def open(self, visitor, path, status=200, **how):
        assert visitor.page.goto(path).status == status, path
        self.check(visitor, **how)

    def post(self, visitor, path, token=True, **fields):
        with visitor.page.expect_navigation() as navigation:
            visitor.page.evaluate(POST, [path, token, list(fields.items())])
        return navigation.value.status

    def check(self, visitor, generic=False):
        """At both widths, with all unfolded. A `generic` page gets one, and axe only if its markup is new."""
        page = visitor.page
        page.wait_for_load_state()
        page.evaluate("document.querySelectorAll('main details').forEach((each) => each.open = true)")
        page.wait_for_function("() => !document.querySelector('.chart:not(.drawn)')")
        found = faults_of(page, axe=not generic or not self.shapes.issuperset(page.evaluate(SHAPES)))
        if generic:
            self.shapes.update(page.evaluate(SHAPES))
        else:
            page.set_viewport_size(DESKTOP)
            found += faults_of(page)
            page.set_viewport_size(NARROWEST)
        path = urlsplit(page.url).path
        self.faults += [f"{path}: {fault}" for fault in dict.fromkeys(found)]
        self.templates |= self.just_drawn
        self.routes.add(use_of(path))

    def templates_not_seen(self):
        [folder] = map(Path, settings.TEMPLATES[0]["DIRS"])
        return sorted({str(file.relative_to(folder)) for file in folder.rglob("*.html")} - self.templates)


def use_of(path):
    """As `table.routes` names it."""
    match = is_valid_path(path)
    return match and (match.route, match.kwargs["slug"] if "place" in match.kwargs else "")
