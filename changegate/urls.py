from django.urls import URLPattern, include, path

from changegate.operating import probes
from changegate.pages import administration, overview, windows
from changegate.pages.action import action_page
from changegate.places import PLACES
from core.action import Place
from corrective import views


def _actions_on(place: Place) -> URLPattern:
    route = f"{place.route}do/<slug:slug>/" if place.visible else f"{place.route}<slug:slug>/"
    return path(route, action_page, {"place": place}, name=f"{place.name}-action")


handler400 = "changegate.request_size.bad_request"
handler500 = "changegate.pages.failure.server_error"

urlpatterns = [
    path("", overview.home, name="home"),
    path("healthz", overview.health, name="health"),
    path("readyz", probes.readiness, name="readiness"),
    path("metrics", probes.metrics, name="metrics"),
    path("", include("accounts.urls")),
    path("", include("rfc.urls")),
    path("", include("assessment.urls")),
    path("", include("voting.urls")),
    path("", include("roadmap.urls")),
    path("", include("transparency.urls")),
    path("requests/<slug:reference>/", overview.request_page, name="request"),
    path("windows/", windows.calendar_page, name="windows"),
    path("windows/<int:pk>/", windows.window_page, name="window"),
    path("calendar/<slug:secret>.ics", windows.calendar_feed, name="calendar-feed"),
    path("corrective-measures/", views.measures_page, name="measures"),
    path("corrective-measures/<int:pk>/", views.measure_page, name="measure"),
    path("settings/", administration.policies_page, name="policies"),
    path("parties/", administration.parties_page, name="parties"),
    *map(_actions_on, PLACES.values()),
    path("api/", include("changegate.api.urls")),
]
