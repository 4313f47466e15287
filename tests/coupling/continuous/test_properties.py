"""Random streams, beside the plain matcher and beside checks that use neither it nor the engine's routing."""

import ast
import random
from datetime import date
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import linprog

from coupling.continuous import StreamRecipe, generate_stream, replay
from coupling.continuous.engine import Engine
from coupling.continuous.events import Halt, Resume
from coupling.continuous.stream_file import encode_stream, parse_stream
from tests.coupling.continuous.checker import check
from tests.coupling.continuous.comparing import as_plain, plain_beside
from tests.coupling.continuous.random_streams import FEATURES, RARE, random_stream


def assert_as_plain(stream):
    result = replay(stream)
    plain = plain_beside(stream.market, result).run(stream.events)
    assert as_plain(result.trades) == plain.trades
    assert result.grants == plain.grants
    in_book = {
        order: left for order, (status, _, left) in result.executions.items() if status in ("resting", "suspended")
    }
    assert in_book == {order.id: order.lots / 10 for book in plain.books.values() for order in book}
    assert not plain.resolve_one(list(plain.books))
    return result


@pytest.mark.parametrize("seed", range(40))
def test_the_trades_equal_the_plain_matchers(seed):
    assert assert_as_plain(random_stream(seed)).trades


def test_the_trades_of_a_generated_day_equal_the_plain_matchers():
    stream = generate_stream(date(2027, 6, 1), 3, StreamRecipe(mtu_minutes=60, events=800, cable_rules=True))
    assert len(assert_as_plain(stream).trades) > 20


def test_the_plain_matcher_shares_no_matching_code():
    nodes = [
        node
        for path in Path(__file__).with_name("plain").glob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
    ]
    ours = [
        node for node in nodes if isinstance(node, ast.Import | ast.ImportFrom) and " coupling" in ast.unparse(node)
    ]
    assert [ast.unparse(node) for node in ours] == ["from coupling.continuous import events"]


@pytest.mark.parametrize("seed", range(100, 130))
def test_no_limit_is_exceeded_and_every_level_balances(seed):
    stream = random_stream(seed, set(FEATURES) - {"operators"} - ({"auctions"} if seed % 3 else set()))
    result = replay(stream)
    check(stream.market, result, result.outputs)


def with_rare_rules(seed, *without):
    dice = random.Random(seed)
    usual = {name for name in FEATURES if dice.random() < (0.2 if name == "auctions" else 0.55)}
    rare = {RARE[seed % len(RARE)], *(name for name in RARE if dice.random() < 0.3)}
    return random_stream(seed, (usual | rare | ({"flow_based"} if "intuitive" in rare else set())) - set(without))


@pytest.mark.parametrize("seed", range(500, 520))
def test_stable_flows_intuitive_regions_and_shippers_equal_the_plain_matchers(seed):
    assert assert_as_plain(with_rare_rules(seed)).trades


@pytest.mark.parametrize("seed", range(600, 620))
def test_stable_flows_intuitive_regions_and_shippers_pass_the_checker(seed):
    stream = with_rare_rules(seed, "operators")
    result = replay(stream)
    check(stream.market, result, result.outputs)


def best_trade(engine, book, orders):
    """The most surplus that these resting orders could still make, by a linear program on the lines' flows."""
    lines, span, zones = engine.market.network.lines, range(book.first, book.end), len(engine.zone_number)
    each, sent = np.eye(zones), engine.capacities.sent()
    exports = (each[lines.from_zone] - each[lines.to_zone]).T
    supplies = np.array([each[order.zone] * (1 if order.side.sells else -1) for order in orders]).T
    rooms = [
        (-lines.backward[n, t] - sent[n, t], lines.forward[n, t] - sent[n, t]) for t in span for n in range(len(lines))
    ]
    solved = linprog(
        [order.price / 100 - 1e-4 for order in orders] + [0] * len(rooms),  # so that equal prices trade too
        A_eq=np.hstack([np.tile(supplies, (len(span), 1)), np.kron(np.eye(len(span)), -exports)]),
        b_eq=np.zeros(zones * len(span)),
        bounds=[(0, order.left / 10) for order in orders] + rooms,
    )
    return -solved.fun


@pytest.mark.parametrize("seed", range(200, 212))
def test_no_tradable_cross_is_left_in_the_book(seed):
    stream = random_stream(seed, features=())
    engine = Engine(stream.market, timed=False)
    for number, event in enumerate(stream.events):
        engine.process(event)
        for book in engine.matcher.books.values() if number % 10 == 9 else ():
            assert not book.entries() or best_trade(engine, book, book.entries()) < 1e-7


@pytest.mark.parametrize("seed", range(300, 312))
def test_resolving_a_crossed_contract_gives_the_most_surplus(seed):
    stream = random_stream(seed, features=(), size=150)
    first = next(stream.orders())
    orders = [order for order in stream.orders() if (order.period, order.length) == (first.period, first.length)]
    engine = Engine(stream.market, timed=False)
    lines = stream.market.network.lines.id
    for event in (*(Halt(line=line) for line in lines), *orders, Halt(period=first.period, length=first.length)):
        engine.process(event)
    book, traded = engine.matcher.book(first.period, first.length), len(engine.trades)
    best = best_trade(engine, book, list(engine.halts.suspended.values()))
    for event in (*(Resume(line=line) for line in lines), Resume(period=first.period, length=first.length)):
        engine.process(event)
    price = {order.id: order.price for order in orders}
    surplus = sum((price[trade.buy] - price[trade.sell] + 2e-4) * trade.volume for trade in engine.trades[traded:])
    assert surplus == pytest.approx(best, abs=1e-6)


@pytest.mark.parametrize("seed", range(400, 408))
def test_a_written_stream_reads_back_the_same(seed):
    stream = random_stream(seed, FEATURES + RARE)
    again = parse_stream(encode_stream(stream), "again")
    assert (again.events, encode_stream(again)) == (stream.events, encode_stream(stream))
    assert (again.market.line_rules, again.market.auctions) == (stream.market.line_rules, stream.market.auctions)
