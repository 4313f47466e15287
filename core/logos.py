"""An uploaded logo is drawn afresh, so that nothing of the file but its picture is kept or served."""

import json
import struct
from io import BytesIO

from xlsxwriter.exceptions import XlsxFileError
from xlsxwriter.image import Image

from core.errors import RefusedError
from coupling.limits import MEGABYTE

MOST_BYTES, MOST_PIXELS = MEGABYTE, 4_000
FORMATS = {"PNG": "png", "JPEG": "jpg"}
# It fits into 640 by 160 pixels. Measuring it follows a photograph's own rotation.
DRAWING = b"""
#set page(width: auto, height: auto, margin: 0pt, fill: none)
#let logo(..size) = image(bytes(json(bytes(sys.inputs.content))), format: sys.inputs.format, ..size)
#context if measure(logo(height: 160pt)).width > 640pt { logo(width: 640pt) } else { logo(height: 160pt) }
"""


def redrawn(content: bytes) -> bytes:
    import typst  # few processes need it

    if len(content) > MOST_BYTES:
        raise RefusedError(f"The logo is larger than the limit of {MOST_BYTES // MEGABYTE} MB.", field="logo")
    unreadable = RefusedError("This is not a PNG or JPEG picture, or it is damaged.", field="logo")
    try:
        header = Image(BytesIO(content))
    except (XlsxFileError, struct.error):
        raise unreadable from None
    if header.image_type not in FORMATS:
        raise unreadable
    if max(header.width, header.height) > MOST_PIXELS:  # a small file can unpack to gigabytes
        raise RefusedError(f"The logo may be {MOST_PIXELS:,} pixels wide and high at most.", field="logo")
    given = {"content": json.dumps(list(content)), "format": FORMATS[header.image_type]}
    try:
        drawn = typst.compile(DRAWING, format="png", ppi=72, sys_inputs=given, ignore_system_fonts=True)
    except typst.TypstError:
        raise unreadable from None
    assert isinstance(drawn, bytes)
    return drawn
