"""Ways to spoil good input. The same seed always spoils it in the same way."""

import copy
import json
import os
import random
import re
import traceback
from pathlib import Path

# More rounds, or another seed, explore further than `make test` has time for.
ROUNDS = int(os.environ.get("CHANGEGATE_TEST_ROUNDS", 1))
SEED = os.environ.get("CHANGEGATE_TEST_SEED", "0")
ROOT = str(Path(__file__).parents[2])

NUMBERS = [
    *("0", "-1", "-0", "0.5", "1e-320", "1e308", "1e999", "1e-99999999", "1e99999999", "NaN", "sNaN", "inf", "-inf"),
    *("1/0", "²", "٣", "1_0", "0x10", "32768", str(2**31), str(2**63), str(-(2**63) - 1), "9" * 30, "9" * 5_000),
]
DAYS = ["0001-01-01", "9999-12-31", "2000-01-01", "2099-12-31", "2027-02-30", "2027-W01-1", "9999", "0001", "0000"]
WORDS = [
    *("", " ", "\0", "a\0b", "a\r\nBcc: b", "\x1b[2J\x7f\x85", "\u202e\uffff\u2028", "😀" * 40, "\u00df\u0130" * 50),
    *("{0}{x}%s%(y)d", '"><b>{{ 1 }}', "#panic() $ \\", "=1+1", "../..", "null", "[]", "a@b", "http://[", "-"),
    *("x" * 100, "x" * 200, "x" * 301, "word " * 4_000, "x" * 20_001),
]
TEXTS = NUMBERS + DAYS + WORDS
VALUES = [
    *(None, True, False, 0, -1, 1, 0.5, 100, 1e7, 1e-320, 1e308, 2**31, 2**63, 10**400, float("nan"), float("inf")),
    *([], {}, [[]], [None], [{}], [1, "a"], ["\0"], [10**30], {"a": 1}, {"\0": 1}, "\ud800", "a\0b", ""),
    *(json.loads("[" * depth + "]" * depth) for depth in (40, 400)),
]
PATCHES = [b"\0", b"\xff", b'"', b"\n", b"\r", b",", b";", b"-", b"{", b"[" * 5_000, b"\xed\xa0\x80", b"\\ud800"]
WORD = re.compile(rb"[\w.:-]+")


def dice_for(name):
    """Each thing has its own, so that adding one does not change what the others get."""
    return random.Random(f"{SEED} {name}")


def any_value(dice):
    return dice.choice(dice.choice([VALUES, TEXTS]))


def text_like(good, dice):
    """Half of the time of the same kind as the good one, which takes it further into the code."""
    kind = DAYS if re.fullmatch(r"\d{4}(-\d\d-\d\d)?", good) else NUMBERS if re.fullmatch(r"[\d.-]+", good) else WORDS
    return dice.choice(dice.choice([kind, TEXTS]))


def spoil_json(value, dice):
    """One value within it is replaced, left out, or given twice."""
    if not (isinstance(value, dict | list) and value) or dice.random() < 0.08:
        return any_value(dice)
    value, key = copy.copy(value), dice.choice(list(value) if isinstance(value, dict) else range(len(value)))
    if (chance := dice.random()) < 0.05:
        del value[key]
    elif chance < 0.1 and isinstance(value, list):
        value.append(value[key])
    else:
        value[key] = spoil_json(value[key], dice)
    return value


def spoil_bytes(content, dice):
    at = dice.randrange(len(content))
    match dice.choice(["cut", "flip", "flip", "insert", "drop", "repeat", "word", "word", "word", "word"]):
        case "cut":
            return content[:at]
        case "flip":
            return content[:at] + bytes([content[at] ^ 1 << dice.randrange(8)]) + content[at + 1 :]
        case "insert":
            return content[:at] + dice.choice(PATCHES) + content[at:]
        case "drop":
            return content[:at] + content[at + dice.randrange(1, 60) :]
        case "repeat":
            return content[:at] + content[dice.randrange(at + 1) :]
    word = WORD.search(content, at) or re.match(rb".", content, re.DOTALL)
    return content[: word.start()] + text_like(word[0].decode("latin-1"), dice).encode() + content[word.end() :]


class Crashes(dict):
    """One example for each place in our code, so that a run tells of all of them."""

    def add(self, error, given):
        frames = traceback.extract_tb(error.__traceback__)
        ours = [each for each in frames if each.filename.startswith(ROOT) and "site-packages" not in each.filename]
        place = (ours or frames)[-1]
        where = f"{type(error).__name__} at {place.filename.removeprefix(ROOT)}:{place.lineno}, in {frames[-1].name}"
        self.setdefault(where, f"{error!s:.200}\n    {shorten(given)}")

    def __str__(self):
        return "\n".join(f"{where}: {example}" for where, example in self.items())


def shorten(given):
    return re.sub(r"(.{1,5}?)\1{20,}", r"\1\1\1…", ascii(given))[:600]
