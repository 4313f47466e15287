from django.urls import path

from core.imports.views import page_route
from voting.parties import views
from voting.parties.workbook.importing import PARTIES

urlpatterns = [
    path("parties/", views.parties_page, name="parties"),
    path("parties/parties.xlsx", views.workbook, name="parties-workbook"),
    path("parties/template.xlsx", views.workbook, {"template": True}, name="parties-template"),
    path("vote-shares/", views.shares_page, name="vote-shares"),
    page_route(PARTIES),
]
