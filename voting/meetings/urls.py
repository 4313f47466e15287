from django.urls import path

from voting.meetings import views

urlpatterns = [
    path("meetings/", views.meetings_page, name="meetings"),
    path("meetings/<int:pk>/", views.meeting_page, name="meeting"),
    path("meetings/<int:pk>/meeting.ics", views.calendar_file, name="meeting-calendar"),
    path("meetings/<int:pk>/pack/", views.pack_file, name="meeting-pack"),
    path("meetings/<int:pk>/minutes/", views.minutes_page, name="minutes"),
    path("meetings/<int:pk>/minutes/pdf/", views.minutes_page, {"pdf": True}),
    path("meetings/<int:pk>/minutes/<int:number>/", views.minutes_page, name="minutes-edition"),
    path("meetings/<int:pk>/minutes/<int:number>/pdf/", views.minutes_page, {"pdf": True}),
    path("meeting-papers/<int:pk>/", views.paper_file, name="meeting-paper"),
    path("ballots/<int:pk>/projector/", views.projector, name="projector"),
]
