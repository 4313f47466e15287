from django.contrib.auth import views as auth
from django.urls import path, reverse_lazy

from accounts import views

urlpatterns = [
    path("accounts/login/", auth.LoginView.as_view(template_name="accounts/login.html"), name="login"),
    path("accounts/logout/", auth.LogoutView.as_view(), name="logout"),
    path(
        "accounts/password/",
        auth.PasswordChangeView.as_view(template_name="accounts/password.html", success_url=reverse_lazy("account")),
        name="password",
    ),
    path("accounts/", views.account, name="account"),
    path("accounts/resume/", views.resume, name="resume"),
    path("notices/", views.notice_list, name="notices"),
]
