"""Each product's impact: the same days with and without it, Art. 8(3)(c)."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, get_args

from django.utils.text import capfirst

from accounts.models import User
from assessment.impact.effects import simulating
from assessment.impact.models import Assessment
from assessment.impact.study_kinds import Kind, Variant
from assessment.market_data.models import DataSet
from assessment.studies import figures, wording
from assessment.studies.planning import Plan, plan_study
from assessment.studies.starting import start
from assessment.usage.history import UsageHistory
from core.errors import RefusedError
from core.service import secretariat, service
from coupling import usage
from coupling.changes.products.limit import WithdrawProduct
from coupling.changes.specification import Operation
from coupling.changes.trading import OrderType, WithdrawOrderType
from harness.kinds import AUCTIONS, STREAMS, AnyKind
from harness.rules.baseline import undated
from harness.rules.functionalities import USAGE_NAMES


class _Products(NamedTuple):
    basic: str  # no market works without it
    optional: Sequence[str]
    withdrawal: Callable[[Any], Operation]


_PRODUCTS: dict[AnyKind, _Products] = {
    AUCTIONS: _Products(
        "curves", [key for key in usage.USAGE_NAMES if key not in ("curves", "flow_based_rows")], WithdrawProduct
    ),
    STREAMS: _Products("limit orders", get_args(OrderType), WithdrawOrderType),
}


@service(secretariat)
def study_impact(actor: User, *, data_set: DataSet) -> Assessment:
    return start(actor, plan(data_set))


def plan(data_set: DataSet) -> Plan:
    history, (basic, optional, _) = UsageHistory(data_set), _PRODUCTS[data_set.kind]
    products = [key for key in optional if any(history.series(key).values())]
    if not products:
        raise RefusedError(f"{data_set} has only {basic}, so there is no product to leave out.", field="data_set")
    return plan_study(IMPACT, data_set, "Impact of each product", {"products": products}, whole_year=True)


def _variants(study: Assessment) -> list[Variant]:
    withdrawal = _PRODUCTS[study.market_kind].withdrawal
    return [
        Variant(product, f"Without {USAGE_NAMES[product]}", [undated([withdrawal(product)])])
        for product in study.brief["products"]
    ]


def _conclude(study: Assessment) -> dict[str, Any]:
    simulating.explain(study)
    found = {each["key"]: each["increase_percent"] for each in figures.variants(study)}
    savings = {product: -increase for product, increase in found.items() if increase is not None}
    costliest = max(savings, key=savings.__getitem__, default=None)
    summary = "No product was found to cost time."
    if costliest and savings[costliest] > 0:
        less = f"the {wording.rise_in(study)} is {savings[costliest]:.0f}% less"
        summary = f"{capfirst(USAGE_NAMES[costliest])} cost the most: without them {less}."
    return {"savings": savings, "summary": f"{summary} {wording.what_is_real(study)}".strip()}


IMPACT = Kind(
    "impact",
    "Each product is taken out in turn, with its volume left in the market in a simpler form (Art. 8(3)(c)).",
    _variants,
    _conclude,
)
