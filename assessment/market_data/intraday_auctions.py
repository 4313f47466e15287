"""Which auction a session is of. A day has several intraday auctions, and a session file does not name its own."""

import re
from datetime import date, timedelta
from typing import NamedTuple

FROM_A_TABLE = re.compile(r"\(\d{4}-\d\d-\d\d (.+)\)$")  # how the reader names a session that it made of tables
IN_A_NAME = re.compile(r"(?<![a-z])IDA[ _-]?([1-9])(?!\d)", re.IGNORECASE)


class Auction(NamedTuple):
    """One of a day's intraday auctions, as far as it is known."""

    label: str
    first_minute: int | None

    def is_surely(self, other: "Auction") -> bool:
        return bool(self.label) and self.label == other.label

    def may_be(self, other: "Auction") -> bool:
        """IDA1 and IDA2 cover the same periods, so only a label tells them apart."""
        if self.label and other.label:
            return self.label == other.label
        return None in (self.first_minute, other.first_minute) or self.first_minute == other.first_minute


def label_in(name: str) -> str:
    """Such as IDA1: from a table's column of auctions, or else from the name of the file or its folder."""
    if stated := FROM_A_TABLE.search(name):
        label = re.sub(r"[\W_]", "", stated[1]).upper()[:30]
        return f"IDA{label}" if label.isdigit() else label
    numbers = set(IN_A_NAME.findall(name.rpartition("/")[2]) or IN_A_NAME.findall(name))
    return f"IDA{numbers.pop()}" if len(numbers) == 1 else ""


def is_yet_to_come(delivery_day: date, today: date) -> bool:
    """An auction is held on the day before delivery at the earliest."""
    return delivery_day > today + timedelta(days=1)
