import gzip
import json
import random
import re
import subprocess
import sys
from pathlib import Path

import pytest

from coupling import limits
from coupling.__main__ import main
from coupling.continuous import replay
from coupling.continuous.events import Order, Stream
from coupling.continuous.result_file import outputs_to_data
from coupling.continuous.stream_file import check_stream, encode_stream, parse_stream
from coupling.errors import InputError
from coupling.files.outputs import write_output
from tests.coupling.continuous.random_streams import FEATURES, random_stream
from tests.coupling.continuous.streams import buy, event, header, sell, stream_of, text_of
from tests.coupling.markets import curve, line
from tests.known_answers import DATA, needs_data

ROOT = Path(__file__).parents[3]
MARKET = {
    "zones": [{"id": "A", "price_max": 100, "price_tick": 0.5}, {"id": "B", "mtu_minutes": 60, "volume_tick": 1}],
    "lines": [line([9] * 4, [9] * 4)],
    "flow_based": [{"id": "R", "zones": ["A", "B"]}],
    "periods": 4,
    "mtu_minutes": 15,
}


def refusal(content):
    with pytest.raises(InputError) as error:
        parse_stream(content if isinstance(content, bytes) else content.encode(), "day.jsonl")
    return str(error.value)


def core(path):
    trades = map(json.loads, path.read_text().splitlines())
    return [list(trade.items())[:4] for trade in trades]


@needs_data
def test_the_known_events_give_exactly_the_known_trades(tmp_path):
    command = [sys.executable, "-m", "coupling", "replay", DATA / "continuous" / "events.jsonl"]
    subprocess.run([*command, "--out", tmp_path / "trades.jsonl"], check=True, env={"PYTHONPATH": str(ROOT)})
    assert core(tmp_path / "trades.jsonl") == core(DATA / "continuous" / "trades.jsonl")


def test_the_command_writes_trades_and_outputs_and_reports_rejections(tmp_path, capsys):
    queue = sell("s", 50, 5), buy("b", 60, 3, "B"), event("modify", id="b", price=1), event("view", zone="B", period=1)
    events, trades, outputs = (str(tmp_path / name) for name in ("day.jsonl.gz", "trades.jsonl", "outputs.json"))
    write_output(Path(events), [encode_stream(stream_of(*queue, lines=[line([4], [0])]))])
    assert main(["replay", events, "--out", trades, "--outputs", outputs]) == 0
    assert core(Path(trades)) == [[("buy", "b"), ("sell", "s"), ("price", 50), ("volume", 3)]]
    written = json.loads(Path(outputs).read_text())
    assert written["scheduled_exchanges"]["zones"]["net_positions"] == {"A": [3], "B": [-3]}
    assert written["orders"]["s"] == {"status": "resting", "traded": 3, "left": 2}
    assert written["views"][0]["sell"] == [{"price": 50, "volume": 1, "all_or_none": False, "charge": 0}]
    assert written["rejections"] == [{"event": 3, "cause": "the order is not in the book"}]
    assert "1 rejected: the order is not in the book" in capsys.readouterr().err


def test_the_command_refuses_bad_input_and_writes_nothing(tmp_path, capsys):
    events, out = tmp_path / "day.jsonl", tmp_path / "trades.jsonl"
    events.write_text(text := text_of(sell("s", 50, 5), buy("b", 50, 5, "Z")))
    for arguments, words in [
        ([events, "--out", out], "day.jsonl: line 3, zone: unknown zone 'Z'"),
        ([events, "--out", events], "would overwrite the events"),
        ([events, "--out", out, "--outputs", out], "would overwrite the trades"),
        ([events, "--out", tmp_path], "must name a file"),
        ([tmp_path / "none", "--out", out], "cannot be read"),
    ]:
        assert main(["replay", *map(str, arguments)]) == 2
        assert words in capsys.readouterr().err
    assert (events.read_text(), out.exists()) == (text, False)


