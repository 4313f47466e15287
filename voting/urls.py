from django.urls import include, path

from voting import views

urlpatterns = [
    path("ballots/", views.dashboard, name="ballots"),
    path("ballots/<int:pk>/", views.ballot_page, name="ballot"),
    path("ballots/vote/", views.cast, name="cast-votes"),
    path("ballots/<int:pk>/tallies/", views.tallies, name="tallies"),
    path("requests/<slug:reference>/report/", views.draft_report, name="draft-report"),
    path("requests/<slug:reference>/report/pdf/", views.draft_report, {"pdf": True}, name="draft-report-pdf"),
    path("decisions/<int:pk>/", views.decision_report, name="decision-report"),
    path("decisions/<int:pk>/pdf/", views.decision_report, {"pdf": True}, name="decision-report-pdf"),
    path("windows/<int:pk>/report/", views.window_report, name="window-report"),
    path("windows/<int:pk>/report/pdf/", views.window_report, {"pdf": True}),
    path("", include("voting.meetings.urls")),
    path("", include("voting.parties.urls")),
]
