from django.urls import include, path

from assessment import preview_views, session_views, views

urlpatterns = [
    path("assessments/<int:pk>/", views.assessment_page, name="assessment"),
    path("", include("assessment.uploading.urls")),
    path("requests/new/preview/", preview_views.preview_page, name="request-preview"),
    path("requests/<slug:reference>/preview/", preview_views.preview_page, name="request-preview"),
    path("sessions/<int:pk>/", session_views.session_page, name="session"),
    path("sessions/<int:pk>/file/", session_views.session_file, name="session-file"),
    path("sessions/<int:pk>/result/", session_views.result_file, name="result-file"),
]
