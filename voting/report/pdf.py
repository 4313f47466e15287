"""Drawing a document as a PDF."""

import json
from dataclasses import asdict
from datetime import datetime
from pathlib import Path

from core.operator import operator
from voting.report.document import Document

LAYOUTS = Path(__file__).with_name("typst")


def as_pdf(document: Document, *, layout: str = "report", made_at: datetime | None = None) -> bytes:
    """Users' text goes in as data, so none of it is read as markup. With `made_at`, the bytes are always the same."""
    import typst  # few processes need it

    inputs = {"report": json.dumps(asdict(document))}
    if layout != "first_layout" and (named := operator(made_at)):
        inputs["operator"] = json.dumps({"name": named.name, "contact": named.contact, "logo": list(bytes(named.logo))})
    return typst.compile(
        LAYOUTS / f"{layout}.typ",
        sys_inputs=inputs,
        ignore_system_fonts=True,
        timestamp=int(made_at.timestamp()) if made_at else None,
    )
