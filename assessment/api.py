from assessment.impact import api as impact
from assessment.market_data import api as market_data
from assessment.monitoring import api as monitoring
from assessment.studies import api as studies

urlpatterns = [*market_data.urlpatterns, *impact.urlpatterns, *studies.urlpatterns, *monitoring.urlpatterns]
