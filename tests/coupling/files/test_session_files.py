import gzip
import hashlib
import json
from dataclasses import asdict

import msgspec
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from coupling import limits
from coupling.errors import InputError
from coupling.files import documents
from coupling.files.long_lists import as_arrays, json_pieces
from coupling.files.session_reader import parse_session, session_from_data, session_paths
from coupling.files.session_writer import encode_session, session_hash, session_to_data
from tests.coupling.markets import block, complex_order, curve, document, flexible, line, merit, quick, region, seeds
from tests.coupling.random_markets import random_document, random_market

CLEAN = document(
    zones=("A", "Süd"),
    periods=2,
    lines=[line([5, 5], [5, 5], end="Süd")],
    curves=[curve("sell", (10, 5), (20, 5))],
    blocks=[block("x", "sell", 15, [1, 2])],
)
TEXT = json.dumps(CLEAN, ensure_ascii=False, indent=1)


def refusal(content):
    with pytest.raises(InputError) as caught:
        parse_session(content if isinstance(content, bytes) else json.dumps(content).encode(), "day.json")
    return str(caught.value)


@pytest.mark.parametrize(
    "content",
    [
        *(TEXT.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace('"periods": 2', '"periods": 2.0').encode(),
        gzip.compress(TEXT.encode("utf-16")),
        json.dumps(CLEAN | {"complex": [], "flow_based": []}, sort_keys=True).encode(),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(content):
    assert session_hash(parse_session(content, "day.json")) == session_hash(session_from_data(CLEAN))


@quick(50)
@given(seeds)
def test_what_is_written_reads_back_the_same(seed):
    session = random_market(seed, extended=True)
    again = parse_session(encode_session(session), "day.json")
    np.testing.assert_equal(asdict(again), asdict(session))
    assert msgspec.json.encode(session_to_data(session)) == encode_session(session)
    assert session_hash(session) == hashlib.sha256(encode_session(session)).hexdigest()


def test_sessions_are_written_with_the_bytes_that_stored_hashes_were_taken_of():
    written = b"".join(encode_session(random_market(seed, extended=True)) for seed in range(60))
    assert hashlib.sha256(written).hexdigest() == "f48ed2a12ca6a4103ccbfc9689530e4527fcd6381156f0775002b0816e2b26c3"


@quick(300)
@given(st.lists(st.lists(st.floats() | st.floats(-5000, 5000) | st.floats(1e-8, 1e-3), max_size=4), max_size=40))
def test_a_number_of_any_size_is_spelled_the_same_whichever_library_writes_it(runs):
    column, counts = np.array([each for run in runs for each in run]), np.array([len(run) for run in runs], int)
    assert b"".join(json_pieces({"runs": as_arrays(column, counts)})) == msgspec.json.encode({"runs": runs})


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"format": "change/1"}, "format: expected 'session/1', found 'change/1'"),
        ({"colour": 1}, "unknown field 'colour'"),
        ({"delivery_day": "03/02/2027"}, "delivery_day: expected a date such as"),
        ({"mtu_minutes": 20}, "mtu_minutes: expected 15, 30 or 60"),
        ({"periods": 1.5}, "periods: expected a whole number"),
        ({"delivery_day": "2027-03-28", "periods": 24}, "periods: 2027-03-28 has only 23 periods"),
        ({"zones": [{"id": "A"}, {"id": "A"}]}, "zones[1].id: 'A' is already the id of zones[0]"),
        ({"zones": [{"id": "A\0"}]}, "zones[0].id: must not contain control characters"),
        ({"zones": [{"id": "A", "price_min": 5000}]}, "zones[0].price_min: is above price_max"),
        ({"lines": [line([5], [5, 5], end="Süd")]}, "lines[0].forward: has 1 number, but the session has 2 periods"),
        ({"lines": [line([5, 5], [5, 5], end="C")]}, "lines[0].to: unknown zone 'C'"),
        ({"lines": [line([5, 5], [5, 5], end="A")]}, "lines[0].to: is the zone that the line comes from"),
        ({"lines": [line([5, -6], [5, 5], end="Süd")]}, "lines[0].forward[1]: a negative capacity forces"),
        ({"lines": [line([5, 5], [5, 5], end="Süd", loss=1)]}, "lines[0].loss: expected a number below 1"),
        ({"curves": [curve("sell", (float("nan"), 5))]}, "curves[0].price[0]: expected a number of at least"),
        ({"curves": [curve("sell", ("1,5", 5))]}, "curves[0].price[0]: expected a number, got text"),
        ({"curves": [curve("sell", (1, -5))]}, "curves[0].volume[0]: expected a number of at least 0"),
        ({"curves": [curve("sell", (20, 5), (10, 5))]}, "curves[0].price[1]: is out of merit order"),
        ({"curves": [curve("buy", (4001, 5))]}, "curves[0].price[0]: lies outside the zone's price limits"),
        ({"curves": [curve("offer", (1, 5))]}, "curves[0].side: unknown value 'offer'"),
        ({"curves": [curve("buy", (1, 5), period=3)]}, "curves[0].period: the session has only 2 periods"),
        ({"curves": [curve("buy", (1, 5), period=2, length=2)]}, "curves[0].length: runs past period 2"),
        ({"curves": [curve("buy", (1, 5), volume=[])]}, "curves[0].volume: has 0 numbers, but price has 1"),
        ({"blocks": [{"id": "x"}]}, "blocks[0]: the field 'zone' is missing"),
        ({"blocks": [block("x", "buy", 1, [1, 1, 1])]}, "blocks[0].volume: runs past period 2"),
        ({"blocks": [block("x", "buy", 1, [1], parent="y")]}, "blocks[0].parent: unknown block 'y'"),
        ({"blocks": [block("x", "buy", 1, [1], parent="x")]}, "blocks[0].parent: the parents form a cycle"),
        ({"start_period": 24}, "start_period: the auction would end in period 25"),
        ({"curves": [curve("sell", (5, 1), price_end=[])]}, "curves[0].price_end: has 0 numbers, but price has 1"),
        ({"curves": [curve("sell", (5, 1), price_end=[4])]}, "curves[0].price_end[0]: is out of merit order"),
        ({"curves": [curve("buy", (9, 1), (8, 1), price_end=[7, 7])]}, "curves[0].price[1]: is out of merit order"),
        ({"curves": [curve("buy", (9, 1), hub="H")]}, "curves[0].hub: unknown hub 'H'"),
        ({"zones": [{"id": "A", "hubs": [{"id": "H"}]}, {"id": "Süd"}]}, "curves[0].hub: must be one of the hubs"),
        ({"zones": [{"id": "A", "hubs": [{"id": "H"}] * 2}]}, "zones[0].hubs[1].id: 'H' is already the id"),
        ({"zones": [{"id": "A", "virtual": True}, {"id": "Süd"}]}, "curves[0].zone: is a virtual zone"),
        ({"lines": [line([5, None], [5, 5], end="Süd")]}, "lines[0].forward[1]: has no value, and the line has no"),
        ({"lines": [line([5, 5], [5, 5], end="Süd", to_area="x")]}, "lines[0].to_area: is not a scheduling area"),
        ({"line_sets": [{"id": "S", "lines": ["L"]}]}, "line_sets[0].lines[0]: unknown line 'L'"),
        ({"line_sets": [{"id": "S"}]}, "line_sets[0].lines: names no line"),
        ({"flow_based": [region("AA")]}, "flow_based[0].zones[1]: names this zone a second time"),
        ({"flow_based": [region("A"), region("A", id="Q")]}, "flow_based[1].zones[0]: is already in another"),
        ({"flow_based": [region("A", (5, [1, 0]))]}, "flow_based[0].ptdf[0]: must have one entry for each"),
        ({"flow_based": [region("A", (5, [1]), ram=[])]}, "flow_based[0].ram: has 0 numbers, but period has 1"),
        ({"flow_based": [region("A", (5, [1]), period=[3])]}, "flow_based[0].period[0]: the session has only 2"),
        ({"flow_based": [region(["A", "Süd"], borders=[])]}, "flow_based[0].borders: must join all the zones"),
        ({"flow_based": [region("A", existing_positions=[[0, 9]])]}, "flow_based[0].existing_positions[0][1]: the"),
        ({"complex": [complex_order("c", "mic", "buy", (3, 1, 1))]}, "complex[0].period[0]: the session has only 2"),
        ({"complex": [complex_order("c", "mic", "buy", (1, 1, 1))] * 2}, "complex[1].id: 'c' is already the id"),
        (
            {"complex": [complex_order("c", "mic", "buy", (1, 1, 1), min_volume=[1, 1])]},
            "complex[0].min_volume: belongs",
        ),
        (
            {"complex": [complex_order("c", "scalable", "buy", (1, 1, 1), min_volume=[1])]},
            "complex[0].min_volume: has 1",
        ),
        ({"flexible": [flexible("f", "buy", 1, 1, length=2, first_periods=[2])]}, "flexible[0].first_periods[0]: runs"),
        ({"merit_orders": [merit("m", "sell", 1, 1, 1, pun=True)]}, "merit_orders[0].pun: belongs to buy orders"),
    ],
)
def test_a_malformed_session_is_refused_by_file_and_field(parts, message):
    assert refusal(CLEAN | parts).startswith(f"day.json: {message}")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "the file is empty"),
        (b"[]", "expected an object"),
        (b'{\n"format": "session/1",\n}', "line 3, column 1: not valid JSON"),
        (b'{"periods": 1, "periods": 2}', "the field 'periods' is given twice"),
        (b"[" * 100_000, "nested too deeply"),
        (b"9" * 10_000, "too many digits"),
        (b"PK\x03\x04", "zip archive"),
        (gzip.compress(TEXT.encode())[:-20], "damaged or cut short"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_broken_file_is_refused_with_its_cause(content, message):
    assert message in refusal(content)


@pytest.mark.parametrize("field", ['"periods": 2', '"volume": [5, 5]', '"side": "sell"', '"id": "A"'])
def test_a_field_given_twice_is_refused_in_a_session_that_is_otherwise_sound(field):
    text = json.dumps(CLEAN).replace(field, f"{field}, {field}", 1)
    assert f"the field '{field.split(chr(34))[1]}' is given twice" in refusal(text.encode())


@pytest.mark.parametrize("name", [":[1", 'a":[1', "a\\", "]"])
def test_a_name_that_looks_like_a_list_is_read(name):
    named = CLEAN | {"blocks": [block(name, "sell", 15, [1, 2])]}
    assert parse_session(json.dumps(named).encode(), "day.json").blocks.id == (name,)


def test_a_packed_file_is_read_whole_however_much_of_it_was_measured_first(monkeypatch):
    for unmeasured in (10, len(TEXT.encode())):
        monkeypatch.setattr(documents, "UNMEASURED_BYTES", unmeasured)
        assert documents.unpack(gzip.compress(TEXT.encode())) == TEXT.encode()


def test_a_small_file_that_unpacks_past_the_limit_is_refused():
    megabyte = gzip.compress(b" " * limits.MEGABYTE)
    assert "larger than the limit of 1024 MB" in refusal(megabyte * 5_000)


def test_hidden_and_other_files_in_a_folder_are_left_out(tmp_path):
    for name in ("b.JSON", "a.json.gz", "._a.json.gz", "notes.txt"):
        (tmp_path / name).touch()
    assert [path.name for path in session_paths(tmp_path)] == ["a.json.gz", "b.JSON"]


JUNK = st.sampled_from([None, True, -1, 0, 1e308, 10**30, float("inf"), "", "\ud800", "A", [], [[]], {}, [1e9]])


@quick(300)
@given(seeds, st.data())
def test_a_spoiled_field_is_read_or_refused_but_never_crashes(seed, data):
    holder = spoiled = random_document(seed, extended=True)
    while True:
        key = data.draw(st.sampled_from(list(holder) if isinstance(holder, dict) else range(len(holder))))
        if not (isinstance(holder[key], list | dict) and holder[key] and data.draw(st.integers(0, 5))):
            break
        holder = holder[key]
    holder[key] = data.draw(JUNK)
    try:
        session = parse_session(json.dumps(spoiled).encode(), "day.json")
    except InputError as error:
        assert error.file == "day.json"
    else:
        assert json.loads(encode_session(session))["periods"] == session.periods
