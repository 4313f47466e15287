"""What a file is, by its first lines and its name."""

import re
from contextlib import suppress
from datetime import date

from coupling.files.jao.reading import IN_JSON
from coupling.files.omie import bids, prices, results
from coupling.files.session_reader import SUFFIXES

SESSION, CAB, DET, PRICES = "session", "OMIE's orders (CAB)", "OMIE's steps (DET)", "OMIE's prices"
STREAM, RESULTS = "event stream", "OMIE's results"
OF_A_STREAM = re.compile(r'"format"\s*:\s*"events/')
DAY_IN_NAME = re.compile(r"(?<!\d)(20\d\d)-?(\d\d)-?(\d\d)(?!\d)[^/]*$")
VERSION_IN_NAME = re.compile(r"\d{8}\.(\d{1,3})(\.\w+)?$")


def kind_of(name: str, text: str) -> str:
    """Empty for a table, whose header will tell."""
    head = text[:2_000]
    first_line = next((line for line in re.split(r"[\r\n]", head) if line.strip()), "")
    if OF_A_STREAM.search(first_line):
        return STREAM
    if IN_JSON.match(head):
        return ""
    if re.match(r'\s*(\{|\[\s*[\[\]{"])', head) or name.lower().endswith(SUFFIXES):
        return SESSION
    if results.TITLE.search(head):
        return RESULTS
    if prices.TITLE.search(head):
        return PRICES
    shapes = {DET: bids.STEP_LAYOUTS, CAB: bids.ORDER_LAYOUTS}
    by_name = re.search(r"(?:^|/)(?:(cab)|det)_\d{8}\.\d+$", name, re.IGNORECASE)
    fallback = "" if not by_name or not first_line else CAB if by_name[1] else DET
    return next(
        (kind for kind, layouts in shapes.items() for each in layouts if each.shape.match(first_line)), fallback
    )


def day_in(name: str) -> date | None:
    with suppress(ValueError):
        if match := DAY_IN_NAME.search(name):
            return date(*map(int, match.groups()))
    return None


def version(name: str) -> int:
    return int(match[1]) if (match := VERSION_IN_NAME.search(name)) else 0
