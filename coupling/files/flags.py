"""The flags by which a user states what a file leaves ambiguous."""

import re
from argparse import ArgumentParser

from coupling.files.tabular.conventions import DATE_ORDERS, DECIMAL_MARKS
from coupling.files.text import CODE_PAGES

FLAGS = {"order of dates": "--date-order", "decimal mark": "--decimal-mark", "code page": "--code-page"}


def add_convention_flags(parser: ArgumentParser) -> None:
    parser.add_argument("--date-order", choices=DATE_ORDERS, default="", help="where 01/02/2027 is in doubt")
    parser.add_argument("--decimal-mark", choices=DECIMAL_MARKS, default="", help="where 1.500 is in doubt")
    parser.add_argument("--code-page", choices=CODE_PAGES, default="", help="of every text file (default: detected)")


def with_flags(text: str) -> str:
    """Where a message asks for something to be stated, name the flag."""
    return re.sub(rf"[Ss]tate the ({'|'.join(FLAGS)})", lambda asked: f"{asked[0]} with {FLAGS[asked[1]]}", text)
