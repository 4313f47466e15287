"""Dates as each order of day, month and year would have them."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta

from coupling.files.tabular.conventions import DATE_ORDERS, DoubtError
from coupling.session import MARKET_TIME

YEARS = range(1990, 2201)
SPREADSHEET_EPOCH = date(1899, 12, 30)
MONTHS = (
    "january february march april may june july august september october november december",
    "januar februar marz april mai juni juli august september oktober november dezember",
    "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
    "januari februari maart april mei juni juli augustus september oktober november december",
)
MONTH_NUMBERS = {
    name[:size]: number for names in MONTHS for number, name in enumerate(names.split(), 1) for size in (3, 4, 5, 10)
} | {"mrz": 3, "mrt": 3}
del MONTH_NUMBERS["jui"]  # juin, or juillet

WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +")
MIDNIGHT = re.compile(r"[ t]+(0?0[:.]00([:.]00(\.0+)?)?|12:00(:00)? ?am) ?(z|utc|cest|cet|[+-]\d\d(:?\d\d)?)?$")
PARTS = re.compile(r"(\d{1,4}|[a-z]+)(?:st|nd|rd|th)?[-/., ]+(\d{1,2}|[a-z]+)(?:st|nd|rd|th)?[-/., ]+(\d{1,4})\.?")


def with_format(text: str, epoch: date) -> str:
    """A spreadsheet's date that has lost its format counts days from the workbook's epoch. Other text is kept."""
    if not re.fullmatch(r"[3-7]\d{4}([.,]\d+)?", text):
        return text
    seconds = float(text.replace(",", ".")) * 86_400
    return (datetime.combine(epoch, time()) + timedelta(minutes=round(seconds / 60))).isoformat()


def readings(text: str) -> dict[str, date]:
    """The day under each order that allows this spelling. One that needs no order is the same under all."""
    bare = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text.lower()))
    bare = MIDNIGHT.sub("", WEEKDAY.sub("", bare)).replace(" de ", " ")
    if day := _evident(bare):
        return dict.fromkeys(DATE_ORDERS, day) if day.year in YEARS else {}
    match = PARTS.fullmatch(bare)
    if not match:
        return {}
    parts, found = match.groups(), {}
    named = any(part.isalpha() for part in parts)
    for order in DATE_ORDERS:
        year, month, number = (parts[order.index(letter)] for letter in "ymd")
        if len(year) in (2, 4) and not (named and order == "ymd" and len(year) == 2):
            with suppress(ValueError):
                full_year = int(year) + (2000 if len(year) == 2 else 0)
                day = date(full_year, MONTH_NUMBERS.get(month) or int(month), int(number))
                if day.year in YEARS:
                    found[order] = day
    if found and (named or len(parts[0]) == 4):
        return dict.fromkeys(DATE_ORDERS, next(iter(found.values())))
    return found


def _evident(text: str) -> date | None:
    with suppress(ValueError, OverflowError):
        moment = datetime.fromisoformat(text.upper())
        moment = moment.astimezone(MARKET_TIME) if moment.tzinfo else moment
        if (moment.hour, moment.minute) == (0, 0) and "w" not in text:
            return moment.date()
    return None


def orders_possible(texts: Iterable[str]) -> set[str]:
    """The orders under which every date here can be read."""
    return set(DATE_ORDERS).intersection(*(found for text in texts if (found := readings(text))))


def parse(text: str, stated: str, possible: set[str]) -> date:
    found = readings(text)
    if not found:
        raise ValueError(f"expected a day such as 2027-03-31, found '{text:.40}'")
    if stated and stated not in found:
        raise ValueError(f"'{text}' is not a date in the order that was stated ({DATE_ORDERS[stated].lower()})")
    if stated:
        return found[stated]
    days = sorted({day for order, day in found.items() if order in (possible or found)})
    if len(days) == 1:
        return days[0]
    why = "no other date in the table shows which" if possible else "the table's dates are in more than one order"
    choices = " or ".join(f"{day.day} {day:%B %Y}" for day in days)
    raise DoubtError(f"'{text}' could be {choices}, and {why}. State the order of dates")
