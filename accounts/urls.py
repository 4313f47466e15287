from django.urls import include, path

from accounts import views
from core.web import unsent

urlpatterns = [
    path("accounts/", views.account, name="account"),
    path("accounts/", include("accounts.signin.urls")),
    path("accounts/resume/", unsent.resume, name="resume"),
    path("logo.png", views.logo, name="logo"),
    path("notices/", views.notice_list, name="notices"),
    path("people/", views.people, name="people"),
    path("people/<int:pk>/", views.person, name="person"),
]
