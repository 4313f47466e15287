"""From bytes to text. Every reader of users' files does it here."""

import codecs
import re
from typing import NamedTuple

import chardet

from coupling.errors import InputError

WINDOWS_PAGES = {
    "cp1252": "Western European (Windows-1252)",
    "cp1250": "Central European (Windows-1250)",
    "cp1251": "Cyrillic (Windows-1251)",
    "cp1253": "Greek (Windows-1253)",
    "cp1254": "Turkish (Windows-1254)",
    "cp1257": "Baltic (Windows-1257)",
}
CODE_PAGES = {
    "utf-8": "Unicode (UTF-8)",
    **WINDOWS_PAGES,
    "iso8859-2": "Central European (ISO 8859-2)",
    "cp850": "Western European (DOS)",
    "mac-roman": "Western European (Macintosh)",
}
NOT_TEXT = "is not text, or holds control characters"
UNICODE = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be")


class Decoded(NamedTuple):
    text: str
    guess: str = ""  # the code page, where it was detected. No file says which one it is in

    @property
    def note(self) -> str:
        """Shows the user a word that depends on the guess."""
        if not self.guess or not (first := re.search(r"[^\x00-\x7f]", self.text)):
            return ""
        before, after = self.text[max(first.start() - 20, 0) : first.start()], self.text[first.start() :][:20]
        word = re.split(r'[\s",;|]', before)[-1] + re.split(r'[\s",;|]', after)[0]
        return f"was read as {CODE_PAGES[self.guess]}. If '{word}' is wrong, state the code page"


def encoding_of(content: bytes, code_page: str = "") -> str:
    """The code page that the user stated, or else the one that chardet finds. `content` may be a file's beginning."""
    among = (*UNICODE, *WINDOWS_PAGES)
    found = code_page or chardet.detect(content, include_encodings=among, max_bytes=len(content) + 1)["encoding"]
    if not found:
        raise InputError(NOT_TEXT)
    return codecs.lookup(found).name.replace("ascii", "utf-8")


def decode(content: bytes, code_page: str = "") -> Decoded:
    encoding = encoding_of(content, code_page)
    try:
        text = content.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        raise undecodable(encoding, content.count(b"\n", 0, error.start) + 1) from None
    return Decoded(text, encoding if encoding in WINDOWS_PAGES and not code_page else "")


def undecodable(encoding: str, line: int = 0) -> InputError:
    cause = f"is not text in {CODE_PAGES.get(encoding, encoding.upper())}. Save the file as UTF-8"
    return InputError(cause, field=f"line {line}" if line else "")
