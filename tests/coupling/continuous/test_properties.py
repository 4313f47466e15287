"""Random streams, beside the plain matcher and beside checks that use neither it nor the engine's routing."""

import ast
from datetime import date
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import linprog

from coupling.continuous import StreamRecipe, generate_stream, replay
from coupling.continuous.engine import Engine
from coupling.continuous.events import Halt, Resume
from coupling.continuous.stream_file import encode_stream, parse_stream
from coupling.reports.exchanges import region_positions
from tests.coupling.continuous.comparing import as_plain, plain_beside
from tests.coupling.continuous.random_streams import FEATURES, random_stream

SLACK = 1e-4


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


def assert_within(figure, low, high, at_first=0):
    """What exceeded a limit before any trade may stay so, but get no worse."""
    assert np.all(figure <= np.maximum(high, at_first) + SLACK)
    assert np.all(figure >= np.minimum(low, at_first) - SLACK)


def rises(figure, previous):
    return np.diff(figure, axis=1, prepend=previous[:, None])


@pytest.mark.parametrize("seed", range(100, 130))
def test_no_limit_is_exceeded_and_every_level_balances(seed):
    stream = random_stream(seed, set(FEATURES) - {"operators"} - ({"auctions"} if seed % 3 else set()))
    result, network = replay(stream), stream.market.network
    zones, lines, sets = network.zones, network.lines, network.line_sets
    flows, positions = np.array(list(result.outputs.flows.values())), np.zeros((len(zones), network.periods))
    for trade in (trade for trade in result.trades if not trade.cancelled):
        periods = slice(trade.period - 1, trade.period - 1 + trade.length)
        positions[zones.id.index(trade.sell_zone), periods] += trade.volume
        positions[zones.id.index(trade.buy_zone), periods] -= trade.volume
    assert positions == pytest.approx(np.array(list(result.outputs.levels["zones"].net_positions.values())))

    in_region = positions.copy()
    for line, exchange in enumerate(result.outputs.levels["zones"].exchanges[: len(lines)]):
        in_region[lines.from_zone[line]] -= exchange.arriving
        in_region[lines.to_zone[line]] += exchange.arriving
        auctioned = sum(held.result.solution.flows[line] for held in result.auctions if held.result)
        assert (flows[line] - auctioned) * (1 - lines.loss[line]) == pytest.approx(exchange.arriving, abs=SLACK)
    for held in (held for held in result.auctions if held.result):
        positions += held.result.solution.net_positions
        in_region += region_positions(held.session, held.result.solution)

    assert_within(flows, -lines.backward, lines.forward)
    assert_within(sets.sign @ flows, -sets.backward, sets.forward)
    assert_within(positions, zones.net_position_min, zones.net_position_max)
    assert_within(rises(positions, zones.previous_net_position), -zones.ramp[:, None], zones.ramp[:, None])
    before, after = (rises(lines.nominated + each, lines.previous_flow) for each in (0, flows))
    assert_within(after, -lines.ramp[:, None], lines.ramp[:, None], before)
    assert_within(sets.sign @ after, -sets.ramp[:, None], sets.ramp[:, None], sets.sign @ before)
    [region] = network.regions
    assert_within((region.ptdf * in_region[region.zones].T[region.period]).sum(axis=1), -np.inf, region.ram)

    for level in result.outputs.levels.values():
        for name, position in level.net_positions.items():
            exports = sum(each.arriving * ((each.start == name) - (each.end == name)) for each in level.exchanges)
            assert exports + 0 * position == pytest.approx(position, abs=SLACK)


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
    stream = random_stream(seed, FEATURES)
    again = parse_stream(encode_stream(stream), "again")
    assert (again.events, encode_stream(again)) == (stream.events, encode_stream(stream))
    assert (again.market.line_rules, again.market.auctions) == (stream.market.line_rules, stream.market.auctions)
