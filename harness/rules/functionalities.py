"""The functionalities of auctions and of continuous trading (Art. 7(2)). No key is in both."""

from coupling import usage as auctions
from coupling.changes.products.scale import ScaleUsage
from coupling.changes.specification import Operation
from coupling.changes.trading import ScaleOrderRate
from coupling.continuous import usage as trading

ORDERS = "orders"  # continuous trading's one functionality. Its products and types of order are kinds within it

FUNCTIONALITIES = auctions.FUNCTIONALITIES | {ORDERS: "continuous orders"}
USAGE_NAMES = auctions.USAGE_NAMES | trading.USAGE_NAMES | FUNCTIONALITIES
FUNCTIONALITY_OF = auctions.FUNCTIONALITY_OF | {key: ORDERS for key in trading.USAGE_NAMES if key != ORDERS}


def scaling(functionality: str, factor: float) -> Operation:
    return ScaleOrderRate(factor) if functionality == ORDERS else ScaleUsage(functionality, factor)  # type: ignore[arg-type]
