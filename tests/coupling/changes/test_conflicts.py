import pytest
from hypothesis import given
from hypothesis import strategies as st

from coupling.changes import specification as op
from coupling.changes.conflicts import find_conflicts
from tests.coupling.changes.examples import EVERY
from tests.coupling.markets import quick

AB, BA = {"from_zone": "A", "to_zone": "B"}, {"from_zone": "B", "to_zone": "A"}
NEW_LINE = op.AddLine(**AB, forward=1, backward=1)


def told(one, other):
    return [str(each) for each in find_conflicts({"P": one, "Q": other})]


def split(zone):
    return op.SplitZone(zone=zone, new_zone="N", share=0.5, capacity=1)


@pytest.mark.parametrize(
    ("one", "other", "sentence"),
    [
        (op.RemoveZone("A"), NEW_LINE, "P removes the zone A, which Q needs."),
        (split("A"), split("B"), "P and Q both create the zone N."),
        (op.ShortenMtu(15), op.LengthenMtu(60), "P sets the market time unit to 15 minutes, but Q to 60 minutes."),
        (op.UseEngine("2"), op.UseEngine("3"), "P sets the engine version to 2, but Q to 3."),
        (op.UseWorkerPool("a"), op.UseWorkerPool("b"), "P sets the worker pool to a, but Q to b."),
        (op.SetParameter("quick_dive_rounds", 1), op.SetParameter("quick_dive_rounds", 2), "to 1, but Q to 2."),
        (op.WithdrawProduct("blocks"), op.IntroduceProduct("linked_blocks", 5), "linked block orders, while Q adds"),
        (op.WithdrawProduct("pun"), op.ReplaceProduct("pun", "curves"), "withdraws PUN orders, while Q replaces them"),
        (op.ReplaceProduct("complex", "scalable"), op.IntroduceProduct("mic", 5), "P replaces minimum income orders"),
        (op.LimitUsage("blocks", 5), op.LimitUsage("blocks", 6), "the limit on block orders to 5, but Q to 6."),
        (op.RemoveLine(**AB), op.ChangeLine(**BA, loss=0.1), "P removes the lines between A and B, which Q needs."),
        (op.ChangeLine(**AB, forward=5), op.ChangeLine(**BA, backward=6), "towards B of the lines between A and B"),
        (op.MakeFlowBased("F", ("A", "B")), op.ChangeLine(**AB, forward=5), "P replaces the lines between A and B"),
        (op.MakeFlowBased("F", ("A", "B")), op.MakeFlowBased("G", ("B", "C")), "region of a zone to F, but Q to G."),
        (op.RemoveArea("A", "East"), op.AddHub("A", "H", "N", 0.5, "East"), "P removes the scheduling area East"),
        (op.LimitNetPositionRamp(5), op.LimitNetPositionRamp("none", ("A",)), "to 5 MW, but Q to none."),
    ],
)
def test_a_contradiction_is_told_once_and_is_none_within_one_change(one, other, sentence):
    [found] = told([one], [other])
    assert sentence in found
    assert told([one, other], []) == []


@pytest.mark.parametrize(
    ("one", "other"),
    [
        (op.ShortenMtu(15), op.ShortenMtu(15)),
        (op.ScaleUsage("blocks", 2), op.ScaleUsage("blocks", 3)),
        (op.WithdrawProduct("blocks", ("A",)), op.ScaleUsage("blocks", 2, ("B",))),
        (op.WithdrawProduct("blocks", ("A",)), op.ScaleUsage("blocks", 2)),
        (op.ChangeLine(**AB, forward=5), op.ChangeLine(**BA, forward=6)),
        (op.RemoveLine(**AB, line="old"), NEW_LINE),
        (op.MakeFlowBased("F", ("A", "B")), NEW_LINE),
        (op.MakeFlowBased("F", ("A", "B")), op.MakeFlowBased("F", ("B", "C"))),
    ],
)
def test_changes_that_can_both_hold_do_not_conflict(one, other):
    assert told([one], [other]) == []


@quick(100)
@given(*[st.lists(st.sampled_from(EVERY), max_size=4)] * 2)
def test_the_order_of_two_changes_does_not_decide_whether_they_conflict(one, other):
    assert len(told(one, other)) == len(told(other, one))
