"""The migration that completes the totals of sessions that earlier releases stored."""

import json
from dataclasses import asdict
from datetime import date
from importlib import import_module

import pytest
from django.apps import apps
from hypothesis import given

from assessment.market_data.models import StoredSession
from coupling.files.session_reader import session_from_data
from coupling.files.session_writer import encode_session
from coupling.generator import EVERY_PRODUCT, generate_session
from coupling.usage import USAGE_NAMES
from harness.rules.totals import usage_of
from tests.assessment.market_data.test_stored_files import on_disk
from tests.assessment.market_data.test_uploads import own_storage  # noqa: F401
from tests.assessment.trading import streams
from tests.coupling.markets import line, market, quick, seeds
from tests.coupling.random_markets import random_document
from tests.sessions import store
from tests.world import fresh

migration = import_module("assessment.migrations.0013_complete_totals")
later = import_module("assessment.migrations.0015_storage_and_unit_totals")
FIRST_COUNTED = ("curves", "blocks", "complex")


def first_shape(totals):
    by_product = {key: totals["by_product"][key] for key in FIRST_COUNTED}
    return {"by_product": by_product, "longest_minutes": totals["longest_minutes"]}


def without(totals, products):
    """And without what only new imports record."""
    kept = {key: totals[key] for key in ("longest_minutes", "mtu_minutes", "lines", "hubs", "regions", "zones")}
    return kept | {"by_product": {key: n for key, n in totals["by_product"].items() if key not in products}}


def without_reserves(totals):
    return without(totals, migration.RESERVES | later.NEW_PRODUCTS)


def without_storage(totals):
    return without(totals, later.NEW_PRODUCTS)


@pytest.fixture
def stored(world):
    content = encode_session(generate_session(date(2026, 3, 1), 0, EVERY_PRODUCT))
    return store(world.secretariat, content, name="Mine").sessions.get()


def migrated(row, totals):
    StoredSession.objects.filter(pk=row.pk).update(totals=totals)
    migration.complete_totals(apps, None)
    later.complete_totals(apps, None)
    return fresh(row)


def assert_counts_as_an_import_does(session):
    expected = json.loads(json.dumps(asdict(usage_of(session))))
    early, found = first_shape(expected), migration.totals_of(json.loads(encode_session(session)))
    assert early | found | {"by_product": early["by_product"] | found["by_product"]} == without_reserves(expected)


@quick(100)
@given(seeds)
def test_a_file_is_counted_as_an_import_counts_it(seed):
    assert_counts_as_an_import_does(session_from_data(random_document(seed, extended=True)))


@pytest.mark.parametrize("special", [{}, {"loss": 0.1}, {"tariff": 1}, {"ramp": 0}, {"decoupled": True}])
def test_only_a_plain_line_can_become_flow_based(special):
    assert_counts_as_an_import_does(market(zones="AB", lines=[line([5], [5], **special)]))


@pytest.mark.parametrize("shape", [first_shape, without_reserves, without_storage, dict])
def test_each_earlier_shape_becomes_what_an_import_stores_now(world, stored, shape):
    stream = streams(world).sessions.get()
    assert without(migrated(stored, shape(stored.totals)).totals, ()) == without(stored.totals, ())
    assert fresh(stream).totals == stream.totals


def test_the_longest_curve_of_an_earlier_import_stands_for_every_zone(stored):
    early = without_storage(stored.totals) | {"longest_minutes": 2 * stored.mtu_minutes}
    assert migrated(stored, early).usage.curve_minutes == dict.fromkeys(stored.zones, 2 * stored.mtu_minutes)


@pytest.mark.parametrize("damage", [None, b"", b"not gzip", b"\x1f\x8b\x08"], ids=repr)
def test_a_lost_file_is_named_and_its_repair_completes_the_totals(world, stored, damage, caplog):
    content, early = stored.content(), first_shape(stored.totals)
    on_disk(stored).unlink()
    if damage is not None:
        on_disk(stored).write_bytes(damage)

    usage = migrated(stored, early).usage
    assert f"{stored.file_name}) is missing or damaged" in caplog.text
    assert usage.by_product == {key: {} for key in USAGE_NAMES} | early["by_product"]
    assert (usage.zones, usage.mtu_minutes, usage.lines) == (stored.zones, stored.mtu_minutes, [])

    store(world.secretariat, content, name="Mine")
    assert fresh(stored).totals == stored.totals
