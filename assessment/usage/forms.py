from typing import Any

from django import forms

from assessment.usage.policies import GROWTH, MONITORING, ORDER_GROWTH
from core.policy_form import PolicyForm


def _growth(name: str, *, required: bool = True) -> forms.FloatField:
    return forms.FloatField(label=f"{name} (% a year)", min_value=-90, max_value=1_000, required=required)


class GrowthForm(PolicyForm):
    policy = GROWTH

    blocks_percent = _growth("Block orders")
    curves_percent = _growth("Curve steps")
    complex_percent = _growth("Complex orders")
    flexible_percent = _growth("Flexible orders", required=False)
    merit_orders_percent = _growth("Merit orders", required=False)
    storage_percent = _growth("Storage orders", required=False)
    flow_based_rows_percent = _growth("Flow-based constraints", required=False)
    reserve_offers_percent = _growth("Balancing capacity offers", required=False)
    follows_trend = forms.BooleanField(
        label="Follow the observed trend",
        required=False,
        help_text="Where the data shows three months in two successive years, their growth replaces these figures.",
    )

    def clean(self) -> dict[str, Any]:
        return {name: value for name, value in self.cleaned_data.items() if value is not None}


class OrderGrowthForm(PolicyForm):
    policy = ORDER_GROWTH

    orders_percent = _growth("Orders")
    follows_trend = GrowthForm.base_fields["follows_trend"]


class MonitoringForm(PolicyForm):
    policy = MONITORING

    recent_days = forms.IntegerField(label="Days in the recent historical set", min_value=1, max_value=366)
    sessions_a_study = forms.IntegerField(label="Sessions in a study", min_value=1, max_value=1_000)
