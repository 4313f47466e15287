"""Reads all that can be had with no login: every open route of the URLconf, and every link that they lead to."""

import re
from html import unescape
from io import BytesIO
from itertools import product
from urllib.parse import urljoin, urlsplit
from zipfile import ZipFile

from django.conf import settings
from django.test import Client
from django.urls import URLResolver, get_resolver
from django.utils.regex_helper import normalize
from pypdf import PdfReader
from rest_framework.permissions import AllowAny

# It takes seconds to build, and is made from the code alone.
SCHEMA = "/api/schema/"


def open_routes(patterns=None, route="", template="/", names=()):
    """Each as Django names it, with a format string for its path and the names of its parameters."""
    for entry in get_resolver().url_patterns if patterns is None else patterns:
        text, own = normalize(entry.pattern.regex.pattern)[0]
        found = (route + str(entry.pattern).removeprefix("^"), template + text, (*names, *own))
        if isinstance(entry, URLResolver):
            yield from open_routes(entry.url_patterns, *found)
        elif _is_open(entry.callback) and found[1] != SCHEMA:
            yield found


def _is_open(view):
    if api_view := getattr(view, "cls", None):
        return all(permission is AllowAny for permission in api_view.permission_classes)
    return not getattr(view, "login_required", True)


def text_of(content):
    if content.startswith(b"%PDF"):
        reader = PdfReader(BytesIO(content))
        return " ".join(" ".join([reader.metadata.title, *(page.extract_text() for page in reader.pages)]).split())
    if content.startswith(b"PK"):
        with ZipFile(BytesIO(content)) as archive:
            return " ".join(archive.read(name).decode() for name in archive.namelist())
    return content.decode().replace("\r\n ", "")  # a calendar folds its long lines


def read(path, client=None):
    response = (client or Client()).get(path)
    assert response.status_code == 200, path
    return text_of(response.getvalue())


class Crawl:
    """`pages` has each path's headers and text, and `routes` those that answered. A link that fails is an error."""

    def __init__(self, *paths, skipping=()):
        self.pages, self.routes, self.client, self.skipped = {}, set(), Client(), ("/static/", SCHEMA, *skipping)
        self.follow(*paths)

    def follow(self, *paths):
        queue = list(paths)
        while queue:
            if (path := queue.pop()) not in self.pages and not path.startswith(self.skipped):
                assert self._get(path) == 200, path
                queue += self._links(path)

    def guess(self, values):
        """Try every open route, with every combination of these values of its parameters. Any other parameter is 1."""
        for _, template, names in open_routes():
            for chosen in product(*(values.get(name, ["1"]) for name in names)):
                path = template % dict(zip(names, chosen, strict=True))
                if path not in self.pages and self._get(path) == 200:
                    self.follow(*self._links(path))

    def _get(self, path):
        response = self.client.get(path)
        assert response.status_code != 500, path
        self.pages[path] = f"{response.headers} {text_of(response.getvalue())}"
        if response.status_code == 200:
            self.routes.add(response.resolver_match.route)
        return response.status_code

    def _links(self, path):
        text = self.pages[path].replace(settings.SITE_URL, "")
        if "schemas.openxmlformats" in text:
            return []
        links = re.findall(r'href="([^"]+)"', text) + re.findall(r'"(/(?:public|api)/[^"]*)"', text.partition("<")[0])
        return [urljoin(path, unescape(link)).partition("#")[0] for link in links if not urlsplit(link).netloc]

    def naming(self, *secrets):
        """The paths that give one of these, however it is spaced."""
        squeezed = {path: re.sub(r"[\W_]", "", text).lower() for path, text in self.pages.items()}
        wanted = [re.sub(r"[\W_]", "", secret).lower() for secret in secrets]
        return [path for path, text in squeezed.items() if any(secret in text for secret in wanted)]
