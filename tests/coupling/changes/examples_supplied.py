"""These apply in any company. `test_supplied.py` has those that can be refused, as when a region has gained a zone."""

from tests.coupling.changes.supplied_tables import MONDAY, csv, domain, orders, supply

NAMED_LINE = csv(
    "day,period,from,to,line,forward,backward", [(MONDAY, at, "A", "B", "A-B", 60, 50) for at in range(1, 25)]
)
OTHERS = [
    supply("flow_based", domain(zones="XY"), region="Elsewhere"),
    supply("capacities", NAMED_LINE, days="one_day"),
    supply("orders", orders()),
]
