"""Django looks for an app's models here. Each is in the folder of its feature."""

import assessment.impact.models
import assessment.jobs.models
import assessment.market_data.models
import assessment.monitoring.models
import assessment.supplied.models  # noqa: F401
