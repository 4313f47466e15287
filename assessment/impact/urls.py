from django.urls import path

from assessment.impact.effects.views import effects_page, effects_workbook
from assessment.impact.engines.views import engines_page
from assessment.impact.preview.views import preview_page
from assessment.impact.runs.views import all_inputs_file, inputs_file, run_page, runs_page, times_template

urlpatterns = [
    path("assessments/<int:pk>/effects/", effects_page, name="effects"),
    path("assessments/<int:pk>/effects.xlsx", effects_workbook, name="effects-workbook"),
    path("assessments/<int:pk>/runs/", runs_page, name="runs"),
    path("assessments/<int:pk>/times.<slug:suffix>", times_template, name="times-template"),
    path("assessments/<int:pk>/inputs/", all_inputs_file, name="assessment-inputs"),
    path("runs/<int:pk>/", run_page, name="run"),
    path("runs/<int:pk>/inputs/", inputs_file, name="run-inputs"),
    path("engines/", engines_page, name="engines"),
    path("requests/new/preview/", preview_page, name="request-preview"),
    path("requests/<slug:reference>/preview/", preview_page, name="request-preview"),
]
