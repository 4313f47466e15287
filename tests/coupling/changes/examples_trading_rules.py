"""Operations on the rules of continuous trading."""

from coupling.changes.trading_rules.allocation import SetMinimumStableFlow, SetPreferredShipper
from coupling.changes.trading_rules.auctions import AddIntradayAuction, MoveIntradayAuction, RemoveIntradayAuction
from coupling.changes.trading_rules.gates import MoveGateClosure, MoveGateOpening

ON_TRADING_IN_A = [
    MoveGateClosure(minutes=30),
    MoveGateClosure(minutes=0, zones=("A",), neighbours=("B",)),
    MoveGateClosure(minutes=20, gate="zonal", zones=("A",)),
    MoveGateClosure(minutes=45, zones=("A",)),
    MoveGateOpening(time="22:00", gate="zonal"),
    MoveGateOpening(time="23:20", zones=("A",)),
    AddIntradayAuction(auction="Late", time="23:50", share=0.3, minutes_before=2, minutes_after=3, zones=("A", "B")),
    AddIntradayAuction(auction="Last", time="00:05", day="delivery", first_hour=1),
    MoveIntradayAuction(auction="IDA", time="23:45", minutes_after=5),
    RemoveIntradayAuction(auction="IDA"),
    SetMinimumStableFlow(from_zone="A", to_zone="B", minimum=3),
    SetPreferredShipper("N", "Shipper"),
]
