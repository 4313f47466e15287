"""Each product's impact: the same days with and without it, Art. 8(3)(c)."""

from typing import Any, get_args

from django.utils.text import capfirst

from accounts.models import User
from assessment.impact.effects import simulating
from assessment.impact.models.assessments import Assessment
from assessment.impact.study_kinds import Kind, Variant
from assessment.market_data.models.sessions import DataSet
from assessment.studies import figures
from assessment.studies.starting import start_study
from assessment.usage.history import UsageHistory
from core.errors import RefusedError
from core.service import secretariat, service
from coupling import usage
from coupling.changes.operations.trading import OrderType
from coupling.changes.specification import WithdrawOrderType, WithdrawProduct
from harness.rules.baseline import undated
from harness.rules.functionalities import USAGE_NAMES

PRODUCTS = [
    key for key in usage.USAGE_NAMES if key not in ("curves", "flow_based_rows")
]  # no market clears without those


@service(secretariat)
def study_impact(actor: User, *, data_set: DataSet) -> Assessment:
    history = UsageHistory(data_set)
    products = [key for key in (*PRODUCTS, *get_args(OrderType)) if any(history.series(key).values())]
    if not products:
        basic = "limit orders" if data_set.continuous else "curves"
        raise RefusedError(f"{data_set} has only {basic}, so there is no product to leave out.", field="data_set")
    return start_study(actor, IMPACT, data_set, "Impact of each product", {"products": products}, whole_year=True)


def _variants(study: Assessment) -> list[Variant]:
    withdrawal = WithdrawOrderType if study.data_set.continuous else WithdrawProduct
    return [
        Variant(product, f"Without {USAGE_NAMES[product]}", [undated([withdrawal(product)])])
        for product in study.brief["products"]
    ]


def _conclude(study: Assessment) -> dict[str, Any]:
    simulating.explain(study, {variant.key: variant.changes for variant in _variants(study)})
    found = {each["key"]: each["increase_percent"] for each in figures.variants(study)}
    savings = {product: -increase for product, increase in found.items() if increase is not None}
    dearest = max(savings, key=savings.__getitem__, default=None)
    if dearest is None or savings[dearest] <= 0:
        return {"savings": savings, "summary": "No product was found to cost time."}
    less = f"the {study.data_set.timed_as} is {savings[dearest]:.0f}% less"
    summary = f"{capfirst(USAGE_NAMES[dearest])} cost the most: without them {less}."
    return {"savings": savings, "summary": summary}


IMPACT = Kind(
    "impact",
    "Each product is taken out in turn, with its volume left in the market in a simpler form (Art. 8(3)(c)).",
    _variants,
    _conclude,
)
