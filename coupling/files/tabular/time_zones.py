"""Time zones as headings and cells name them."""

import re
from datetime import timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, available_timezones

from coupling.session import MARKET_TIME

EASTERN, WESTERN = ZoneInfo("Europe/Athens"), ZoneInfo("Europe/Lisbon")
WINTER = dict.fromkeys(("cet", "mez"), MARKET_TIME) | {"eet": EASTERN, "wet": WESTERN}
SUMMER = dict.fromkeys(("cest", "mesz"), MARKET_TIME) | {"eest": EASTERN, "west": WESTERN, "bst": WESTERN}
IN_WORDS = {"central": MARKET_TIME, "eastern": EASTERN, "western": WESTERN}

OFFSET = r"(?:0?\d|1[0-4])(?::?(?:00|30|45))?"
# Patterns for lower case. A mark follows a time of day, and a name stands in a heading.
MARK = rf"(?:utc|gmt)(?: ?[+-] ?{OFFSET})?|\+{OFFSET}|z|{'|'.join(WINTER | SUMMER)}"
NAME = rf"(?:europe|atlantic)/[a-z]+|(?:{'|'.join(IN_WORDS)}) european(?: summer)?(?: time)?|{MARK}"


def named(name: str) -> tzinfo:
    """CET and the like follow the summer's change of clocks. UTC and offsets do not."""
    if zone := (WINTER | SUMMER | IN_WORDS).get(name.split()[0]):
        return zone
    if "/" in name:
        if name.title() not in available_timezones():
            raise ValueError(f"there is no time zone '{name.title()}'")
        return ZoneInfo(name.title())
    offset = re.search(r"([+-]) ?(\d\d?):?(\d\d)?$", name)
    sign, hours, minutes = offset.groups("0") if offset else ("+", "0", "0")
    return timezone(timedelta(hours=int(sign + hours), minutes=int(sign + minutes)))


def in_summer(mark: str) -> bool | None:
    """What tells the two runs of a long day's repeated hour apart. A and B are the first and the second."""
    return True if mark in (*SUMMER, "a") else False if mark in (*WINTER, "b") else None
