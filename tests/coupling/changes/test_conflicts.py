import pytest
from hypothesis import given
from hypothesis import strategies as st

from coupling.changes.conflicts import find_conflicts
from coupling.changes.network.flow_based import MakeFlowBased
from coupling.changes.network.lines import AddLine, ChangeLine, LimitNetPositionRamp, RemoveLine
from coupling.changes.products.introduce import IntroduceProduct
from coupling.changes.products.limit import LimitUsage, WithdrawProduct
from coupling.changes.products.replace import ReplaceProduct
from coupling.changes.products.scale import ScaleUsage
from coupling.changes.running import SetParameter, UseEngine, UseWorkerPool
from coupling.changes.time_unit.lengthen import LengthenMtu
from coupling.changes.time_unit.shorten import ShortenMtu
from coupling.changes.zones.add import SplitZone
from coupling.changes.zones.hubs import AddHub, RemoveArea
from coupling.changes.zones.remove import RemoveZone
from tests.coupling.changes.examples import EVERY
from tests.coupling.markets import quick

AB, BA = {"from_zone": "A", "to_zone": "B"}, {"from_zone": "B", "to_zone": "A"}
NEW_LINE = AddLine(**AB, forward=1, backward=1)


def told(one, other):
    return [str(each) for each in find_conflicts({"P": one, "Q": other})]


def split(zone):
    return SplitZone(zone=zone, new_zone="N", share=0.5, capacity=1)


@pytest.mark.parametrize(
    ("one", "other", "sentence"),
    [
        (RemoveZone("A"), NEW_LINE, "P removes the zone A, which Q needs."),
        (split("A"), split("B"), "P and Q both create the zone N."),
        (ShortenMtu(15), LengthenMtu(60), "P sets the market time unit to 15 minutes, but Q to 60 minutes."),
        (UseEngine("2"), UseEngine("3"), "P sets the engine version to 2, but Q to 3."),
        (UseWorkerPool("a"), UseWorkerPool("b"), "P sets the worker pool to a, but Q to b."),
        (SetParameter("quick_dive_rounds", 1), SetParameter("quick_dive_rounds", 2), "to 1, but Q to 2."),
        (WithdrawProduct("blocks"), IntroduceProduct("linked_blocks", 5), "linked block orders, while Q adds"),
        (WithdrawProduct("pun"), ReplaceProduct("pun", "curves"), "withdraws PUN orders, while Q replaces them"),
        (ReplaceProduct("complex", "scalable"), IntroduceProduct("mic", 5), "P replaces minimum income orders"),
        (LimitUsage("blocks", 5), LimitUsage("blocks", 6), "the limit on block orders to 5, but Q to 6."),
        (RemoveLine(**AB), ChangeLine(**BA, loss=0.1), "P removes the lines between A and B, which Q needs."),
        (ChangeLine(**AB, forward=5), ChangeLine(**BA, backward=6), "towards B of the lines between A and B"),
        (MakeFlowBased("F", ("A", "B")), ChangeLine(**AB, forward=5), "P replaces the lines between A and B"),
        (MakeFlowBased("F", ("A", "B")), MakeFlowBased("G", ("B", "C")), "region of a zone to F, but Q to G."),
        (RemoveArea("A", "East"), AddHub("A", "H", "N", 0.5, "East"), "P removes the scheduling area East"),
        (LimitNetPositionRamp(5), LimitNetPositionRamp("none", ("A",)), "to 5 MW, but Q to none."),
    ],
)
def test_a_contradiction_is_told_once_and_is_none_within_one_change(one, other, sentence):
    [found] = told([one], [other])
    assert sentence in found
    assert told([one, other], []) == []


@pytest.mark.parametrize(
    ("one", "other"),
    [
        (ShortenMtu(15), ShortenMtu(15)),
        (ScaleUsage("blocks", 2), ScaleUsage("blocks", 3)),
        (WithdrawProduct("blocks", ("A",)), ScaleUsage("blocks", 2, ("B",))),
        (WithdrawProduct("blocks", ("A",)), ScaleUsage("blocks", 2)),
        (ChangeLine(**AB, forward=5), ChangeLine(**BA, forward=6)),
        (RemoveLine(**AB, line="old"), NEW_LINE),
        (MakeFlowBased("F", ("A", "B")), NEW_LINE),
        (MakeFlowBased("F", ("A", "B")), MakeFlowBased("F", ("B", "C"))),
    ],
)
def test_changes_that_can_both_hold_do_not_conflict(one, other):
    assert told([one], [other]) == []


@quick(100)
@given(*[st.lists(st.sampled_from(EVERY), max_size=4)] * 2)
def test_the_order_of_two_changes_does_not_decide_whether_they_conflict(one, other):
    assert len(told(one, other)) == len(told(other, one))
