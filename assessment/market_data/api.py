"""Data sets, uploads with their progress and previews, and daily figures."""

from typing import Any

from django.db.models import Prefetch, QuerySet
from rest_framework import serializers

from assessment.market_data.models import (
    DataSet,
    PartyUsage,
    ProductionDay,
    PublishedPrices,
    StoredSession,
    TradingDay,
    Upload,
)
from assessment.market_data.uploads.views import template_file
from assessment.market_data.viewer.views import result_file, session_file
from core.api.files import download
from core.api.reading import ReadOnly, plain, routes
from core.web.views import user_of
from harness.rules.latency import INDICATORS

UPLOAD_FIELDS = (
    *("id", "title", "created_at", "stage", "step", "done", "total"),
    *("name", "algorithm", "source", "made_up", "date_order", "decimal_mark", "code_page"),
)
DAILY_FIELDS = ("algorithm", "day", "made_up")
DAILY_FILTERS = {"algorithm": ["exact"], "day": ["exact", "gte", "lte"]}


class DataSetViewSet(ReadOnly):
    """Totals only."""

    in_use = Prefetch("all_sessions", StoredSession.in_use.all(), to_attr="listed")
    queryset = DataSet.objects.all().prefetch_related(in_use)
    serializer_class = plain(
        DataSet,
        *("id", "name", "algorithm", "source", "made_up", "published", "named_at", "withdrawn_at", "withdrawn_because"),
        "whole_market",
        sessions=plain(StoredSession, "id", "delivery_day", "auction", "mtu_minutes", counts=serializers.DictField())(
            many=True, source="listed"
        ),
    )


class UploadViewSet(ReadOnly):
    """For the secretariat and regulators. One upload has its preview, once its stage is no longer `checking`."""

    queryset = Upload.objects.none()
    filterset_fields = ["stage"]
    listed = type("UploadInListSerializer", (plain(Upload, *UPLOAD_FIELDS),), {})
    whole = plain(
        Upload, *UPLOAD_FIELDS, preview=serializers.DictField(source="findings"), preview_code=serializers.CharField()
    )

    def get_queryset(self) -> QuerySet[Upload]:
        return Upload.objects.visible_to(user_of(self.request))

    def get_serializer_class(self) -> Any:
        return self.listed if self.action == "list" else self.whole


class ProductionDayViewSet(ReadOnly):
    queryset = ProductionDay.objects.all()
    filterset_fields = DAILY_FILTERS
    serializer_class = plain(
        ProductionDay,
        *("id", *DAILY_FIELDS, "auction", "first_solution_seconds", "surplus", "gap", "matched_volume"),
        *("paradoxically_rejected", "mean_price", "engine_version"),
        *("gain_after_first_solution", "gain_in_extended_time", "same_on_second_run"),
    )


class TradingDayViewSet(ReadOnly):
    queryset = TradingDay.objects.all()
    filterset_fields = DAILY_FILTERS
    serializer_class = plain(
        TradingDay,
        *("id", *DAILY_FIELDS, *(f"{key}_seconds" for key in INDICATORS)),
        *("orders", "trades", "matched_volume", "mean_price", "engine_version"),
    )


class PartyUsageViewSet(ReadOnly):
    """A party sees its own. The secretariat and regulators see all."""

    queryset = PartyUsage.objects.none()
    filterset_fields = DAILY_FILTERS
    serializer_class = plain(PartyUsage, "id", *DAILY_FIELDS, "party", "functionality", "zone", "count")

    def get_queryset(self) -> QuerySet[PartyUsage]:
        return PartyUsage.objects.visible_to(user_of(self.request))


class PublishedPricesViewSet(ReadOnly):
    queryset = PublishedPrices.objects.all()
    filterset_fields = DAILY_FILTERS
    serializer_class = plain(PublishedPrices, "id", *DAILY_FIELDS, "zone", "prices")


urlpatterns = [
    *routes({"data-sets": DataSetViewSet, "uploads": UploadViewSet}),
    *routes({"production-days": ProductionDayViewSet, "trading-days": TradingDayViewSet}),
    *routes({"party-usage": PartyUsageViewSet, "published-prices": PublishedPricesViewSet}),
    download("sessions/<int:pk>/file/", session_file, "A session, for the secretariat and regulators"),
    download("sessions/<int:pk>/result/", result_file, "Its result, once it is cleared"),
    download("table-templates/<slug:kind>.<slug:suffix>", template_file, "A table to fill in"),
]
