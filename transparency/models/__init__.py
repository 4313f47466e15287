from transparency.models.decisions import Report
from transparency.models.incidents import Incident
from transparency.models.library import Document, DocumentVersion
from transparency.models.publications import Publication, ReportEdition
from transparency.models.responses import Response
from voting.models import Consultation as DraftConsultation

__all__ = [
    "Document",
    "DocumentVersion",
    "DraftConsultation",
    "Incident",
    "Publication",
    "Report",
    "ReportEdition",
    "Response",
]
