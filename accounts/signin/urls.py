"""Only the routes of django-allauth that we use: it has no sign-up here. Names with underscores are its own."""

from allauth.account.views import ReauthenticateView
from allauth.mfa.base import views as codes
from allauth.mfa.recovery_codes import views as recovery
from django.contrib.auth.views import LogoutView
from django.urls import path
from django.views.decorators.cache import never_cache
from django.views.generic import RedirectView

from accounts.signin import providers, views

sign_in = views.SignInView.as_view()

urlpatterns = [
    path("login/", sign_in, name="login"),
    path("login/", sign_in, name="account_login"),
    path("login/code/", views.CodeView.as_view(), name="mfa_authenticate"),
    path("logout/", LogoutView.as_view(), name="logout"),
    path("password/", views.ChangePasswordView.as_view(), name="password"),
    path("password/forgotten/", views.forgotten_password, name="forgotten-password"),
    path("password/new/<uidb64>/<token>/", views.NewPasswordView.as_view(), name="new-password"),
    path("invitation/<secret>/", views.invitation_page, name="invitation"),
    path("confirm/", ReauthenticateView.as_view(template_name="accounts/confirm.html"), name="account_reauthenticate"),
    path(
        "confirm/code/",
        codes.ReauthenticateView.as_view(template_name="accounts/confirm.html"),
        name="mfa_reauthenticate",
    ),
    path("confirm/provider/", providers.sign_in_again, name="provider-again"),
    path("second-factor/", RedirectView.as_view(pattern_name="account"), name="mfa_index"),
    path("second-factor/set-up/", never_cache(views.SetUpFactorView.as_view()), name="mfa_activate_totp"),
    path("second-factor/remove/", views.RemoveFactorView.as_view(), name="mfa_deactivate_totp"),
    path(
        "second-factor/codes/",
        recovery.ViewRecoveryCodesView.as_view(template_name="accounts/recovery_codes.html"),
        name="mfa_view_recovery_codes",
    ),
    path(
        "second-factor/codes/renew/",
        recovery.GenerateRecoveryCodesView.as_view(template_name="accounts/recovery_renew.html"),
        name="mfa_generate_recovery_codes",
    ),
    path("oidc/<slug:provider_id>/login/", providers.sign_in, name="openid_connect_login"),
    path("oidc/<slug:provider_id>/login/callback/", providers.callback, name="openid_connect_callback"),
    path("oidc/<slug:provider_id>/link/", providers.link, name="provider-link"),
    path("oidc/<slug:provider_id>/unlink/", providers.unlink, name="provider-unlink"),
]
