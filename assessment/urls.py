from django.urls import path

from assessment import session_views, views

urlpatterns = [
    path("assessments/<int:pk>/", views.assessment_page, name="assessment"),
    path("market-data/", views.data_sets, name="data-sets"),
    path("market-data/<int:pk>/", views.data_set, name="data-set"),
    path("sessions/<int:pk>/", session_views.session_page, name="session"),
    path("sessions/<int:pk>/file/", session_views.session_file, name="session-file"),
    path("sessions/<int:pk>/result/", session_views.result_file, name="result-file"),
]
