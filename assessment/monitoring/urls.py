from django.urls import path

from assessment.monitoring import views

urlpatterns = [
    path("monitoring/", views.dashboard_page, name="monitoring"),
    path("monitoring/usage/<slug:key>/", views.usage_page, name="usage"),
    path("breaches/<int:pk>/", views.breach_page, name="breach"),
]
