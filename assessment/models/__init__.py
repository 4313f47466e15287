from assessment.models.assessments import Assessment, AssessmentQuerySet, Entry, Trial
from assessment.models.jobs import Job
from assessment.models.market_data import DataSet, StoredSession
from assessment.models.operations_data import PartyUsage, ProductionDay
from assessment.models.runs import Clearing, Measurement

__all__ = [
    "Assessment",
    "AssessmentQuerySet",
    "Clearing",
    "DataSet",
    "Entry",
    "Job",
    "Measurement",
    "PartyUsage",
    "ProductionDay",
    "StoredSession",
    "Trial",
]
