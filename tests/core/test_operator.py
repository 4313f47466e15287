"""The operator's name, logo and contact, on pages, mail and PDFs."""

import struct
import zlib
from datetime import timedelta
from io import BytesIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from pypdf import PdfReader

from accounts import clock
from accounts.services.operator import set_operator
from core import notices, tasks
from core.models import Operator
from tests.forms import Browser
from voting.report import Document, as_pdf

NAME, CONTACT = "Coupling <b>Office</b> #strong[x]", "office@example.org, +32 2 000 00 00"


def png(width=120, height=40, more=b""):
    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    pixels = zlib.compress((b"\0" + b"\x10\x50\x90" * width) * height)
    header = chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0))
    return b"\x89PNG\r\n\x1a\n" + header + chunk(b"IDAT", pixels) + chunk(b"IEND", b"") + more


def send(world, logo=None, **typed):
    files = {"logo": SimpleUploadedFile("logo.png", logo)} if logo else {}
    return Browser(world.secretariat).open("/actions/set-operator/").send(**files, **typed)


def test_it_is_on_pages_mail_and_pdfs_as_text(world, mailoutbox):
    send(world, png(more=b"Zqhidden"), name=NAME, contact=CONTACT)
    for page in (world.client().get("/"), world.client(world.staff).get("/requests/")):
        assert "Coupling &lt;b&gt;Office" in page.text and CONTACT in page.text and "/logo.png?" in page.text
    logo = world.client().get("/logo.png")
    assert logo["Content-Type"] == "image/png" and b"Zqhidden" not in logo.content
    notices.notify(notices.REGULATORS, "A notice", "/")
    tasks.send_mail()
    assert mailoutbox[0].body.endswith(f"\n-- \n{NAME}\n{CONTACT}\n")
    [page] = PdfReader(BytesIO(as_pdf(Document("A title", "", [])))).pages
    assert NAME in page.extract_text() and CONTACT in page.extract_text()
    assert "/XObject" in page["/Resources"]


def test_a_published_report_keeps_the_operator_of_its_day(world, time_machine):
    set_operator(world.secretariat, name="The first")
    time_machine.shift(timedelta(days=1))
    document, published = Document("A title", "", []), clock.now()
    before = as_pdf(document, made_at=published)
    time_machine.shift(timedelta(days=1))
    set_operator(world.secretariat, name="The second", logo=png())
    assert as_pdf(document, made_at=published) == before != as_pdf(document, made_at=clock.now())


def test_the_logo_stays_until_it_is_removed(world):
    send(world, png(), name="Office")
    send(world, contact=CONTACT)
    assert world.client().get("/logo.png").status_code == 200
    assert "/logo.png" not in send(world, remove_logo="on").text
    assert world.client().get("/logo.png").status_code == 404


@pytest.mark.parametrize(
    ("logo", "said"),
    [
        (b"<svg xmlns='http://www.w3.org/2000/svg'/>", "not a PNG or JPEG"),
        (b"x", "not a PNG or JPEG"),
        (b"\xff\xd8\xff\xe0" + b"\0" * 60, "not a PNG or JPEG"),
        (png()[:60], "damaged"),
        (png(5_000, 1), "4,000 pixels"),
        (png(more=b"\0" * 1_100_000), "limit of 1 MB"),
    ],
    ids=["svg", "one byte", "empty jpeg", "cut short", "too wide", "too large"],
)
def test_a_faulty_logo_is_refused_and_the_form_kept(world, logo, said):
    page = send(world, logo, name="Office")
    assert said in page.text and page.fields["name"] == ["Office"]
    assert not Operator.objects.exists()
