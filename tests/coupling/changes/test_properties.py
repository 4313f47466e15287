from functools import cache
from itertools import islice
from typing import get_args

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from pytest import approx

from coupling.changes import specification as op
from coupling.changes.apply import apply_operations
from coupling.changes.network.hybrid import AddCable
from coupling.changes.network.lines import AddLine
from coupling.changes.products.introduce import IntroduceProduct
from coupling.changes.products.scale import ScaleUsage
from coupling.changes.zones.add import AddZone
from coupling.changes.zones.offshore import AddOffshoreZone
from coupling.changes.zones.remove import RemoveZone
from coupling.files.change_reader import change_from_operations
from coupling.files.session_reader import session_from_data
from coupling.files.session_writer import session_hash
from tests.coupling.changes.checks import changed, clears, energy, orders_in, without_price_limits
from tests.coupling.changes.examples import EVERY, ON_PRODUCTS_IN_A, ON_THE_MAP, ON_TRADING_IN_A
from tests.coupling.markets import quick, seeds
from tests.coupling.random_features import FEATURES
from tests.coupling.random_markets import random_document, random_market

WITHOUT_TABLES = [each for each in EVERY if not each.tables()]  # the others are tested with their tables


def hourly(seed):
    return session_from_data(random_document(seed, extended=True) | {"mtu_minutes": 60})


def of_today(seed):
    """With longer units, storage, loops and long-term allocations. It has whole hours, and some virtual zones."""
    drawn = (random_market((seed, attempt), extended=True, features=FEATURES) for attempt in range(100))
    session = next(each for each in drawn if each.periods * each.mtu_minutes % 60 == 0)
    return apply_operations(session, [AddCable(from_zone="B", to_zone="A", forward=9, backward=9)] * (seed % 2), 1)


@cache
def markets(make=hourly, count=8):
    """Three bidding zones each, and a valid result."""
    fitting = (each for each in map(make, range(200)) if "C" in each.zones.id and clears(each))
    return list(islice(fitting, count))


def of_both_kinds():
    return [*markets()[:5], *markets(of_today, 4)]


def keeps_energy(operation):
    match operation:
        # An exclusive group counts as the mean of its blocks, which moves when scaling leaves a part of a group.
        case ScaleUsage(product="blocks") | IntroduceProduct(product="looped_blocks"):
            return False
    return not isinstance(operation, AddZone | AddOffshoreZone | RemoveZone)


def test_the_examples_hold_every_kind_and_survive_being_stored():
    every = [*EVERY, *ON_TRADING_IN_A]
    assert set(map(type, every)) == set(get_args(op.Operation))
    assert all(change_from_operations(op.operations_to_data([each])).operations == (each,) for each in every)
    assert len(set(map(str, every))) == len(every)


@pytest.mark.parametrize("make", [hourly, of_today])
@quick(50)
@given(seeds, st.lists(st.sampled_from(WITHOUT_TABLES), min_size=2, max_size=5))
def test_operations_in_any_company_give_a_well_formed_session(make, seed, operations):
    session = make(seed)
    assume(len(session.zones) > 1)
    after = changed(session, *operations, seed=seed)
    if all(map(keeps_energy, operations)):
        assert energy(after).sum(axis=0) == approx(energy(session).sum(axis=0))


@pytest.mark.parametrize("operation", EVERY, ids=str)
def test_a_changed_session_clears_unless_a_price_limit_forbids_it(operation):
    """In markets of a few orders, a ramp or a flow-based constraint easily asks for a price beyond the limits."""
    number = EVERY.index(operation)
    for session in (markets()[number % 8], markets(of_today, 4)[number % 4]):
        after = changed(session, operation)
        assert clears(after) or clears(without_price_limits(after))


@pytest.mark.parametrize("operation", [*ON_PRODUCTS_IN_A, *ON_THE_MAP[:3], *ON_THE_MAP[4:]], ids=str)
def test_the_orders_of_a_zone_that_is_not_named_stay_as_they_are(operation):
    for session in of_both_kinds():
        assert orders_in(apply_operations(session, [operation], 1), "C") == orders_in(session, "C")


@pytest.mark.parametrize(
    "operation", [each for each in WITHOUT_TABLES if not isinstance(each, ScaleUsage | AddLine)], ids=str
)
def test_a_session_that_has_the_change_already_is_left_alone(operation):
    for session in of_both_kinds():
        once = apply_operations(session, [operation], 1)
        assert session_hash(apply_operations(once, [operation], 2)) == session_hash(once)
