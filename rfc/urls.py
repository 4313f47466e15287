from django.urls import path

from rfc import editor, views, window_calendar

urlpatterns = [
    path("requests/", views.request_list, name="requests"),
    path("requests/export.xlsx", views.request_export, name="requests-export"),
    path("requests/new/", editor.edit, name="request-new"),
    path("requests/new/guidance/", editor.guidance, name="request-guidance"),
    path("requests/<slug:reference>/edit/", editor.edit, name="request-edit"),
    path("requests/<slug:reference>/guidance/", editor.guidance, name="request-guidance"),
    path("requests/<slug:reference>/revisions/", views.revisions, name="request-revisions"),
    path("attachments/<int:pk>/", views.attachment, name="attachment"),
    path("tables/<int:pk>/file/", views.supplied_table, name="supplied-table"),
    path("windows/", window_calendar.calendar_page, name="windows"),
]
