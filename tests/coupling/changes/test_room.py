"""Whatever an operation makes can be written and read again, and counts alone foresee most refusals."""

from datetime import date

import pytest

from coupling import limits
from coupling.changes.apply import apply_operations
from coupling.changes.counts import require_room
from coupling.changes.network.flow_based import MakeFlowBased
from coupling.changes.products.introduce import IntroduceProduct
from coupling.changes.products.limit import LimitUsage, WithdrawProduct
from coupling.changes.products.scale import ScaleUsage
from coupling.changes.room import MOST
from coupling.changes.streams.apply import apply_to_stream
from coupling.changes.time_unit.shorten import ShortenMtu
from coupling.changes.trading import ScaleOrderRate
from coupling.changes.zones.add import AddZone
from coupling.changes.zones.remove import MergeZones, RemoveZone
from coupling.continuous import summarise
from coupling.errors import InputError
from coupling.files.outputs import write_output
from coupling.files.session_reader import read_session
from coupling.files.session_writer import session_pieces
from coupling.generator import EVERY_PRODUCT, generate_session
from coupling.usage import count_by_zone
from tests.coupling.changes.checks import count
from tests.coupling.changes.test_streams import day as stream
from tests.known_answers import DATA, needs_data

DAY = generate_session(date(2027, 2, 3), 1, EVERY_PRODUCT)


@needs_data
@pytest.mark.slow
def test_a_european_day_with_twelve_times_the_steps_is_read_back(tmp_path):
    changed = apply_operations(read_session(DATA / "europe/day-15min.json.gz"), [ScaleUsage("curves", 12)], 1)
    write_output(path := tmp_path / "changed.json", session_pieces(changed))
    assert path.stat().st_size > limits.FILE_BYTES
    assert (read_session(path).curves.volume == changed.curves.volume).all()


@pytest.mark.parametrize(
    ("limit", "most", "message"),
    [("SESSION_BYTES", limits.MEGABYTE, "1 MB as a file"), ("JSON_CONTAINERS", 3_000, "3,000 lists and objects")],
)
def test_a_session_that_no_file_could_hold_is_refused(monkeypatch, limit, most, message):
    monkeypatch.setattr(limits, limit, most)
    assert len(apply_operations(DAY, [ScaleUsage("blocks", 2)], 1).blocks) == 2 * len(DAY.blocks)
    with pytest.raises(InputError, match=f"more than the limit of {message}"):
        apply_operations(DAY, [ScaleUsage("blocks", 100)], 1)


@pytest.mark.parametrize(
    ("limit", "most", "operation", "message"),
    [
        ("STREAM_BYTES", limits.MEGABYTE, ScaleOrderRate(20), "1 MB as a file"),
        ("STREAM_LEGS", 5, MakeFlowBased("R", ("NORD", "CNOR", "CSUD")), "5 legs"),
        (
            "MARKET_LINE_CHARACTERS",
            limits.MEGABYTE,
            MakeFlowBased("R", ("NORD", "CNOR", "CSUD"), 100),
            "1 MB in one",
        ),
    ],
)
def test_a_stream_that_no_file_could_hold_is_refused(monkeypatch, limit, most, operation, message):
    monkeypatch.setattr(limits, limit, most)
    with pytest.raises(InputError, match=f"more than the limit of {message}"):
        apply_to_stream(stream(), [operation], 1)


NEW_ZONE = AddZone(new_zone="N", like="NORD", neighbour="NORD", capacity=50, size=0.5)


@pytest.mark.parametrize(
    ("product", "operations"),
    [
        ("curves", [ScaleUsage("curves", 3, ("NORD",)), ScaleUsage("curves", 1.5)]),
        ("curves", [ShortenMtu(15), RemoveZone("SUD"), ScaleUsage("curves", 2)]),
        ("merit_orders", [ShortenMtu(30), ScaleUsage("merit_orders", 2)]),
        ("blocks", [NEW_ZONE, MergeZones(("N", "SUD"), "M"), ScaleUsage("blocks", 4, ("M",))]),
        ("blocks", [LimitUsage("blocks", 10), ScaleUsage("blocks", 30)]),
        ("blocks", [IntroduceProduct("blocks", 100), ScaleUsage("blocks", 2)]),
        ("complex", [WithdrawProduct("mic"), ScaleUsage("complex", 20)]),
    ],
)
def test_counts_alone_tell_whether_operations_would_pass_a_limit(monkeypatch, product, operations):
    real = count(apply_operations(DAY, operations, 1), product)
    monkeypatch.setitem(MOST, product, real)
    require_room(count_by_zone(DAY), operations, mtu_minutes=60)
    monkeypatch.setitem(MOST, product, real - 1)
    with pytest.raises(InputError, match=f"more than the limit of {real - 1:,}"):
        require_room(count_by_zone(DAY), operations, mtu_minutes=60)


def test_counts_alone_tell_of_too_many_events_and_flow_based_factors():
    counts = summarise(stream()).by_zone
    require_room(counts, [ScaleOrderRate(1000), ScaleUsage("curves", 1000)], mtu_minutes=60)
    with pytest.raises(InputError, match="10,000,000 events"):
        require_room(counts, [ScaleOrderRate(1000), ScaleOrderRate(20)], mtu_minutes=60)
    rows, regions = {"flow_based_rows": {"R": 10_000}}, {"R": ["A", "B"]}
    require_room(rows, [ScaleUsage("flow_based_rows", 1000, ("C",))], regions=regions, mtu_minutes=60)
    with pytest.raises(InputError, match="flow-based factors"):
        require_room(rows, [ScaleUsage("flow_based_rows", 1000, ("A",))], regions=regions, mtu_minutes=60)
