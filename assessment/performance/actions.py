from assessment.performance.forms import LatencyForm, ThresholdsForm
from core.policy_form import policy_action

STALE = "From its start date, assessments made under other thresholds are stale. Past decisions keep theirs."

SET_THRESHOLDS = policy_action("set-thresholds", "Change the thresholds", ThresholdsForm, STALE)
SET_CONTINUOUS_THRESHOLDS = policy_action(
    "set-continuous-thresholds", "Change the thresholds of continuous trading", LatencyForm, STALE
)
