from django.urls import path

from assessment import views

urlpatterns = [
    path("assessments/<int:pk>/", views.assessment_page, name="assessment"),
    path("market-data/", views.data_sets, name="data-sets"),
    path("market-data/<int:pk>/", views.data_set, name="data-set"),
    path("sessions/<int:pk>/file/", views.session_file, name="session-file"),
]
