# ruff: noqa: F401 (the feature's models, by one import)
from assessment.impact.models.assessments import ASSESSED, AssessedRequest, Assessment
from assessment.impact.models.bases import PARTS, Basis, Coverage, Part, bulk, result_key
from assessment.impact.models.engines import EngineVersion, how_it_runs
from assessment.impact.models.on_demand import AllInputsArchive, InputsArchive, LargePreview, OnDemand
from assessment.impact.models.quality import QualityCheck, QualityPair
from assessment.impact.models.runs import Measurement, Replay, WorkCount
from assessment.impact.models.simulations import Effect, EffectSummary, Simulated, Simulation
from assessment.impact.models.trials import COMBINED_TRIAL, TRIALS, Trial, first_trials
