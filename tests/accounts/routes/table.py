"""Reads `table.txt`, and finds the routes that it must cover."""

import re
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from django.urls import URLResolver, get_resolver, is_valid_path

ROLES = ("public", "staff", "voter", "rival", "secretariat", "regulator")


class Call(NamedTuple):
    method: str  # or "action", for an action's page
    path: str
    allowed: frozenset


def calls(names):
    return [call._replace(path=call.path.format_map(names)) for call in _as_written()]


def _as_written():
    allowed = frozenset()
    for line in Path(__file__).with_suffix(".txt").read_text().splitlines():
        if line.startswith("["):
            allowed = frozenset(line.strip("[]").split())
            assert allowed <= set(ROLES), line
        elif line.startswith("do "):
            _, subjects, *slugs = line.split()
            for subject in _alternatives(subjects):
                for slug in slugs:
                    yield Call("action", f"{subject}{'do/' if '{' in subject else ''}{slug}/", allowed)
                    yield Call("POST", f"/api/v1{subject}{slug}/", allowed)
        elif line and not line.startswith("#"):
            method, _, paths = line.rpartition(" ")
            yield from (Call(method or "GET", path, allowed) for path in _alternatives(paths))


def _alternatives(text):
    if not (group := re.search(r"\(([^()]*)\)", text)):
        return [text]
    texts = [text[: group.start()] + each + text[group.end() :] for each in group[1].split("|")]
    return list(dict.fromkeys(path for each in texts for path in _alternatives(each)))


def routes(patterns=None, prefix=""):
    """Each route with what tells its uses apart: an action's slug, or an API method."""
    for entry in get_resolver().url_patterns if patterns is None else patterns:
        route = prefix + str(entry.pattern).removeprefix("^")
        if isinstance(entry, URLResolver):
            yield from routes(entry.url_patterns, route)
        elif place := entry.default_args.get("place"):
            yield from ((route, action.slug) for action in place.actions)
        elif api_view := getattr(entry.callback, "cls", None):
            methods = getattr(entry.callback, "actions", None) or api_view().allowed_methods
            yield from ((route, method.upper()) for method in methods if method.upper() not in ("HEAD", "OPTIONS"))
        else:
            yield route, ""


def gaps():
    """Where the table and the routes disagree."""
    covered = defaultdict(set)
    for call in calls(defaultdict(lambda: 1)):
        if match := is_valid_path(call.path):
            covered[match.route] |= {"", match.kwargs["slug"] if call.method == "action" else call.method}
        else:
            yield f"table.txt has {call.path}, which is no route"
    for route, use in dict.fromkeys(routes()):
        if use not in covered[route]:
            yield f"table.txt does not say who may use /{route} {use}"
