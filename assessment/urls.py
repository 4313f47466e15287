from django.urls import include, path

from assessment import session_views, views

urlpatterns = [
    path("assessments/<int:pk>/", views.assessment_page, name="assessment"),
    path("", include("assessment.uploading.urls")),
    path("sessions/<int:pk>/", session_views.session_page, name="session"),
    path("sessions/<int:pk>/file/", session_views.session_file, name="session-file"),
    path("sessions/<int:pk>/result/", session_views.result_file, name="result-file"),
]
