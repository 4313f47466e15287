import json
from dataclasses import asdict, replace

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from coupling.changes.apply import apply_operations
from coupling.changes.counts import Usage
from coupling.changes.network.flow_based import MakeFlowBased
from coupling.changes.network.lines import AddLine, ChangeLine
from coupling.changes.products.introduce import IntroduceProduct
from coupling.changes.products.limit import LimitUsage, WithdrawProduct
from coupling.changes.products.replace import ReplaceProduct
from coupling.changes.products.scale import ScaleUsage
from coupling.changes.time_unit.lengthen import LengthenMtu
from coupling.changes.time_unit.shorten import ShortenMtu
from coupling.changes.zones.hubs import RemoveHub
from coupling.files.session_writer import session_hash
from harness.rules.totals import untested, usage_of
from tests.coupling.changes.examples import EVERY
from tests.coupling.changes.test_properties import hourly
from tests.coupling.markets import block, line, market, quick, seeds, two_zones

SESSION = market(**two_zones() | {"zones": "ABC"}, lines=[line([5], [5])], blocks=[block("b", "sell", 1, [1])])
AC = {"from_zone": "A", "to_zone": "C"}


def stored(session):
    return Usage(**json.loads(json.dumps(asdict(usage_of(session)))))


@pytest.mark.parametrize(
    ("operation", "why"),
    [
        (ScaleUsage("blocks", 1), "a factor of 1 changes nothing"),
        (ScaleUsage("blocks", 2, ("B",)), "the sessions have no block orders there"),
        (ReplaceProduct("pun", "curves"), "the sessions have no PUN orders there"),
        (LimitUsage("blocks", 1), "no stored session goes over that limit"),
        (IntroduceProduct("blocks", 1), "every session has that many already"),
        (LengthenMtu(60), "the sessions have that unit already"),
        (ChangeLine(**AC, loss=0.1), "the sessions have no such line by then"),
        (
            MakeFlowBased("F", ("A", "C")),
            "no line without a loss, tariff, ramping limit or line set joins these zones",
        ),
        (
            AddLine(from_zone="A", to_zone="N", forward=1, backward=1),
            "the sessions have no zone N, so it acts only together with a request that creates it",
        ),
        (RemoveHub("A", "H"), "the sessions have no such hub there"),
    ],
    ids=str,
)
def test_an_operation_with_nothing_to_act_on_is_named(operation, why):
    assert untested([operation], [stored(SESSION)]) == [f"“{operation}” is not tested by this data: {why}."]


def test_accepted_changes_give_and_take_something_to_act_on():
    usages, new_line = [stored(SESSION)], AddLine(**AC, forward=1, backward=1)
    assert untested([ChangeLine(**AC, loss=0.1)], usages, [new_line]) == []
    assert untested([ReplaceProduct("pun", "curves")], usages, [IntroduceProduct("pun", 5)]) == []
    assert "that unit already" in untested([ShortenMtu(30)], usages, [ShortenMtu(15)])[0]
    assert "leaves no block orders" in untested([ScaleUsage("blocks", 2)], usages, [WithdrawProduct("blocks")])[0]


def in_effect(session):
    """It is all one whether a line states its time unit or has it from its zones."""
    lines = replace(session.lines, mtu_minutes=session.line_units * session.mtu_minutes)
    return session_hash(replace(session, lines=lines))


@quick(100)
@given(seeds, st.lists(st.sampled_from(EVERY), max_size=2), st.sampled_from(EVERY))
def test_what_is_called_untested_does_leave_the_session_as_it_was(seed, accepted, operation):
    session = hourly(seed)
    assume(len(session.zones) > 1)
    if untested([operation], [stored(session)], accepted):
        before = apply_operations(session, accepted, 1)
        assert in_effect(apply_operations(before, [operation], 2)) == in_effect(before)