@pytest.mark.parametrize(
    ("bad", "words"),
    [
        ('{"type": "order", "id": "x"', ", column 28: not valid JSON"),
        ("[1]", ": expected one object"),
        ("[" * 100_000, ": lists or objects are nested too deeply"),
        ('{"type": "cancel", "id": "a", "id": "b"}', ": the field 'id' is given twice"),
        ('{"type": "cancel", "id": "\\ud800"}', ", id: must not contain control characters"),
        (header(), ": describes a market again"),
        ({"id": "x"}, ": the field 'type' is missing"),
        (event("trade"), ", type: unknown value 'trade'; expected one of: order, linked"),
        (sell("x", 50, 1, colour="red"), ": unknown field 'colour'"),
        (sell("x", 50, 1) | {"side": "bid"}, ", side: unknown value 'bid'; expected one of: buy, sell"),
        (sell("first", 50, 1), ", id: 'first' is already used on line 2"),
        (sell("x", 50, 1, "Z"), ", zone: unknown zone 'Z'"),
        (sell("x", 50, 1, hub="B"), ", hub: expected one of the zone's hubs: A"),
        (sell("x", 50, 1, period=5), ", period: there are only 4 periods"),
        (sell("x", 50, 1, period=1.5), ", period: expected a whole number"),
        (sell("x", 50, 1, period=4, length=2), ", length: would end in period 5"),
        (sell("x", 50, 1, "B"), ", period: 'B' trades only whole units of 60 minutes"),
        (sell("x", "50,5", 1), ", price: expected a number, got text"),
        (sell("x", float("nan"), 1), ", price: expected a number of at least"),
        (sell("x", 100.5, 1), ", price: 100.5 is outside the limits of 'A', -9999 to 100"),
        (sell("x", 50.2, 1), ", price: 50.2 is not a multiple of 0.5"),
        (sell("x", 50, 0), ", volume: expected a number above 0"),
        (sell("x", 50, 1e-9), ", volume: 1e-09 is not a multiple of 0.1"),
        (sell("x", 50, 1.25), ", volume: 1.25 is not a multiple of 0.1"),
        (sell("x", 50, 1.5, "B", length=4), ", volume: 1.5 is not a multiple of 1"),
        (sell("x", 50, 5, peak=1, execution="fok"), ", peak: only a limit order can be an iceberg"),
        (sell("x", 50, 5, peak_step=1), ", peak_step: needs a peak"),
        (sell("x", 50, 500, peak=0.1), ", volume: is more than the limit of 1,000 times the peak"),
        (sell("x", 50, 1, time=5), ", time: every event must have a time, or none"),
        (sell("x", 50, 1, time="2027-02-03 09:00"), ", time: '2027-02-03 09:00' could be UTC or local time"),
        (sell("x", 50, 1, expires=5), ", expires: has no meaning unless the events have times"),
        (event("linked", orders=[sell("x", 50, 1), sell("y", 50, 1, "Z")]), ", orders[1].zone: unknown zone"),
        (event("linked", orders=[sell("x", 50, 1, execution="ioc")]), ", orders[0].execution: a linked order is"),
        (event("modify", id="first"), ": expected a new price, volume or expires"),
        (event("modify", id="first", price=101), ", price: 101.0 is outside the limits"),
        (event("explicit", id="x", line="L", direction="forward", period=1, volume=1), ", line: unknown line 'L'"),
        (event("capacity", line="A-B"), ": expected forward, backward or nominated"),
        (event("capacity", line="A-B", period=4, forward=[1, 1]), ", forward: would end in period 5"),
        (event("flow_based", region="R", period=1, ram=[1], ptdf=[[1]]), ", ptdf[0]: must have one entry for each"),
        (event("halt", zone="A", line="A-B"), ": expected exactly one of line, border"),
        (event("halt", border=["A", "Z"]), ", border: no line joins 'A' and 'Z'"),
        (event("resume", nemo="N"), ", nemo: unknown nemo 'N'"),
        (event("auction_orders", auction="IDA"), ", auction: unknown auction 'IDA'"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_bad_line_is_refused_with_its_number_and_cause(bad, words):
    text = text_of(sell("first", 50, 1), **MARKET) + "\n" + (bad if isinstance(bad, str) else json.dumps(bad))
    assert f"day.jsonl: line 4{words}" in refusal(text)


@pytest.mark.parametrize(
    ("market", "words"),
    [
        ({"format": "session/1"}, "line 1, format: expected 'events/1'"),
        ({"curves": []}, "line 1: unknown field 'curves'"),
        ({"lines": [line([1, 2], [1])]}, "line 1, lines[0].forward: has 2 numbers"),
        ({"lines": [line([1], [1], cost=0)]}, "line 1, lines[0].cost: expected a number of at least 1"),
        ({"zones": [{"id": "A", "price_tick": 0.001}]}, "line 1, zones[0].price_tick: expected a multiple of 0.01"),
        ({"auctions": [{"id": "IDA", "deadline": 1}]}, "line 1, auctions[0].deadline: is after the delivery"),
        ({"auctions": [{"id": "IDA", "deadline": -9, "zones": ["Z"]}]}, "auctions[0].zones[0]: unknown zone 'Z'"),
        ({"auctions": [{"id": "IDA", "deadline": -9}]}, "line 2, time: is missing, and a stream with auctions"),
    ],
)
def test_a_bad_market_is_refused_by_field(market, words):
    assert words in refusal(text_of(sell("s", 50, 1), **market))


def test_times_may_not_go_back_and_an_auctions_orders_are_checked_on_their_line():
    assert "line 3, time: is 1.5 seconds earlier" in refusal(text_of(event("clock", time=2), event("clock", time=0.5)))
    market = {"auctions": [{"id": "IDA", "deadline": -9, "first_period": 2}], "periods": 2}
    for order, words in [({"zone": "Z"}, "curves[0].zone: unknown zone"), ({}, "curves[0].period: the auction starts")]:
        orders = event("auction_orders", auction="IDA", time=-99, curves=[curve("buy", (1, 1)) | order])
        assert f"line 2, {words}" in refusal(text_of(orders, **market))


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.encode("cp1252"),
        lambda text: gzip.compress(text.encode("utf-16")),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: ("\n" + text.replace("\n", " \n\n  ")).rstrip().encode(),
        lambda text: text.replace('"period": 1', '"period": 1.0, "length": 1, "hub": null').encode(),
        lambda text: text.replace("0.3", "0.30000000000000004").replace("-60", '"2027-02-02T22:59:00Z"').encode(),
    ],
)
def test_a_stream_as_people_save_it_reads_as_a_clean_one(save):
    text = text_of(sell("Köln: 1", 50, 0.3, time=-60), buy("b", 50, 1, time=-1)).replace("\\u00f6", "ö")
    assert replay(parse_stream(save(text), "saved")).trades == replay(parse_stream(text.encode(), "clean")).trades
    assert parse_stream(save(text), "saved").events[0].time == -60


def test_files_that_are_no_stream_or_are_too_large_are_refused(monkeypatch):
    text = text_of(*(event("cancel", id="x") for _ in range(9)))
    assert "the file is empty" in refusal(" \n")
    assert "zip archive" in refusal(b"PK\x03\x04")
    assert "damaged or cut short" in refusal(gzip.compress(text.encode())[:-9])
    assert "each object must stand whole on one line" in refusal(json.dumps(header(), indent=1))
    assert "blank lines in a row" in refusal(gzip.compress(b"\n" * 10**6))
    with pytest.raises(InputError, match="line 7: more than the limit of 5 events"):
        parse_stream(text.encode(), "day", max_events=5)
    zones = [f"Z{number}" for number in range(101)]
    assert "10,100 legs" in refusal(text_of(zones=zones, flow_based=[{"id": "R", "zones": zones}]))
    monkeypatch.setattr(limits, "STREAM_BYTES", 200)
    assert "larger than the limit" in refusal(text)
    monkeypatch.undo()
    monkeypatch.setattr(limits, "MARKET_LINE_CHARACTERS", 50)
    assert "line 1: longer than the limit" in refusal(text)


def test_a_stream_built_in_code_is_checked_like_a_file():
    order = Order(id="x", zone="A", side="buy", period=0, price=1, volume=1)
    with pytest.raises(InputError, match=r"^line 2, period"):
        check_stream(Stream(stream_of().market, [order]))


def spoil(value, dice):
    if isinstance(value, dict | list) and value and dice.random() < 0.9:
        key = dice.choice(list(value) if isinstance(value, dict) else range(len(value)))
        value[key] = spoil(value[key], dice)
        return value
    return dice.choice([None, True, -1, 0, 1, 2, 0.5, 1e7, 1e308, 10**30, "", "A", "2027-02-03", [], {}, [[]], [1]])


def test_spoiled_streams_are_refused_or_replayed_but_never_crash():
    dice, outcomes = random.Random(1), set()
    texts = [encode_stream(random_stream(seed, FEATURES[:-1], size=25)).splitlines() for seed in range(10)]
    for lines in texts * 25:
        at = dice.choice([0, dice.randrange(len(lines))])
        spoiled = [*lines[:at], json.dumps(spoil(json.loads(lines[at]), dice)).encode(), *lines[at + 1 :]]
        try:
            json.dumps(outputs_to_data(replay(parse_stream(b"\n".join(spoiled), "day"))), allow_nan=False)
            outcomes.add("replayed")
        except InputError as error:
            assert error.field.startswith("line ")
            outcomes.add("refused")
    assert outcomes == {"replayed", "refused"}


def test_the_manual_names_only_tests_that_exist():
    manual = (ROOT / "docs/reference/continuous.md").read_text(encoding="utf-8")
    sources = "".join(path.read_text(encoding="utf-8") for path in Path(__file__).parent.glob("test_*.py"))
    named = set(re.findall(r"`(test_\w+)`", manual))
    assert named
    assert named - set(re.findall(r"^def (test_\w+)", sources, re.MULTILINE)) == set()
