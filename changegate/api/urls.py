from django.urls import include, path
from django.views.decorators.cache import cache_page
from drf_spectacular.views import SpectacularAPIView

from changegate.api.overview import SettingsView, StepsView
from changegate.api.requests import RequestViewSet
from changegate.api.windows import WindowViewSet
from changegate.places import PLACES
from changegate.search.api import SearchView
from core.api import actions
from core.api.reading import routes

version_1 = [
    path("", include("accounts.api")),
    path("", include("rfc.api")),
    path("", include("rfc.register.api")),
    path("", include("assessment.api")),
    path("", include("voting.api")),
    path("", include("roadmap.api")),
    path("", include("corrective.api")),
    path("", include("transparency.api")),
    path("", include("transparency.publishing_api")),
    *routes({"requests": RequestViewSet, "windows": WindowViewSet}),
    path("search/", SearchView.as_view()),
    path("steps/", StepsView.as_view()),
    path("settings/", SettingsView.as_view()),
    *(actions.route(place, action) for place in PLACES.values() for action in place.actions),
]

urlpatterns = [
    # Cached, because anyone may ask for it and it is slow to make.
    path("schema/", cache_page(600, cache="schema")(SpectacularAPIView.as_view()), name="api-schema"),
    path("v1/", include(version_1)),
]
