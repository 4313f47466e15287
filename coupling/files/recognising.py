"""What a file is, by its first lines and its name."""

import re
from contextlib import suppress
from datetime import date

from coupling.errors import InputError
from coupling.files.omie import bids, prices
from coupling.files.session_reader import SUFFIXES

SESSION, CAB, DET, PRICES = "session", "OMIE's orders (CAB)", "OMIE's steps (DET)", "OMIE's prices"
STREAM = "event stream"
OF_A_STREAM = re.compile(r'"format"\s*:\s*"events/')
NOT_DATA = re.compile(r"(\.(pdf|docx?|md|html?|png|jpe?g)|(^|/)(readme|licen[cs]e|leeme)[^/]*)$", re.IGNORECASE)
DAY_IN_NAME = re.compile(r"(?<!\d)(20\d\d)-?(\d\d)-?(\d\d)(?!\d)[^/]*$")
VERSION_IN_NAME = re.compile(r"\d{8}\.(\d{1,3})(\.\w+)?$")


def kind_of(name: str, text: str) -> str:
    """Empty for a table, whose header will tell."""
    head = text[:2_000]
    first_line = next((line for line in re.split(r"[\r\n]", head) if line.strip()), "")
    if OF_A_STREAM.search(first_line):
        return STREAM
    if head.lstrip().startswith("{") or name.lower().endswith(SUFFIXES):
        return SESSION
    if bids.EARLIER_LINE.match(first_line):
        raise InputError("has the columns that OMIE used before March 2025, which cannot be read")
    if prices.TITLE.search(head):
        return PRICES
    shapes = {DET: bids.STEP_LINE, CAB: bids.ORDER_LINE}
    by_name = re.search(r"(?:^|/)(?:(cab)|det)_\d{8}\.\d+$", name, re.IGNORECASE)
    fallback = "" if not by_name or not first_line else CAB if by_name[1] else DET
    return next((kind for kind, shape in shapes.items() if shape.match(first_line)), fallback)


def day_in(name: str) -> date | None:
    with suppress(ValueError):
        if match := DAY_IN_NAME.search(name):
            return date(*map(int, match.groups()))
    return None


def version(name: str) -> int:
    return int(match[1]) if (match := VERSION_IN_NAME.search(name)) else 0
