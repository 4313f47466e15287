"""Checks a replay's outputs against its market, with none of the engine's routing. The stream must have no updates."""

from collections import defaultdict

import numpy as np
import pytest

from coupling.reports.exchanges import region_positions

SLACK = 1e-4


def assert_within(figure, low, high, at_first=0):
    """What exceeded a limit before any trade may stay so, but get no worse."""
    assert np.all(figure <= np.maximum(high, at_first) + SLACK)
    assert np.all(figure >= np.minimum(low, at_first) - SLACK)


def rises(figure, previous):
    return np.diff(figure, axis=1, prepend=previous[:, None])


def check(market, result, outputs):
    network = market.network
    zones, lines, sets = network.zones, network.lines, network.line_sets
    flows, positions = np.array(list(outputs.flows.values())), np.zeros((len(zones), network.periods))
    for trade in (trade for trade in result.trades if not trade.cancelled):
        periods = slice(trade.period - 1, trade.period - 1 + trade.length)
        positions[zones.id.index(trade.sell_zone), periods] += trade.volume
        positions[zones.id.index(trade.buy_zone), periods] -= trade.volume
    assert positions == pytest.approx(np.array(list(outputs.levels["zones"].net_positions.values())))

    in_region = positions.copy()
    for line, exchange in enumerate(outputs.levels["zones"].exchanges[: len(lines)]):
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
    for region in network.regions:
        assert_within((region.ptdf * in_region[region.zones].T[region.period]).sum(axis=1), -np.inf, region.ram)

    for level in outputs.levels.values():
        for name, position in level.net_positions.items():
            exports = sum(each.arriving * ((each.start == name) - (each.end == name)) for each in level.exchanges)
            assert exports + 0 * position == pytest.approx(position, abs=SLACK)
    check_stable_flows(market, flows, positions)
    check_intuitive(network, result, outputs)
    check_shipping(market, outputs)


def check_stable_flows(market, flows, positions):
    network = market.network
    lines, sets, each = network.lines, network.line_sets, np.eye(len(network.zones))
    exported = (each[lines.from_zone] - each[lines.to_zone]).T @ lines.nominated
    for ids, rules_of, before, added in (
        (lines.id, market.of_line, lines.nominated, flows),
        (sets.id, market.of_set, sets.sign @ lines.nominated, sets.sign @ flows),
        (network.zones.id, market.of_zone, exported, positions),
    ):
        for name, figure, moved in zip(ids, abs(before + added), abs(added) > SLACK, strict=True):
            too_low = (figure > SLACK) & (figure < rules_of(name).min_stable_flow - SLACK)
            assert not (too_low & moved).any(), f"{name} is below its minimum stable flow"


def check_intuitive(network, result, outputs):
    for region in (region for region in network.regions if region.is_intuitive):
        exchanges = np.array([each.arriving for each in outputs.levels["zones"].exchanges if each.link == region.id])
        exchanges += sum(held.result.solution.exchanges for held in result.auctions if held.result)
        loads = (region.ptdf[:, region.borders[:, 0]] - region.ptdf[:, region.borders[:, 1]]) * exchanges.T[
            region.period
        ]
        counted = np.where(region.intuitive, np.maximum(loads, 0), loads).sum(axis=1)
        assert np.all(counted <= np.maximum(region.ram, 0) + SLACK), "a relief was credited"


def check_shipping(market, outputs):
    exchanges, handovers = outputs.shipping
    if not market.preferred_shippers:
        return
    held, carried = defaultdict(float), defaultdict(float)
    for (shipper, link, start, end), volume in exchanges.items():
        admitted = (market.line_rules | market.region_rules)[link].shippers
        assert shipper in (admitted or [shipper]), f"{link} does not admit {shipper}"
        held[start, shipper] -= volume
        held[end, shipper] += volume
        carried[link, start] += volume
        carried[link, end] -= volume
    for (zone, giver, taker), volume in handovers.items():
        held[zone, giver] -= volume
        held[zone, taker] += volume
    for hub, position in outputs.levels["hubs"].net_positions.items():
        held[market.hubs[hub].zone, hub] += position
    assert all(np.all(abs(volume) < SLACK) for volume in held.values()), "a shipper or hub is out of balance"
    for each in (each for each in outputs.levels["zones"].exchanges if each.kind == "line"):
        assert np.all(abs(carried[each.link, each.start] - each.arriving) < SLACK), "shipped is not what is scheduled"
