"""Django looks for an app's models here. Each is in the folder of its feature."""

import assessment.impact.models.assessments
import assessment.impact.models.bases
import assessment.impact.models.engines
import assessment.impact.models.on_demand
import assessment.impact.models.runs
import assessment.impact.models.simulations
import assessment.impact.models.trials
import assessment.jobs.models
import assessment.market_data.models.clearings
import assessment.market_data.models.daily_figures
import assessment.market_data.models.sessions
import assessment.market_data.models.uploads
import assessment.monitoring.models  # noqa: F401
