from django.urls import include, path

from assessment import views
from assessment.impact.engines.views import engines_page
from assessment.impact.preview import views as preview_views
from assessment.impact.runs import views as run_views
from assessment.market_data.viewer import views as session_views
from assessment.monitoring import views as monitoring
from assessment.studies.views import studies_page

urlpatterns = [
    path("assessments/<int:pk>/", views.assessment_page, name="assessment"),
    path("assessments/<int:pk>/runs/", run_views.runs_page, name="runs"),
    path("assessments/<int:pk>/times.<slug:suffix>", run_views.times_template, name="times-template"),
    path("runs/<int:pk>/", run_views.run_page, name="run"),
    path("runs/<int:pk>/inputs/", run_views.inputs_file, name="run-inputs"),
    path("monitoring/", monitoring.dashboard_page, name="monitoring"),
    path("monitoring/usage/<slug:key>/", monitoring.usage_page, name="usage"),
    path("studies/", studies_page, name="studies"),
    path("breaches/<int:pk>/", monitoring.breach_page, name="breach"),
    path("engines/", engines_page, name="engines"),
    path("", include("assessment.market_data.urls")),
    path("requests/new/preview/", preview_views.preview_page, name="request-preview"),
    path("requests/<slug:reference>/preview/", preview_views.preview_page, name="request-preview"),
    path("sessions/<int:pk>/", session_views.session_page, name="session"),
    path("sessions/<int:pk>/file/", session_views.session_file, name="session-file"),
    path("sessions/<int:pk>/result/", session_views.result_file, name="result-file"),
]
