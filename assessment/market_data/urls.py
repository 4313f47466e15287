from django.urls import path

from assessment.market_data import views
from assessment.market_data.uploads.views import template_file, upload_page
from assessment.market_data.viewer.views import prices_page, result_file, session_file, session_page

urlpatterns = [
    path("market-data/", views.data_sets, name="data-sets"),
    path("market-data/<int:pk>/", views.data_set, name="data-set"),
    path("table-templates/<slug:kind>.<slug:suffix>", template_file, name="table-template"),
    path("uploads/<int:pk>/", upload_page, name="upload"),
    path("sessions/<int:pk>/published-prices/", prices_page, name="published-prices"),
    path("sessions/<int:pk>/", session_page, name="session"),
    path("sessions/<int:pk>/file/", session_file, name="session-file"),
    path("sessions/<int:pk>/result/", result_file, name="result-file"),
]
