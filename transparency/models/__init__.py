# ruff: noqa: F401 (Django finds an app's models here)
from transparency.models.decisions import Report, ReportFile, WindowReport
from transparency.models.incidents import Incident
from transparency.models.library import Document, DocumentVersion
from transparency.models.publications import Publication, ReportEdition
from transparency.models.responses import Response
