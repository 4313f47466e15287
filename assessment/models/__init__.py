from assessment.models.assessments import Assessment, AssessmentQuerySet, Entry, Trial
from assessment.models.jobs import Job
from assessment.models.market_data import DataSet, StoredSession
from assessment.models.operations_data import PartyUsage, ProductionDay, PublishedPrices
from assessment.models.runs import Clearing, Measurement
from assessment.models.uploads import HeldFile, Upload

__all__ = [
    "Assessment",
    "AssessmentQuerySet",
    "Clearing",
    "DataSet",
    "Entry",
    "HeldFile",
    "Job",
    "Measurement",
    "PartyUsage",
    "ProductionDay",
    "PublishedPrices",
    "StoredSession",
    "Trial",
    "Upload",
]
