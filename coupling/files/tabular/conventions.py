"""What a file may leave open, and its user can state."""

from dataclasses import dataclass

DATE_ORDERS = {"dmy": "Day first: 31/12/2027", "mdy": "Month first: 12/31/2027", "ymd": "Year first: 27/12/31"}
DECIMAL_MARKS = {"point": "Point: 1,500.25", "comma": "Comma: 1.500,25"}
CODE_PAGES = {
    "cp1252": "Western European (Windows-1252)",
    "cp1250": "Central European (Windows-1250)",
    "cp1251": "Cyrillic (Windows-1251)",
    "cp1253": "Greek (Windows-1253)",
    "cp1254": "Turkish (Windows-1254)",
    "cp1257": "Baltic (Windows-1257)",
    "iso8859-2": "Central European (ISO 8859-2)",
    "cp850": "Western European (DOS)",
    "mac-roman": "Western European (Macintosh)",
}


@dataclass(frozen=True)
class Conventions:
    """Each is a key of its list above, or empty to go by the evidence in the file."""

    date_order: str = ""
    decimal_mark: str = ""
    code_page: str = ""


UNSTATED = Conventions()
