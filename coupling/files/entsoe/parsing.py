"""XML, a piece at a time: a day's flow-based domain can be larger than any other file."""

import codecs
import gzip
import io
from collections.abc import Iterator
from typing import IO, Any
from xml.etree.ElementTree import Element, ParseError, XMLPullParser

from defusedxml import DefusedXmlException  # type: ignore[import-untyped]
from defusedxml.ElementTree import DefusedXMLParser  # type: ignore[import-untyped]

from coupling import limits
from coupling.errors import InputError
from coupling.files.documents import GZIP_MARK, require_size
from coupling.files.text import encoding_of, undecodable

MOST_BYTES = 512 * limits.MEGABYTE
MOST_ELEMENTS = 5_000_000  # a factor of a flow-based domain takes three
PIECE = 2**16


class _AtRootError(Exception):
    """Carries the tag of the root."""


class _Prolog:
    def start(self, tag: str, attributes: Any) -> None:
        raise _AtRootError(tag)


class Xml:
    """Entities can be declared only before the root. defusedxml reads that far, and the faster parser after it."""

    def __init__(self, file: IO[bytes], code_page: str = "") -> None:
        self._pieces = _text(file, code_page)
        self._prolog = next(self._pieces, "").lstrip("\ufeff \t\r\n")
        try:
            DefusedXMLParser(target=_Prolog(), forbid_dtd=True).feed(self._prolog)
        except _AtRootError as root:
            self.kind = local_name(tag := root.args[0])
            self.namespace: str = tag.removesuffix(self.kind)
        except DefusedXmlException:
            raise InputError("has a DOCTYPE, which can declare entities. These are refused in XML") from None
        except (ParseError, LookupError, ValueError) as error:
            raise _malformed(error) from None
        else:
            raise InputError("is cut short, or has no XML element near its beginning")

    def elements(self) -> Iterator[Element]:
        """Each as it ends, and so the root last."""
        parser: Any = XMLPullParser()
        piece, count = self._prolog, 0
        try:
            while piece:
                if (count := count + piece.count("<") - piece.count("</")) > MOST_ELEMENTS:
                    raise InputError(f"has more than the limit of {MOST_ELEMENTS:,} XML elements")
                parser.feed(piece)
                for _, element in parser.read_events():
                    yield element
                piece = next(self._pieces, "")
            parser.close()
        except ParseError as error:
            raise _malformed(error) from None
        yield from (element for _, element in parser.read_events())


def local_name(tag: str) -> str:
    return tag.rpartition("}")[2]


def fields(element: Element) -> dict[str, str]:
    """The text of each child, by its name."""
    return {local_name(child.tag): (child.text or "").strip() for child in element}


def _text(file: IO[bytes], code_page: str) -> Iterator[str]:
    source: Any = io.BufferedReader(file)
    if source.peek(2).startswith(GZIP_MARK):
        source = gzip.GzipFile(fileobj=source)
    piece, size = source.read(PIECE), 0
    decoder = codecs.getincrementaldecoder(encoding := encoding_of(piece, code_page))()
    while piece:
        require_size(size := size + len(piece), MOST_BYTES)
        if len(piece) == PIECE and b"<" not in piece:
            raise InputError(f"has a text of more than {PIECE:,} characters, unlike any market data")
        try:
            yield decoder.decode(piece)
        except UnicodeError:
            raise undecodable(encoding) from None
        piece = source.read(PIECE)


def _malformed(error: Exception) -> InputError:
    cause, _, place = str(error).partition(": line ")
    if cause in ("no element found", "unclosed token"):
        return InputError("the XML is cut short. Download it again")
    return InputError(f"not valid XML ({cause:.80})", field=place and f"line {place}")
