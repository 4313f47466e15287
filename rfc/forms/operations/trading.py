"""Forms for the orders of continuous trading."""

from typing import get_args

from django import forms
from django.utils.text import capfirst

from coupling import limits
from coupling.changes.operations.trading import ORDER_NAMES, OrderType
from rfc.forms.operations import fields
from rfc.forms.operations.base import OperationForm


def _order_type() -> forms.ChoiceField:
    choices = [(name, capfirst(ORDER_NAMES[name])) for name in get_args(OrderType)]
    return forms.ChoiceField(label="Type of order", choices=[fields.CHOOSE, *choices])


class ScaleOrderRateForm(OperationForm):
    op, title = "scale_order_rate", "Change the order rate"
    explanation = "New orders are copies of the day's own, with their modifications and cancellations."

    factor = forms.FloatField(
        label="Multiply the number of orders by",
        min_value=0.01,
        max_value=limits.SCALE_FACTOR,
        help_text="2 doubles it, and 0.5 halves it.",
    )
    zones = fields.anywhere()


class IntroduceOrderTypeForm(OperationForm):
    op, title = "introduce_order_type", "Introduce a type of order"
    explanation = "A share of the plain limit orders, drawn at random, become orders of this type."

    product = _order_type()
    share = fields.Percent("Share of the limit orders", initial=10)
    zones = fields.anywhere()


class LimitOrdersForm(OperationForm):
    op, title = "limit_orders", "Limit the number of orders"
    explanation = "Orders over the limit, drawn at random from the whole day, are left out."

    most = forms.IntegerField(
        label="Most for a delivery day",
        min_value=0,
        max_value=limits.STREAM_EVENTS,
        help_text="In these zones together.",
    )
    zones = fields.anywhere()


class WithdrawOrderTypeForm(OperationForm):
    op, title = "withdraw_order_type", "Withdraw a type of order"
    explanation = "Its orders stay in the market in a simpler form: as limit or immediate-or-cancel orders."

    product = _order_type()
    zones = fields.anywhere()
