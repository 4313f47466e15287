"""Order histories of continuous trading, one row for each event of an order. See docs/reference/order-histories.md."""

from coupling.files.order_history.assembly import streams_from_tables
from coupling.files.order_history.layout import LAYOUT

__all__ = ["LAYOUT", "streams_from_tables"]
