from django.urls import path

from assessment.market_data import views as data_views
from assessment.market_data.uploads import views
from assessment.market_data.viewer import views as session_views

urlpatterns = [
    path("market-data/", data_views.data_sets, name="data-sets"),
    path("market-data/<int:pk>/", data_views.data_set, name="data-set"),
    path("table-templates/<slug:kind>.<slug:suffix>", views.template_file, name="table-template"),
    path("uploads/<int:pk>/", views.upload_page, name="upload"),
    path("sessions/<int:pk>/published-prices/", views.prices_page, name="published-prices"),
    path("sessions/<int:pk>/", session_views.session_page, name="session"),
    path("sessions/<int:pk>/file/", session_views.session_file, name="session-file"),
    path("sessions/<int:pk>/result/", session_views.result_file, name="result-file"),
]
