"""Reports as plain documents, which the page and the PDF both draw, so that they say the same."""

from voting.report.document import Block, Document, Section, seal
from voting.report.pdf import as_pdf

__all__ = ["Block", "Document", "Section", "as_pdf", "seal"]
