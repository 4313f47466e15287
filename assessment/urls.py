from django.urls import include, path

from assessment import views
from assessment.studies.views import studies_page

urlpatterns = [
    path("assessments/<int:pk>/", views.assessment_page, name="assessment"),
    path("studies/", studies_page, name="studies"),
    path("", include("assessment.market_data.urls")),
    path("", include("assessment.impact.urls")),
    path("", include("assessment.monitoring.urls")),
]
