from typing import Any

from django import forms

from assessment.usage.policies import GROWTH, MONITORING, ORDER_GROWTH
from core.policy_form import PolicyForm


def _optional_growth(name: str) -> forms.FloatField:
    return forms.FloatField(label=f"{name} (% a year)", min_value=-90, max_value=1_000, required=False)


class GrowthForm(PolicyForm):
    policy = GROWTH

    blocks_percent = forms.FloatField(label="Block orders (% a year)", min_value=-90, max_value=1_000)
    curves_percent = forms.FloatField(label="Curve steps (% a year)", min_value=-90, max_value=1_000)
    complex_percent = forms.FloatField(label="Complex orders (% a year)", min_value=-90, max_value=1_000)
    flexible_percent = _optional_growth("Flexible orders")
    merit_orders_percent = _optional_growth("Merit orders")
    flow_based_rows_percent = _optional_growth("Flow-based constraints")
    reserve_offers_percent = _optional_growth("Balancing capacity offers")
    follows_trend = forms.BooleanField(
        label="Follow the observed trend",
        required=False,
        help_text="Where the data shows three months in two successive years, their growth replaces these figures.",
    )

    def clean(self) -> dict[str, Any]:
        return {name: value for name, value in self.cleaned_data.items() if value is not None}


class OrderGrowthForm(PolicyForm):
    policy = ORDER_GROWTH

    orders_percent = forms.FloatField(label="Orders (% a year)", min_value=-90, max_value=1_000)
    follows_trend = GrowthForm.base_fields["follows_trend"]


class MonitoringForm(PolicyForm):
    policy = MONITORING

    recent_days = forms.IntegerField(label="Days in the recent historical set", min_value=1, max_value=366)
    sessions_a_study = forms.IntegerField(label="Sessions in a study", min_value=1, max_value=1_000)
