"""The result file and the reports, with time units, long-term allocations, storage and loops."""

import numpy as np
import pytest
from pytest import approx

from coupling.auction.clearing import clear
from coupling.errors import InputError
from coupling.files.result_reader import result_from_data
from coupling.files.result_writer import result_to_data
from coupling.reports.constraints import BindingConstraint, binding_constraints
from coupling.reports.curves import aggregated_curves
from coupling.reports.orders import block_outcomes
from coupling.verifier.outputs import check_outputs
from tests.coupling.feature_cases import allocated, battery, between_two_domains, hourly_neighbour, pump
from tests.coupling.markets import curve, market, merit, two_zones
from tests.coupling.test_reports import cleared


def written(parts):
    session = market(**parts)
    return session, result_to_data(session, clear(session))


def test_a_session_without_them_has_none_of_their_fields():
    _, data = written(two_zones())
    assert not data.keys() & {"storage", "storage_charges", "states_of_charge", "lta", "loops"}
    assert "storage" not in data["surplus"]["A"]


def test_storage_has_its_schedule_its_surplus_and_its_part_in_a_hubs_volumes():
    _, data = written(battery())
    assert (data["storage"]["S"], data["storage_charges"]["S"]) == (approx([-10, 8]), approx([10, 0]))
    assert data["states_of_charge"] == {"S": [8, 0]}
    parts = {"consumer": 0, "producer": 0, "congestion_income": 0, "storage": 8 * 47.99 - 100}
    assert (data["surplus"]["A"], data["welfare"]) == (approx(parts, abs=1e-6), approx(parts["storage"]))
    assert (data["hubs"]["A"]["sold"], data["hubs"]["A"]["bought"]) == ([10, 8], [10, 8])


def test_allocations_have_their_share_exchanges_and_shadow_prices():
    _, data = written(between_two_domains())
    assert (data["lta"]["R"]["share"], data["lta"]["R"]["exchanges"][0]) == (approx([0.25]), approx([45]))
    assert data["flow_based"] == {"R": {"allocated": [10, 0, 0], "remaining": [0, 0, 0]}}
    assert data["shadow_prices"] == {"flow_based": {"R": [45, 30, 0]}, "lta": {"R": [[30]]}}


def test_only_the_domain_that_has_a_share_is_listed_as_binding():
    assert binding_constraints(*cleared(**allocated())) == [BindingConstraint("lta", "R", "A → B", 0, 50, 40)]
    assert [each.kind for each in binding_constraints(*cleared(**allocated(20)))] == ["flow_based"]


def test_an_intuitive_regions_allocations_are_scheduled_beside_its_exchanges():
    parts = allocated()
    parts["flow_based"][0]["intuitive"] = True
    exchanges = written(parts)[1]["scheduled_exchanges"]["zones"]["exchanges"]
    assert {each["kind"]: each["leaving"] for each in exchanges} == {"region": [0], "lta": [50]}


@pytest.mark.parametrize(("tariff", "price"), [(0, 40), (3, 37)])
def test_a_line_binds_throughout_its_unit_at_the_mean_difference_of_price(tariff, price):
    expected = [BindingConstraint("capacity", "A-B", "", period, 20, price) for period in (0, 1)]
    assert binding_constraints(*cleared(**hourly_neighbour(tariff=tariff))) == expected


def test_a_zones_curves_are_drawn_in_every_period_of_their_unit():
    found = aggregated_curves(*cleared(**hourly_neighbour()), 1, 1)
    assert (found.price, found.volume, found.demand.volumes.max()) == approx((70, 20, 500))


def test_a_pun_order_of_an_hourly_zone_counts_in_both_half_hours():
    parts = hourly_neighbour() | {"merit_orders": [merit("m", "buy", 99, 5, 1, zone="B", pun=True)]}
    assert written(parts)[1]["pun"] == approx([70, 70])


