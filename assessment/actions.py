"""The actions of every feature, as `changegate.places` asks each app for them."""

from assessment.impact import actions as impact
from assessment.market_data import actions as market_data
from assessment.monitoring import actions as monitoring

ON_REQUEST, ON_WINDOW = impact.ON_REQUEST, impact.ON_WINDOW
GENERAL = [*market_data.GENERAL, *impact.GENERAL, *monitoring.GENERAL]
PLACES = [*impact.PLACES, *market_data.PLACES, *monitoring.PLACES]
