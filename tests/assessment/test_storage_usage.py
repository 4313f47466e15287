"""Storage orders and looped blocks, from an import to growth, reported usage and corrective measures."""

from dataclasses import replace
from datetime import date

from pytest import approx

from assessment.market_data.reported_usage import REPORTED, functionality_of
from assessment.usage.history import UsageHistory
from corrective.rules import kinds
from corrective.rules.search import Conditions, Performance, next_round
from coupling.changes.apply import apply_operations
from coupling.changes.time_unit.lengthen import LengthenMtu
from coupling.files.session_writer import encode_session
from coupling.usage import count_by_zone
from harness.rules.growth import Growth
from tests.coupling.changes.test_storage_and_loops import loop, store
from tests.coupling.markets import market
from tests.sessions import store as imported


def day(when, stores):
    storage = [store(f"s{number}", 10, 20) for number in range(stores)]
    session = market(zones="AB", mtu_minutes=30, periods=2, storage=storage, blocks=loop("p"))
    return replace(session, delivery_day=when)


def history(world, *sessions):
    return UsageHistory(imported(world.secretariat, *map(encode_session, sessions), name="Mine"))


def two_springs():
    return [day(date(year, month, 1), stores) for year, stores in ((2025, 4), (2026, 6)) for month in (3, 4, 5)]


def test_the_observed_growth_of_storage_is_anticipated(world):
    found = history(world, *two_springs())
    lines = {line.key: (line.effective, line.anticipated) for line in found.lines()}
    assert lines == {"blocks": (2, 2), "looped_blocks": (2, 2), "storage": (6, approx(9))}
    grown = apply_operations(day(date(2026, 5, 1), 6), found.growth.operations("anticipated"), 1)
    assert count_by_zone(grown)["storage"] == {"A": 9}


def test_days_with_other_time_units_in_a_zone_give_no_trend(world):
    *earlier, last = two_springs()
    assert (
        history(world, *earlier, apply_operations(last, [LengthenMtu(60, zones=("B",))], 1)).trends["storage"] is None
    )


def test_growth_that_was_stored_without_storage_draws_as_it_did():
    assert [each.product for each in Growth().operations("anticipated")] == ["blocks", "curves", "complex"]


def test_both_are_optional_products_that_parties_report_and_a_measure_can_limit():
    conditions = Conditions({"blocks": 9, "looped_blocks": 4, "storage": 30}, [{"storage": 20}])

    def performance(candidate):
        if len(candidate) < 2 and all(each["op"] == "withdraw_product" for each in candidate):
            return Performance(works=kinds.subjects_of(candidate) == {"storage"}, increase_percent=0)
        return None

    [cap] = next_round(conditions, performance)
    assert (kinds.shared_limits(cap), kinds.faults(cap)) == ({"storage": 20}, [])
    assert not kinds.limits_legal_requirement([*cap, {"op": "withdraw_product", "product": "looped_blocks"}])
    assert (REPORTED["storage"], functionality_of("looped_blocks")) == ("storage orders", "blocks")


def test_a_longer_unit_is_a_measure_only_for_all_zones_alike():
    for place in ({"zones": ["A"]}, {"except": ["A"]}, {"borders": [["A", "B"]]}):
        assert "all zones alike" in kinds.faults([{"op": "lengthen_mtu", "mtu_minutes": 60} | place])[0]
