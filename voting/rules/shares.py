"""A share of a vote as people write it. It is kept as an exact fraction."""

import re
import unicodedata
from fractions import Fraction
from typing import NamedTuple

FINEST = 10**9  # of a share's denominator
FRACTION = r"(?:(\d{1,3}) )?(\d{1,9}) ?/ ?([1-9]\d{0,9})"
DECIMAL = r"((?:\d{1,4}(?:[.,]\d{0,20})?|[.,]\d{1,20})(?:[eE][+-]?0?\d)?)"
NUMBER = re.compile(f"{FRACTION}|{DECIMAL}", re.ASCII)


class Written(NamedTuple):
    number: Fraction
    percent: bool  # it has the sign

    @property
    def share(self) -> Fraction:
        return self.number / 100 if self.percent else self.number


def read_share(text: str) -> Written:
    """Such as 1, 0.25, 0,25, 1/3, ½ or 33 1/3 %. No share has thousands, so either mark is the decimal one."""
    spaced = re.sub(r"(?<=\d)(?=[¼-¾⅐-⅞])", " ", text)
    plain = " ".join(unicodedata.normalize("NFKC", spaced).replace("\u2044", "/").split())
    if not (found := NUMBER.fullmatch(plain.removeprefix("+").removesuffix("%").strip())):
        raise ValueError(f"expected a share such as 1, 0.25 or 1/3, found '{text:.40}'")
    whole, above, below, decimal = found.groups()
    number = _exact(decimal) if decimal else int(whole or 0) + Fraction(int(above), int(below))
    written = Written(number, plain.endswith("%"))
    if written.share.denominator > FINEST:
        raise ValueError(f"'{text:.40}' has too many decimals. Write it as a fraction, such as 1/3")
    return written


def _exact(decimal: str) -> Fraction:
    """A spreadsheet stores =1/3 with fifteen digits, which we read as a third. 0.333 stays 0.333."""
    number = Fraction(decimal.replace(",", "."))
    simple = number.limit_denominator(10_000)
    return simple if abs(simple - number) <= number / 10**12 else number
