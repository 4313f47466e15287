"""Running totals of the trades that stand, kept in lots and cents so that a cancellation takes out exactly its part."""

from collections import defaultdict
from dataclasses import dataclass

from coupling.continuous.market import CENTS, LOTS, MarketSetup
from coupling.continuous.records import Trade

Key = tuple[int, int, str]  # a contract's period and length, and a zone or hub


@dataclass(slots=True)
class Turnover:
    """Of the trades whose buyer, seller or both are in a zone. Each counts once: the footnote of Art. 20(6)."""

    trades: int = 0
    lots: int = 0
    value: int = 0
    last_hour_lots: int = 0
    last_hour_value: int = 0


class Ledger:
    def __init__(self, market: MarketSetup) -> None:
        self.bought: defaultdict[Key, int] = defaultdict(int)  # by hub
        self.sold: defaultdict[Key, int] = defaultdict(int)
        self.turnover: defaultdict[Key, Turnover] = defaultdict(Turnover)  # by zone
        periods = range(market.network.periods + 1)
        self._last_hour = {
            zone: [market.gate_closure(market.of_zone(zone), period) - 3_600 for period in periods]
            for zone in market.network.zones.id
        }

    def record(self, trade: Trade, sign: int) -> None:
        period, length, lots = trade.period, trade.length, sign * round(trade.volume * LOTS)
        value = lots * round(trade.price * CENTS)
        self.bought[period, length, trade.buy_hub] += lots
        self.sold[period, length, trade.sell_hub] += lots
        for zone in (trade.buy_zone,) if trade.buy_zone == trade.sell_zone else (trade.buy_zone, trade.sell_zone):
            total = self.turnover[period, length, zone]
            total.trades += sign
            total.lots += lots
            total.value += value
            if trade.time is not None and trade.time >= self._last_hour[zone][period]:
                total.last_hour_lots += lots
                total.last_hour_value += value
