from typing import Any

from django import forms

from assessment.performance.policies import LATENCY, THRESHOLDS
from core.policy_form import PolicyForm
from harness.rules.latency import INDICATORS


class ThresholdsForm(PolicyForm):
    policy = THRESHOLDS

    time_limit_seconds = forms.FloatField(label="Time limit (seconds)", min_value=0.001, max_value=7_200)
    within_limit_percent = forms.FloatField(label="Sessions within the limit (at least, %)", min_value=0, max_value=100)
    longest_percent = forms.FloatField(label="Slowest session (at most, % of the limit)", min_value=100, max_value=500)
    increase_percent = forms.FloatField(label="Rise in the mean time (at most, %)", min_value=0, max_value=100_000)
    assumed_seconds = forms.FloatField(
        label="Production's time, where none is on record (seconds)",
        min_value=0.001,
        max_value=7_200,
        required=False,
        help_text="Assessments project from it until production's own times are imported. Empty keeps it as it is.",
    )

    def arguments(self) -> dict[str, Any]:
        given = self.cleaned_data
        in_force = self.policy.on(given["algorithm"], given["starts_on"]).values
        given["assumed_seconds"] = given["assumed_seconds"] or in_force.assumed_seconds
        return super().arguments()


def _latency_limit(indicator: str) -> forms.FloatField:
    return forms.FloatField(label=f"{INDICATORS[indicator]} (at most, seconds)", min_value=0.000_001, max_value=600)


class LatencyForm(PolicyForm):
    policy = LATENCY

    order_95_seconds = _latency_limit("order_95")
    order_995_seconds = _latency_limit("order_995")
    output_95_seconds = _latency_limit("output_95")
    output_995_seconds = _latency_limit("output_995")
    increase_percent = forms.FloatField(label="Rise in each of them (at most, %)", min_value=0, max_value=100_000)
    peak_load_percent = forms.FloatField(
        label="Peak load (% of the engine's time)",
        min_value=1,
        max_value=1_000,
        help_text="An assessment speeds each stored day up until its busiest minute keeps the engine this busy.",
    )
