from django.urls import include, path

from changegate.operating import probes
from changegate.pages import overview, policies, windows
from changegate.places import PLACES
from changegate.search.views import search_page
from core.web import action_page

handler400 = "changegate.request_size.bad_request"
handler500 = "core.web.failure.server_error"

urlpatterns = [
    path("", overview.home, name="home"),
    path("healthz", probes.liveness, name="health"),
    path("readyz", probes.readiness, name="readiness"),
    path("metrics", probes.metrics, name="metrics"),
    path("", include("accounts.urls")),
    path("", include("rfc.urls")),
    path("", include("assessment.urls")),
    path("", include("voting.urls")),
    path("", include("roadmap.urls")),
    path("", include("corrective.urls")),
    path("", include("transparency.urls")),
    path("requests/<slug:reference>/", overview.request_page, name="request"),
    path("windows/<int:pk>/", windows.window_page, name="window"),
    path("calendar/<slug:secret>.ics", windows.calendar_feed, name="calendar-feed"),
    path("search/", search_page, name="search"),
    path("settings/", policies.policies_page, name="policies"),
    *map(action_page.route, PLACES.values()),
    path("api/", include("changegate.api.urls")),
]
