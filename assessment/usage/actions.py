from assessment.usage.forms import GrowthForm, MonitoringForm, OrderGrowthForm
from core.policy_form import policy_action

SET_GROWTH = policy_action(
    "set-growth",
    "Change the anticipated growth",
    GrowthForm,
    "The near-future scenario is the historical one with this much more usage (Art. 7(4)).",
)
SET_CONTINUOUS_GROWTH = policy_action(
    "set-continuous-growth",
    "Change the anticipated growth of continuous trading",
    OrderGrowthForm,
    "The near-future scenario is the historical one with this many more orders (Art. 7(4)).",
)
SET_MONITORING = policy_action("set-monitoring", "Change the monitoring", MonitoringForm)