def test_a_reference_price_keeps_each_zones_time_unit_and_the_storage():
    parts = hourly_neighbour() | {"reference_regions": [{"id": "all", "zones": ["B", "A"]}]}
    parts["curves"][2]["volume"] = [100]
    assert written(parts)[1]["reference_prices"]["all"] == approx([10, 50])
    flattened = battery(charge=900, discharge=900, capacity=900) | {"reference_regions": [{"id": "A", "zones": ["A"]}]}
    data = written(flattened)[1]
    assert data["reference_prices"]["A"] == approx(data["prices"]["A"]) != approx([10, 50], abs=1)


def thin_market():
    """The loop's sale would take the second price from 50 to 1."""
    curves = [*pump()["curves"][:2], curve("sell", (50, 100), period=2), curve("buy", (90, 5), (1, 100), period=2)]
    return pump() | {"curves": curves}


@pytest.mark.parametrize(
    ("parts", "outcome", "words"),
    [
        (pump(), "in_the_money", "Accepted with its loop L, whose blocks together gain EUR 249.90."),
        (pump((40, 50)), "out_of_the_money", "would have lost EUR 50.0"),
        (thin_market(), "paradoxically_rejected", "whose blocks together forgo EUR 250.0"),
    ],
)
def test_a_loop_is_explained_as_a_whole(parts, outcome, words):
    session, data = written(parts)
    assert data["loops"]["L"]["outcome"] == outcome
    assert data["paradoxically_rejected"]["blocks"] == ["in", "out"] * (outcome == "paradoxically_rejected")
    sentences = [each.sentence for each in block_outcomes(session, result_from_data(data, session).solution)]
    assert [words in sentence for sentence in sentences] == [True, True]


@pytest.mark.parametrize(
    ("parts", "path", "value"),
    [
        (battery(), ("states_of_charge", "S"), [10, 0]),
        (battery(), ("surplus", "A"), {"consumer": 0, "producer": 283.92, "congestion_income": 0, "storage": 0}),
        (pump(), ("loops", "L", "surplus"), 300),
        (pump(), ("loops", "L", "outcome"), "paradoxically_rejected"),
        (pump((40, 50)), ("paradoxically_rejected", "blocks"), ["out"]),
        (allocated(), ("shadow_prices", "lta", "R"), [[39]]),
        (allocated(), ("shadow_prices", "lta", "R"), [[41]]),
        (allocated(), ("flow_based", "R", "remaining"), [15, 15]),
    ],
)
def test_a_spoiled_report_on_storage_loops_or_allocations_is_caught(parts, path, value):
    session, data = written(parts)
    holder = data
    for key in path[:-1]:
        holder = holder[key]
    holder[path[-1]] = value
    assert [each.rule for each in check_outputs(session, result_from_data(data, session).solution, data)] == [path[0]]


@pytest.mark.parametrize(
    ("parts", "spoiled", "message"),
    [
        (battery(), {"storage": {}}, "storage: 'S' is missing"),
        (battery(), {"storage_charges": {"S": [1]}}, "storage_charges.S: has 1 number"),
        (battery(), {"storage_charges": {"T": [1, 1]}}, "storage_charges: the session has no 'T'"),
        (allocated(), {"lta": {"Q": {"share": [1], "exchanges": []}}}, "lta: the session has no 'Q'"),
        (allocated(), {"lta": {"R": {"share": [1, 1], "exchanges": [[0]]}}}, "lta.R.share: has 2 numbers"),
        (allocated(), {"lta": {"R": {"share": [1], "exchanges": []}}}, "lta.R.exchanges: '0' is missing"),
    ],
)
def test_storage_or_allocations_that_do_not_fit_the_session_are_refused(parts, spoiled, message):
    session, data = written(parts)
    with pytest.raises(InputError, match=message):
        result_from_data(data | spoiled, session)


def test_a_result_with_the_core_fields_alone_gets_every_report():
    session, data = written(between_two_domains() | {"storage": battery()["storage"]})
    core = {name: value for name, value in data.items() if name not in ("lta", "storage_charges")}
    again = result_to_data(session, result_from_data(core, session))
    assert np.ravel(again["lta"]["R"]["exchanges"]) == approx([45], abs=1e-3)
    assert again["shadow_prices"] == data["shadow_prices"]
