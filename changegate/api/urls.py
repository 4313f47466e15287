from django.urls import include, path
from django.views.decorators.cache import cache_page
from drf_spectacular.views import SpectacularAPIView
from rest_framework.routers import SimpleRouter

import rfc.views
import voting.views
from assessment.impact.preview import api as previews
from assessment.impact.runs import views as runs
from assessment.market_data import api as uploads
from assessment.market_data.uploads import views as upload_pages
from assessment.market_data.viewer import views as viewer
from assessment.monitoring import api as monitoring
from changegate.api import actions, reading
from changegate.api.requests import RequestViewSet
from changegate.places import PLACES
from core.api.files import download
from corrective import api
from roadmap import api as roadmap
from transparency import publishing_api
from transparency.api import PublicRequestViewSet, table_routes

router = SimpleRouter()
for prefix, view_set in {
    "public/requests": PublicRequestViewSet,
    "requests": RequestViewSet,
    "windows": reading.WindowViewSet,
    "assessments": reading.AssessmentViewSet,
    "studies": monitoring.StudyViewSet,
    "runs": monitoring.RunViewSet,
    "engines": monitoring.EngineViewSet,
    "breaches": monitoring.BreachViewSet,
    "corrective-measures": api.MeasureViewSet,
    "corrective-searches": api.SearchViewSet,
    "ballots": reading.BallotViewSet,
    "roadmap-entries": roadmap.EntryViewSet,
    "roadmap-editions": roadmap.EditionViewSet,
    "workshops": roadmap.WorkshopViewSet,
    "programmes": roadmap.ProgrammeViewSet,
    "publishing/reports": publishing_api.PublicationViewSet,
    "publishing/incidents": publishing_api.IncidentViewSet,
    "publishing/documents": publishing_api.DocumentViewSet,
    "publishing/responses": publishing_api.ResponseViewSet,
    "data-sets": reading.DataSetViewSet,
    "uploads": uploads.UploadViewSet,
    "production-days": uploads.ProductionDayViewSet,
    "trading-days": uploads.TradingDayViewSet,
    "party-usage": uploads.PartyUsageViewSet,
    "published-prices": uploads.PublishedPricesViewSet,
    "parties": reading.PartyViewSet,
    "states": reading.StateViewSet,
    "people": reading.PersonViewSet,
    "arbitrators": reading.ArbitratorViewSet,
    "notices": reading.NoticeViewSet,
}.items():
    router.register(prefix, view_set, basename=f"api-{prefix}")

version_1 = [
    *router.urls,
    *table_routes(),
    path("publishing/duties/", publishing_api.DutiesView.as_view()),
    path("preview/", previews.ChangePreview.as_view()),
    path("requests/<slug:reference>/preview/", previews.RequestPreview.as_view()),
    path("steps/", reading.StepsView.as_view()),
    path("settings/", reading.SettingsView.as_view()),
    path("monitoring/", monitoring.MonitoringView.as_view()),
    path("monitoring/usage/<slug:key>/", monitoring.UsageView.as_view()),
    download("runs/<int:pk>/inputs/", runs.inputs_file, "A run's inputs, to replay it"),
    download("assessments/<int:pk>/times.<slug:suffix>", runs.times_template, "The runs to time"),
    download("exports/requests/", rfc.views.request_export, "The requests as a spreadsheet, filtered as their list is"),
    download("attachments/<int:pk>/", rfc.views.attachment, "An attachment"),
    download("requests/<slug:reference>/report/pdf/", voting.views.draft_report, "The draft report", pdf=True),
    download("decisions/<int:pk>/pdf/", voting.views.decision_report, "A decision's frozen report", pdf=True),
    download(
        "sessions/<int:pk>/file/",
        viewer.session_file,
        "A session, for the secretariat and regulators",
    ),
    download("table-templates/<slug:kind>.<slug:suffix>", upload_pages.template_file, "A table to fill in"),
    download("sessions/<int:pk>/result/", viewer.result_file, "Its result, once it is cleared"),
    *(actions.route(place, action) for place in PLACES.values() for action in place.actions),
]

urlpatterns = [
    # Kept, because anyone may ask for it and it is slow to make.
    path("schema/", cache_page(600, cache="schema")(SpectacularAPIView.as_view()), name="api-schema"),
    path("v1/", include(version_1)),
]
