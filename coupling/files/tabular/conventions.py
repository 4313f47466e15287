"""What a file may leave ambiguous, and its user can state."""

from dataclasses import dataclass

DATE_ORDERS = {"dmy": "Day first: 31/12/2027", "mdy": "Month first: 12/31/2027", "ymd": "Year first: 27/12/31"}
DECIMAL_MARKS = {"point": "Point: 1,500.25", "comma": "Comma: 1.500,25"}


@dataclass(frozen=True)
class Conventions:
    """Each is a key of its list above, or empty to go by the evidence in the file."""

    date_order: str = ""
    decimal_mark: str = ""
    code_page: str = ""


UNSTATED = Conventions()


class DoubtError(ValueError):
    """A cell could be read in two ways. One answer resolves all such cells, so only the first is reported."""
