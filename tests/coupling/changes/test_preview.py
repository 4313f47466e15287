from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from coupling.changes.apply import apply_operations
from coupling.changes.network.flow_based import MakeFlowBased
from coupling.changes.network.lines import ChangeLine
from coupling.changes.preview import preview
from coupling.changes.products.introduce import IntroduceProduct
from coupling.changes.products.limit_feature import LimitFeature
from coupling.changes.products.replace import ReplaceProduct
from coupling.changes.products.scale import ScaleUsage
from coupling.changes.running import UseEngine
from coupling.changes.stand_in import stand_in
from coupling.changes.time_unit.shorten import ShortenMtu
from coupling.changes.zones.remove import MergeZones, RemoveZone
from coupling.files.session_reader import parse_session, session_from_data
from coupling.files.session_writer import encode_session, session_hash
from coupling.generator import EVERY_PRODUCT, generate_session
from coupling.totals import TOTAL_NAMES, totals
from coupling.usage import count_by_zone
from tests.coupling.changes.examples import EVERY
from tests.coupling.markets import block, complex_order, curve, flexible, line, market, merit, quick, seeds
from tests.coupling.random_markets import random_document, random_market

DAY = generate_session(date(2026, 3, 2), 1, replace(EVERY_PRODUCT, steps=6, pun_orders=6))


def after(shown):
    return {total.key: total.after for total in shown.totals}


@quick(35)
@given(seeds)
def test_a_stand_in_is_a_session_with_the_same_totals(seed):
    session = random_market(seed, extended=True)
    masked = parse_session(encode_session(stand_in(session)), "stand-in")
    assert (totals(masked), count_by_zone(masked)) == (totals(session), count_by_zone(session))
    assert list(totals(session)) == list(TOTAL_NAMES)


def test_books_that_differ_in_all_but_their_counts_have_one_stand_in():
    one = market(
        zones="AB",
        periods=3,
        curves=[curve("sell", (1, 2), (3, 4), (5, 6))],
        blocks=[block("a", "sell", 9, [700]), block("b", "buy", 8, [1, 2], parent="a"), block("c", "buy", 1, [5], "B")],
        complex=[complex_order("d", "mic", "sell", (1, 20, 30), fixed_term=77)],
        flexible=[flexible("e", "sell", 3, 4)],
        merit_orders=[merit("f", "buy", 5, 6, 7)],
    )
    other = market(
        zones="AB",
        periods=3,
        curves=[curve("buy", (90, 1), period=2), curve("sell", (7, 7), (8, 8), period=3)],
        blocks=[
            block("x", "sell", 2, [3], "B"),
            block("y", "sell", 4, [5, 5, 5], parent="z"),
            block("z", "buy", 6, [7]),
        ],
        complex=[complex_order("w", "mic", "sell", (2, 1, 1), (3, 2, 2), fixed_term=5)],
        flexible=[flexible("v", "buy", 30, 40)],
        merit_orders=[merit("u", "sell", 50, 60, 1, period=3)],
    )
    assert session_hash(stand_in(one)) == session_hash(stand_in(other))


def test_no_limit_can_be_used_to_find_a_blocks_size():
    """On the real book, cutting a block adds a curve step just when the limit is below its volume."""
    small, large = (market(blocks=[block("a", "sell", 9, [volume])]) for volume in (300, 500))
    probe = [LimitFeature("block_volume", 400)]
    assert totals(apply_operations(small, probe, 1)) != totals(apply_operations(large, probe, 1))
    assert preview(small, [], probe, 1) == preview(large, [], probe, 1)
    assert preview(small, probe, [ShortenMtu(15)], 1) == preview(large, probe, [ShortenMtu(15)], 1)


@quick(35)
@given(seeds, st.lists(st.sampled_from(EVERY), min_size=1, max_size=4))
def test_any_operations_can_be_previewed_and_their_effects_add_up(seed, operations):
    shown = preview(session_from_data(random_document(seed, extended=True) | {"mtu_minutes": 60}), [], operations, 1)
    assert shown.effects[-1].refused or len(shown.effects) == len(operations)
    for total in shown.totals:
        steps = [each.difference for effect in shown.effects for each in effect.changed if each.key == total.key]
        assert sum(steps) == total.difference


@pytest.mark.parametrize(
    "operation",
    [
        ScaleUsage("blocks", 3, ("NORD",)),
        ScaleUsage("curves", 2),
        ShortenMtu(15),
        IntroduceProduct("scalable", 20),
        ReplaceProduct("complex", "scalable"),
        ReplaceProduct("pun", "curves"),
        MakeFlowBased("F", ("NORD", "CNOR", "CSUD")),
        MergeZones(("SUD", "CALA"), "SUD"),
        RemoveZone("SICI"),
        ChangeLine(from_zone="NORD", to_zone="CNOR", forward=10, loss=0.02),
    ],
    ids=str,
)
def test_the_preview_has_the_totals_of_the_real_change(operation):
    real = totals(apply_operations(DAY, [operation], 2))
    shown = after(preview(DAY, [], [operation], 1))
    keys = [key for key in TOTAL_NAMES if key not in ("linked_blocks", "exclusive_blocks")]  # copies are drawn by lot
    assert real != totals(DAY)
    assert np.allclose([shown.get(key, 0) for key in keys], [real[key] for key in keys], rtol=0.01)


def test_each_step_says_why_it_shows_nothing():
    operations = [UseEngine("2"), ScaleUsage("blocks", 2, ("X",)), ScaleUsage("flexible", 2)]
    notes = [effect.note for effect in preview(market(zones="AB", lines=[line([1], [1])]), [], operations, 1).effects]
    assert notes == [
        "It changes how the session is cleared, and not the session.",
        "This session has no zone X by then.",
        "It changes none of the totals.",
    ]


def test_a_zone_that_no_line_joins_to_a_region_is_named():
    shown = preview(market(zones="ABC", lines=[line([1], [1])]), [], [MakeFlowBased("F", ("A", "B", "C"))], 1)
    assert (after(shown)["flow_based_zones"], "leaves out C:" in shown.effects[0].note) == (2, True)


def test_a_step_that_cannot_be_applied_ends_the_preview():
    shown = preview(market(zones="AB"), [], [RemoveZone("A"), RemoveZone("B"), ShortenMtu(15)], 1)
    assert ([effect.refused for effect in shown.effects], shown.totals) == ([False, True], [])
    assert "the session's last zone" in shown.effects[1].note
