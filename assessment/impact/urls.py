from django.urls import path

from assessment.impact.engines.views import engines_page
from assessment.impact.preview import views as preview_views
from assessment.impact.runs import views as run_views

urlpatterns = [
    path("assessments/<int:pk>/runs/", run_views.runs_page, name="runs"),
    path("assessments/<int:pk>/times.<slug:suffix>", run_views.times_template, name="times-template"),
    path("runs/<int:pk>/", run_views.run_page, name="run"),
    path("runs/<int:pk>/inputs/", run_views.inputs_file, name="run-inputs"),
    path("engines/", engines_page, name="engines"),
    path("requests/new/preview/", preview_views.preview_page, name="request-preview"),
    path("requests/<slug:reference>/preview/", preview_views.preview_page, name="request-preview"),
]
