"""Forms for the products, their usage and the time unit."""

from django import forms
from django.utils.text import capfirst

from coupling import limits
from coupling.changes.operations.products import LIMITABLE, REPLACEMENTS, Functionality, NewProduct, OrderProduct
from rfc.forms.operations import fields
from rfc.forms.operations.base import OperationForm, Stored


class IntroduceProductForm(OperationForm):
    op, title = "introduce_product", "Introduce a product"
    explanation = "Made-up orders of the product take over a part of the volume in the curves."

    product = fields.product(NewProduct)
    count = forms.IntegerField(
        label="Orders in a session",
        min_value=1,
        max_value=limits.BLOCKS,
        help_text="In these zones together, counting any that they have already.",
    )
    share = fields.Percent("Most of the curves' volume that they take", initial=10)
    zones = fields.anywhere()


class ScaleUsageForm(OperationForm):
    op, title = "scale_usage", "Scale a product's usage"
    explanation = "The volume on offer stays the same. New orders or constraints are modelled on those of the day."

    product = fields.product(Functionality)
    factor = forms.FloatField(
        label="Multiply their number by",
        min_value=0.01,
        max_value=limits.SCALE_FACTOR,
        help_text="2 doubles it, and 0.5 halves it.",
    )
    zones = fields.anywhere()


class ReplaceProductForm(OperationForm):
    op, title = "replace_product", "Replace a product"
    explanation = "Traders bid with the new product what they bid before, as nearly as it allows."

    product = forms.ChoiceField(
        label="Replace",
        widget=forms.RadioSelect,
        choices=[(old, capfirst(words)) for (old, _), words in REPLACEMENTS.items()],
    )
    zones = fields.anywhere()

    def stored(self) -> Stored:
        return super().stored() | {"by": dict(REPLACEMENTS.keys())[self.cleaned_data["product"]]}


class LimitUsageForm(OperationForm):
    op, title = "limit_usage", "Limit a product's usage"
    explanation = "Zones give way in proportion to their usage. Orders over the limit are bid in a simpler form."

    product = fields.product(Functionality, OrderProduct)
    most = forms.IntegerField(
        label="Most in a session", min_value=0, max_value=limits.CURVE_STEPS, help_text="In these zones together."
    )
    zones = fields.anywhere()


class LimitFeatureForm(OperationForm):
    op, title = "limit_feature", "Limit the size of block orders"
    explanation = "What no longer fits stays in the market, as separate blocks or in the curves."

    feature = forms.ChoiceField(
        label="What is limited",
        choices=[
            fields.CHOOSE,
            *((name, f"{capfirst(words)}, in {unit}") for name, (words, unit, _) in LIMITABLE.items()),
        ],
    )
    most = forms.IntegerField(label="At most", min_value=1, max_value=limits.VOLUME)
    zones = fields.anywhere()


class WithdrawProductForm(OperationForm):
    op, title = "withdraw_product", "Withdraw a product"
    explanation = "Its orders stay in the market in a simpler form: as plain blocks or merit orders, or in the curves."

    product = fields.product(OrderProduct)
    zones = fields.anywhere()


def _minutes(*lengths: int) -> forms.TypedChoiceField:
    choices = [(minutes, f"{minutes} minutes") for minutes in lengths]
    return forms.TypedChoiceField(label="New length of a period", coerce=int, choices=choices)


class ShortenMtuForm(OperationForm):
    op, title = "shorten_mtu", "Shorten the market time unit"
    explanation = "Every curve is cut into the new periods. Blocks and capacities keep their MW."

    mtu_minutes = _minutes(15, 30)


class LengthenMtuForm(OperationForm):
    op, title = "lengthen_mtu", "Lengthen the market time unit"
    explanation = "Periods are joined. Each zone offers the same energy, and capacities become their means."

    mtu_minutes = _minutes(60, 30)
