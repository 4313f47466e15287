import pytest

from coupling.files.tabular.kinds import Text
from coupling.files.tabular.templates import write_template
from coupling.files.unknown_files import WHAT_IS_READ
from tests.coupling.saved_files import fault, zipped


@pytest.mark.parametrize(
    ("content", "seems"),
    [
        (b"%PDF-1.7\n\xe2\xe3", "a PDF document"),
        (b"\x89PNG\r\n\x1a\n\0\0", "a picture"),
        (b"7z\xbc\xaf\x27\x1c\0", "an archive of another kind than zip"),
        (bytes(range(256)), "a binary file"),
        (
            b"\xd0\xcf\x11\xe0\xa1\xb1",
            "an old .xls workbook, or one with a password. Save it as xlsx or CSV, with none",
        ),
        (zipped({"[Content_Types].xml": "", "word/document.xml": ""}), "an office document, but not an xlsx workbook"),
        (b"<!DOCTYPE html>\n<html><body>Sign in</body></html>", "a web page"),
        (b'<?xml version="1.0"?><GL_MarketDocument xmlns="urn:x"/>', "ENTSO-E's 'GL_MarketDocument'"),
        (b"<invoice><sum>1</sum></invoice>", "XML, a document of the kind 'invoice'"),
        (b'{"format": "change/1", "operations": []}', "a change file"),
        (b'{"status": "optimal", "welfare": 1, "prices": {}}', "the result of an auction"),
        (b'{"name": "x", "rows": []}', "JSON with the fields 'name', 'rows'"),
        (b'[{"a": 1}]', "a list in JSON"),
        (b"Name;Town\nAda;Delft\n", "a table with no known header. Its first row has 'Name', 'Town'"),
        (
            write_template([Text("Name"), Text("Town")], "xlsx"),
            "a table with no known header. Its first row has 'Name'",
        ),
        (b"OMIE - Mercado de electricidad;;01/03/2026;Curvas agregadas;;\n\n1;2\n", "OMIE's file 'Curvas agregadas'"),
        (b"Id;DateTimeUtc;Hub_BE\n1;2026-03-16T00:00Z;5", "a table with no known header"),
        (b"Date,Zone,Load\n2026-03-16,A,5", "a table with no known header"),
        (b"Dear all\nsee you soon", "text that begins 'Dear all'"),
    ],
    ids=lambda each: each[:30] if isinstance(each, str) else "",
)
def test_it_is_told_what_it_seems_to_be_and_what_is_read(content, seems):
    first, second = fault({"file": content}).splitlines()
    assert (first.startswith(f"file: seems to be {seems}"), second) == (True, WHAT_IS_READ), first
