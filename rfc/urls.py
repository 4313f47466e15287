from django.urls import path

from core.imports.views import page_route
from rfc import editor, on_behalf, views, window_calendar
from rfc.register import views as register
from rfc.register.importer import REGISTER

urlpatterns = [
    path("requests/", views.request_list, name="requests"),
    path("requests/export.xlsx", views.request_export, name="requests-export"),
    path("requests/new/", editor.edit, name="request-new"),
    path("requests/on-behalf/", on_behalf.edit, name="request-on-behalf"),
    path("requests/imported/", register.overview, name="imported-requests"),
    path("requests/register.xlsx", register.export, name="register-export"),
    page_route(REGISTER),
    path("requests/<slug:reference>/operations/", register.operations, name="request-operations"),
    path("requests/new/guidance/", editor.guidance, name="request-guidance"),
    path("requests/<slug:reference>/edit/", editor.edit, name="request-edit"),
    path("requests/<slug:reference>/guidance/", editor.guidance, name="request-guidance"),
    path("requests/<slug:reference>/revisions/", views.revisions, name="request-revisions"),
    path("attachments/<int:pk>/", views.attachment, name="attachment"),
    path("tables/<int:pk>/file/", views.supplied_table, name="supplied-table"),
    path("windows/", window_calendar.calendar_page, name="windows"),
]
