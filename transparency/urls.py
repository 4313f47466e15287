"""Addresses under `public/` are cited and subscribed to, so none of them may ever change."""

from django.urls import include, path

from transparency.views import (
    consultations,
    documents,
    feeds,
    overview,
    performance,
    plans,
    publishing,
    requests,
    trading,
)

public = [
    path("", overview.home, name="public-home"),
    path("about/", overview.about_page, name="public-about"),
    path("calendar/", overview.calendar_page, name="public-calendar"),
    path("calendar.ics", feeds.calendar_feed, name="public-calendar-feed"),
    path("feed.atom", feeds.atom_feed, name="public-feed"),
    path("data/", overview.data_page, name="public-data"),
    path("data/<slug:name>.<slug:suffix>", feeds.table_file, name="public-table"),
    path("requests/", requests.register, name="register"),
    path("requests/<slug:reference>/", requests.request_page, name="public-request"),
    path("requests/<slug:reference>/reports/<int:number>/", requests.report_page, name="public-report"),
    path("requests/<slug:reference>/reports/<int:number>/pdf/", requests.report_page, {"pdf": True}),
    path("roadmap/", plans.roadmap_page, name="public-roadmap"),
    path("roadmap/<slug:market>/<int:year>/", plans.roadmap_page, name="public-roadmap-edition"),
    path("research/", plans.research_page, name="public-research"),
    path("research/<slug:market>/<int:year>/", plans.research_page, name="public-programme"),
    path("measures/", plans.measures_page, name="public-measures"),
    path("measures/<slug:reference>/", plans.measure_page, name="public-measure"),
    path("performance/", performance.performance_page, name="public-performance"),
    path("performance/<slug:market>/", performance.performance_page, name="public-performance"),
    path("performance/<slug:market>/<int:year>/", performance.performance_page, name="public-performance"),
    path("intraday/", trading.trading_page, name="public-trading"),
    path("intraday/<slug:day>/", trading.trading_page, name="public-trading"),
    path("incidents/", performance.incidents_page, name="public-incidents"),
    path("incidents/<int:pk>/", performance.incident_page, name="public-incident"),
    path("consultations/", consultations.consultations_page, name="public-consultations"),
    path("consultations/<slug:key>/", consultations.consultation_page, name="public-consultation"),
    path("reports/", documents.reports_page, name="public-reports"),
    path("reports/<slug:slug>/", documents.publication_page, name="public-publication"),
    path("reports/<slug:slug>/pdf/", documents.publication_page, {"pdf": True}),
    path("reports/<slug:slug>/editions/<int:number>/", documents.publication_page, name="public-edition"),
    path("reports/<slug:slug>/editions/<int:number>/pdf/", documents.publication_page, {"pdf": True}),
    path("reports/<slug:slug>/drafts/<int:number>/", documents.publication_page, {"is_draft": True}, "public-draft"),
    path("reports/<slug:slug>/drafts/<int:number>/pdf/", documents.publication_page, {"is_draft": True, "pdf": True}),
    path("library/", documents.library_page, name="public-library"),
    path("library/<int:pk>/", documents.document_page, name="public-document"),
    path("library/<int:pk>/in-force/", documents.document_file, name="public-file"),
    path("library/<int:pk>/versions/<int:number>/", documents.document_file, name="public-file"),
]

signed_in = [
    path("", publishing.calendar_page, name="publishing"),
    path("calendar/<int:year>/", publishing.calendar_page, name="publishing"),
    path("calendar/<int:year>.<slug:suffix>", publishing.calendar_file, name="duties-file"),
    path("reports/", publishing.reports_page, name="publications"),
    path("reports/<slug:slug>/", publishing.report_page, name="publication"),
    path("reports/<slug:slug>/pdf/", publishing.report_page, {"pdf": True}),
    path("issues/<int:pk>/pdf/", publishing.issue_file, name="report-issue"),
    path("incidents/", publishing.incidents_page, name="incidents"),
    path("incidents/<int:pk>/", publishing.incident_page, name="incident"),
    path("documents/", publishing.library_page, name="library"),
    path("documents/<int:pk>/", publishing.document_page, name="document"),
    path("consultations/", publishing.consultations_page, name="consultations"),
    path("consultations/<slug:key>/", publishing.consultation_page, name="consultation"),
    path("consultations/<slug:key>/responses.<slug:suffix>", publishing.consultation_page, name="responses-file"),
]

urlpatterns = [
    path("public/", include(public)),
    path("publishing/", include(signed_in)),
    path("editions/<int:pk>/", requests.edition_page, name="edition"),
    path("editions/<int:pk>/pdf/", requests.edition_page, {"pdf": True}),
]
