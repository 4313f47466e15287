from django.urls import path

from roadmap import views

urlpatterns = [
    path("roadmap/", views.roadmap_page, name="roadmap"),
    path("roadmap/editions/<int:pk>/", views.edition_page, name="roadmap-edition"),
    path("research/", views.research_page, name="research"),
    path("programmes/<int:pk>/", views.programme_page, name="programme"),
]
