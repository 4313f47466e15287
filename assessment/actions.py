"""The actions of every feature. The settings page shows the settings in this order."""

from assessment.impact import actions as impact
from assessment.market_data import actions as market_data
from assessment.monitoring import actions as monitoring
from assessment.performance import actions as performance
from assessment.studies import actions as studies
from assessment.usage import actions as usage

GENERAL = [
    *market_data.GENERAL,
    *(performance.SET_THRESHOLDS, usage.SET_GROWTH, performance.SET_CONTINUOUS_THRESHOLDS, usage.SET_CONTINUOUS_GROWTH),
    *impact.GENERAL,
    usage.SET_MONITORING,
    *studies.GENERAL,
    *monitoring.GENERAL,
]
PLACES = [*impact.PLACES, *market_data.PLACES, *monitoring.PLACES]
