"""From bytes as people save them to a typed JSON document. Every reader starts here."""

import gzip
import io
import json
import re
import zlib
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, TypeVar

import msgspec

from coupling import limits
from coupling.errors import InputError
from coupling.files.allowed import allowed_values
from coupling.files.text import decode

Document = TypeVar("Document")

ZIP_MARK = b"PK\x03\x04"
GZIP_MARK = b"\x1f\x8b"
UNMEASURED_BYTES = 32 * limits.MEGABYTE  # a European day is half of it

_NUMBERS = r"\[\s*[-0-9][^\]]*\]"
# A field's list of numbers, or list of such lists. A quotation mark that follows a letter can only end a text.
FIELD_OF_NUMBERS = re.compile(rf'":(?<=[a-z]":)\s*(?:{_NUMBERS}|\[(?:\s*{_NUMBERS}\s*,?)++\s*\])')

# msgspec speaks of Python's types; our users wrote JSON.
PLAIN_WORDS = (
    (r"Object missing required field `(.*)`", r"the field '\1' is missing"),
    (r"Object contains unknown field `(.*)`", r"unknown field '\1'"),
    (r"Expected `str` matching regex .*", "must not contain control characters"),
    (r"Expected `float` that's a multiple of 1.0", "expected a whole number"),
    (r"Invalid RFC3339 encoded date", "expected a date such as 2027-03-31"),
    (r"Invalid (enum )?value", "unknown value"),
    (r"^Expected", "expected"),
    (r" \| null`", "`"),
    (r"`(float|int)`", "a number"),
    (r"`str`", "text"),
    (r"`array`", "a list"),
    (r"`object`", "an object"),
    (r"`bool`", "true or false"),
    (r"`", ""),
    (r">= (\S+?)(\.0)?$", r"of at least \1"),
    (r"<= (\S+?)(\.0)?$", r"of at most \1"),
    (r"> (\S+?)(\.0)?$", r"above \1"),
    (r"< (\S+?)(\.0)?$", r"below \1"),
    (r"of length of", "with a length of"),
)


@contextmanager
def naming(file: str | Path) -> Iterator[None]:
    """Add the file's name to any input error raised inside."""
    try:
        yield
    except InputError as error:
        raise error.in_file(str(file)) from None


@contextmanager
def opened(path: str | Path) -> Iterator[IO[bytes]]:
    """Any error raised inside names the file."""
    with naming(path):
        try:
            with Path(path).open("rb") as file:
                yield file
        except OSError as error:
            raise InputError(f"cannot be read ({error.strerror})") from None


def read_bytes(path: Path, max_bytes: int = limits.SESSION_BYTES) -> bytes:
    with opened(path) as file:
        return read_up_to(file, max_bytes)


def read_up_to(file: IO[bytes], max_bytes: int) -> bytes:
    """Stops just past the limit, so that `unpack` refuses an endless file. One large read would reserve it all."""
    content = io.BytesIO()
    while content.write(file.read(min(limits.MEGABYTE, max_bytes + 1 - content.tell()))):
        pass
    return content.getvalue()


def parse_json(content: bytes, max_bytes: int = limits.SESSION_BYTES) -> Any:
    return parse_json_text(json_text(content, max_bytes))


def json_text(content: bytes, max_bytes: int = limits.SESSION_BYTES) -> str:
    if content.startswith(ZIP_MARK):
        raise InputError("this is a zip archive or a spreadsheet; expected JSON, plain or packed with gzip")
    return decode(unpack(content, max_bytes)).text


def parse_document(text: str, schema: type[Document], check: Callable[[Any], None]) -> Document:
    """For a document that is mostly numbers. `check` sees its fields before the schema may blame any.

    msgspec reads it straight into the schema. It names no line and lets a repeated field pass, so `parse_json_text`
    judges the text: all of it if msgspec found a fault, and else all but the numbers.
    """
    _check_containers(text)
    try:
        document = msgspec.json.decode(text, type=schema)
    except (msgspec.DecodeError, UnicodeError, RecursionError):
        check(data := parse_json_text(text))
        return convert(data, schema)
    check(parse_json_text(FIELD_OF_NUMBERS.sub('":0', text)))
    return document


def _check_containers(text: str) -> None:
    if len(text) > limits.JSON_CONTAINERS and text.count("[") + text.count("{") > limits.JSON_CONTAINERS:
        raise InputError(f"has more than the limit of {limits.JSON_CONTAINERS:,} lists and objects")


def parse_json_text(text: str) -> Any:
    if not text or text.isspace():
        raise InputError("the file is empty")
    _check_containers(text)
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        cause = error.msg.removesuffix(" at").removesuffix(" starting")
        raise InputError(f"not valid JSON ({cause})", field=f"line {error.lineno}, column {error.colno}") from None
    except RecursionError:
        raise InputError("lists or objects are nested too deeply") from None
    except ValueError:
        raise InputError("a number has too many digits") from None


def require_format(data: Any, expected: str) -> None:
    """Checked first, so that a file of another kind is not blamed for its fields."""
    if not isinstance(data, dict):
        raise InputError(f'expected an object that begins {{"format": "{expected}"')
    if data.get("format") != expected:
        found = f"found {data['format']!r:.40}" if "format" in data else "but it is missing"
        raise InputError(f"expected '{expected}', {found}", field="format")


def convert(data: Any, schema: type[Document]) -> Document:
    try:
        return msgspec.convert(data, schema)
    except msgspec.ValidationError as error:
        cause, _, place = str(error).partition(" - at `$")
        for pattern, words in PLAIN_WORDS:
            cause = re.sub(pattern, words, cause)
        cause, place = cause[:200], place.strip(".`")
        if cause.startswith("unknown value") and (allowed := allowed_values(schema, data, place)):
            cause += f"; expected one of: {', '.join(allowed)}"
        raise InputError(cause, field=place) from None
    except UnicodeError:
        raise InputError("some text holds half of a \\u escape pair") from None


def unpack(content: bytes, max_bytes: int = limits.FILE_BYTES) -> bytes:
    size = len(content)
    if content.startswith(GZIP_MARK) and size <= max_bytes:
        try:
            with gzip.GzipFile(fileobj=io.BytesIO(content)) as file:
                content = file.read(min(UNMEASURED_BYTES, max_bytes))
                # The rest is measured first, in little memory: a small file can unpack to gigabytes.
                if len(content) < (size := file.seek(max_bytes + 1)) <= max_bytes:
                    file.rewind()
                    content = file.read(size)
        except (OSError, EOFError, zlib.error):
            raise InputError("the gzip file is damaged or cut short") from None
    require_size(size, max_bytes)
    return content


def require_size(size: int, max_bytes: int) -> None:
    if size > max_bytes:
        raise InputError(f"larger than the limit of {max_bytes // limits.MEGABYTE} MB, unpacked")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        [(name, _)] = Counter(name for name, _ in pairs).most_common(1)
        raise InputError(f"the field {name!r:.60} is given twice in one object")
    return fields
