from core.audit import EventKind

STARTED = EventKind("assessment.started", "Started the assessment on {data_set}.")
SET_ADDED = EventKind("assessment.set_added", "Had {requests} assessed together.")
FINISHED = EventKind("assessment.finished", "Finished the assessment. The combined verdict is {verdict}.")
FAILED = EventKind("assessment.failed", "Stopped the assessment, with no verdict.")
CANCELLED = EventKind("assessment.cancelled", "Cancelled the assessment.")
RESUMED = EventKind("assessment.resumed", "Resumed the assessment.")
TIMES_IMPORTED = EventKind("assessment.times_imported", "Imported the times of {count} runs, measured on {machine}.")
REPLAY_ORDERED = EventKind("assessment.replay_ordered", "Ordered a replay of {count} of the assessment's runs.")
INPUTS_DOWNLOADED = EventKind("run.inputs_downloaded", "Downloaded the run's inputs.")
STUDY_STARTED = EventKind("study.started", "Started the study on {data_set}.")
STUDY_FINISHED = EventKind("study.finished", "Finished the study.")
ENGINE_REGISTERED = EventKind("engine.registered", "Registered {version} as {standing}.")
