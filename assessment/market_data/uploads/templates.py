"""The tables that users can download and fill in."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from assessment.market_data.uploads.figure_tables import INDICATORS, TRADING_INDICATORS, USAGE
from coupling.files import order_history
from coupling.files.market_tables import layouts
from coupling.files.tabular.kinds import Column
from coupling.files.tabular.templates import Rows, write_template

DAY = date(2026, 3, 16)


@dataclass(frozen=True)
class Template:
    title: str
    about: str
    columns: Sequence[Column]
    examples: Rows

    def write(self, suffix: str) -> bytes:
        return write_template(self.columns, suffix, examples=self.examples)


TEMPLATES = {
    "orders": Template(
        "Orders",
        "A row for each step, and for each period of a block. Every period of the day needs some.",
        layouts.ORDERS.columns,
        [
            [DAY, 1, "A", "sell", 42.5, 100],
            [DAY, 1, "B", "buy", 180, 75.5],
            [DAY, 1, "A", "sell", 60, 20, "block", "B1"],
            [DAY, 2, "A", "sell", 60, 25, "block", "B1"],
        ],
    ),
    "storage": Template(
        "Storage orders",
        "A row for each order and day. Upload them with the other orders.",
        layouts.STORAGE.columns,
        [[DAY, "S1", "A", 50, 50, 200, 100, 0.88, 4]],
    ),
    "capacities": Template(
        "Capacities",
        "A row for each line and period. Upload them with the orders.",
        layouts.CAPACITIES.columns,
        [[DAY, 1, "A", "B", 500, 350], [DAY, 2, "A", "B", 500, 400]],
    ),
    "flow-based": Template(
        "Flow-based constraints",
        "A row for each constraint, and a column for each zone. Upload them with the orders.",
        [*layouts.FLOW_BASED.columns, *(layouts.factor(f"ptdf_{zone}") for zone in "ABC")],
        [[DAY, 1, 640, "North to south", None, None, 0.21, -0.08, 0]],
    ),
    "allocations": Template(
        "Long-term allocations",
        "A row for each direction of a border and period. Upload them with the flow-based constraints.",
        layouts.ALLOCATIONS.columns,
        [[DAY, 1, "A", "B", 400], [DAY, 1, "B", "A", 250]],
    ),
    "zones": Template(
        "Zones",
        "Needed only for price limits other than -500 and 4000, a longer time unit, a virtual zone or an EIC code.",
        layouts.ZONES.columns,
        [["A", -600, 5000], ["B", None, None, 60, "no", "10YBE----------2"]],
    ),
    "prices": Template(
        "Published prices",
        "A row for each zone and period. They are compared with the bundled engine's.",
        layouts.PRICES.columns,
        [[DAY, 1, "A", 84.12], [DAY, 2, "A", 79.5]],
    ),
    "order-history": Template(
        "Order history",
        "A row for each event of an order. Import it for continuous trading, with the capacities.",
        order_history.LAYOUT.columns,
        [
            [
                "2026-03-15T16:00:05.120Z",
                "1001",
                "add",
                "A",
                "sell",
                "2026-03-16T10:00Z",
                "2026-03-16T11:00Z",
                81.5,
                12.3,
            ]
        ],
    ),
    "indicators": Template(
        "Production indicators",
        "A row for each auction that was held.",
        INDICATORS.columns,
        [[DAY, 312.4, 9_870_000_000, 1_250, 4_600_000, 18, 84.12, "1.0", None, 41_000, 300, "yes"]],
    ),
    "continuous-indicators": Template(
        "Indicators of continuous trading",
        "A row for each delivery day. Import it for continuous trading.",
        TRADING_INDICATORS.columns,
        [[DAY, 0.21, 0.64, 0.35, 0.92, 4_100_000, 610_000, 480_000, 86.4, "1.0"]],
    ),
    "usage": Template(
        "Parties' usage",
        "A row for each day, party and functionality.",
        USAGE.columns,
        [[DAY, "A party's name", "blocks", 412, "A"]],
    ),
}
