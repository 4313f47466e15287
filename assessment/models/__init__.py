from assessment.models.assessments import Assessment, AssessmentQuerySet, Basis, Entry, Part, Trial
from assessment.models.breaches import Breach, BreachStep
from assessment.models.engines import EngineVersion
from assessment.models.jobs import Job
from assessment.models.market_data import DataSet, StoredSession
from assessment.models.on_demand import InputsArchive, LargePreview
from assessment.models.operations_data import PartyUsage, ProductionDay, PublishedPrices, TradingDay
from assessment.models.runs import Clearing, Effect, Measurement, Replay, Simulation
from assessment.models.uploads import HeldFile, Upload

__all__ = [
    "Assessment",
    "AssessmentQuerySet",
    "Basis",
    "Breach",
    "BreachStep",
    "Clearing",
    "DataSet",
    "Effect",
    "EngineVersion",
    "Entry",
    "HeldFile",
    "InputsArchive",
    "Job",
    "LargePreview",
    "Measurement",
    "Part",
    "PartyUsage",
    "ProductionDay",
    "PublishedPrices",
    "Replay",
    "Simulation",
    "StoredSession",
    "TradingDay",
    "Trial",
    "Upload",
]
