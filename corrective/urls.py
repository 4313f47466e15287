from django.urls import path

from corrective import views

urlpatterns = [
    path("corrective-measures/", views.measures_page, name="measures"),
    path("corrective-measures/<int:pk>/", views.measure_page, name="measure"),
]
