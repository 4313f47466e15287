"""The form that brings balancing capacity into the auction."""

from django import forms

from coupling.changes.operations.reserves import MOST_OFFERS
from coupling.reserves import PRODUCT_NAMES, PRODUCTS
from rfc.forms.operations import fields
from rfc.forms.operations.base import OperationForm
from rfc.forms.request import Ticks


def _part(label: str, initial: int, help_text: str = "") -> fields.Percent:
    return fields.Percent(label, least=0, most=100, initial=initial, help_text=help_text)


class CoOptimiseForm(OperationForm):
    op, title = "co_optimise", "Co-optimise energy and balancing capacity"
    explanation = (
        "Reserves compete with energy for the borders between these zones. A zone keeps any offers and demand that "
        "it has, and otherwise gets made-up ones. A research comparison shows the surplus gained against "
        "a fixed split."
    )

    products = Ticks(label="Products", choices=list(PRODUCT_NAMES.items()), initial=PRODUCTS)
    zones = fields.anywhere()
    share = fields.Percent("Most of a border's capacity that reserves may take", most=100, initial=10)
    demand = fields.Percent(
        "TSOs' demand for each product", initial=3, help_text="Of the most energy that the zone's curves bid for."
    )
    offers = forms.IntegerField(
        label="Offers for each product, zone and period", min_value=1, max_value=MOST_OFFERS, initial=6
    )
    indivisible = _part("Offers that are indivisible", 2)
    linked = _part("Offers and sell blocks that are linked", 2, "They offer the same MW as another product.")
    local = _part("Least demand that is procured in the zone itself", 0)
    sharing = _part("Most demand that is covered by sharing", 0, "From the reserves of the zone's largest neighbour.")
    common = forms.BooleanField(label="Up and down use the same capacity", required=False)
    substitution = forms.BooleanField(label="aFRR may stand in for mFRR", required=False)
    fixed_split = forms.BooleanField(
        label="Use a fixed split instead: energy goes without the whole share, used or not", required=False
    )
