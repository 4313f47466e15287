"""The command, which lets go of the past, beside a replay that holds the whole day."""

import gc
import io
import json
import multiprocessing
import os

import msgspec
import pytest

from coupling.__main__ import main
from coupling.continuous import book, line_blocks, releasing, replay, unmatched, used_ids
from coupling.continuous.read_ahead import read_ahead
from coupling.continuous.result_file import outputs_to_data
from coupling.continuous.stream_file import encode_stream, parse_stream
from coupling.continuous.streaming import replay_file
from coupling.errors import InputError
from tests.coupling.continuous.random_streams import FEATURES, RARE, random_stream
from tests.coupling.continuous.streams import buy, event, run, sell, text_of

LATER = [event("cancel", id="nobody")] * 20
FILLED = [sell("s", 50, 5, peak=1), buy("b", 50, 5), *LATER]


@pytest.fixture
def forgetful(monkeypatch):
    """It reads a few lines at a time, and lets go as soon as it may."""
    monkeypatch.setattr(line_blocks, "BLOCK", 200)
    monkeypatch.setattr(releasing, "ORDERS_EVERY", 0)
    monkeypatch.setattr(releasing, "TRACES_EVERY", 0)
    monkeypatch.setattr(book, "SPARE_KEYS", -1_000)


def replayed(folder, content, *options):
    (folder / "day.jsonl").write_bytes(content)
    return main(["replay", str(folder / "day.jsonl"), "--out", str(folder / "trades.jsonl"), *map(str, options)])


@pytest.mark.parametrize("seed", range(700, 712))
def test_the_command_gives_the_bytes_of_a_replay_that_holds_the_whole_day(seed, forgetful, monkeypatch, tmp_path):
    monkeypatch.setattr(unmatched, "MOST_EXAMINED", 2)
    without = {"auctions", "times"} if seed % 2 else {"auctions"}
    stream = random_stream(seed, {*FEATURES, *RARE} - without, size=200)
    whole = replay(stream, count_unmatched=True)
    assert replayed(tmp_path, encode_stream(stream), "--outputs", tmp_path / "outputs.json") == 0
    assert (tmp_path / "trades.jsonl").read_bytes() == msgspec.json.Encoder().encode_lines(whole.trades)
    assert (tmp_path / "outputs.json").read_bytes() == msgspec.json.encode(outputs_to_data(whole)) + b"\n"


@pytest.mark.parametrize(
    "save",
    [str.encode, lambda text: text.encode("utf-16"), lambda text: text.replace("_trade", "\\u005ftrade").encode()],
)
def test_a_trade_is_cancelled_in_its_place_long_after_its_orders_have_left(save, forgetful, tmp_path):
    queue = [each for n in "123" for each in (sell(f"s{n}", 50, 5), buy(f"b{n}", 50, 5))]
    assert replayed(tmp_path, save(text_of(*queue, *LATER, event("cancel_trade", buy="b2", sell="s2")))) == 0
    trades = map(json.loads, (tmp_path / "trades.jsonl").read_text().splitlines())
    assert [(each["buy"], each.get("cancelled")) for each in trades] == [("b1", None), ("b2", True), ("b3", None)]


@pytest.mark.parametrize(
    ("bad", "words"),
    [
        (sell("b", 50, 1), "id: 'b' is already used on line 3"),
        (event("modify", id="b", price=50.001), "price: 50.001 is not a multiple of 0.01"),
        (event("modify", id="s", volume=1_001), "volume: is more than the limit of 1,000 times the peak"),
        (event("cancel", id="a\x7f"), "id: must not contain control characters"),
        (event("linked", orders=[sell("x\0", 50, 1)]), "orders[0].id: must not contain control characters"),
    ],
)
def test_a_late_fault_refuses_the_file_and_leaves_earlier_results_as_they_were(bad, words, forgetful, tmp_path, capsys):
    (tmp_path / "trades.jsonl").write_text("yesterday's")
    content = text_of(*FILLED, bad, event("unknown")).replace("\\u007f", "\x7f").encode()
    assert replayed(tmp_path, content, "--outputs", tmp_path / "outputs.json") == 2
    assert f"day.jsonl: line 24, {words}" in capsys.readouterr().err
    assert (tmp_path / "trades.jsonl").read_text() == "yesterday's"
    assert not (tmp_path / "outputs.json").exists()
    assert not multiprocessing.active_children()


def test_an_escaped_colon_hides_no_field_that_is_given_twice():
    content = text_of() + '{"type": "cancel", "id": "a", "id": "\\u003a"}'
    with pytest.raises(InputError, match="line 2: the field 'id' is given twice"):
        parse_stream(content.encode(), "day")


def test_ids_on_one_bucket_are_told_apart(monkeypatch):
    monkeypatch.setattr(used_ids, "BUCKETS", 1)
    ids, names = used_ids.UsedIds(), ["11", "1", "1 1", "Köln", "2"]
    assert all(ids.add(name, line, f"{line} 0.5") for line, name in enumerate(names, 1))
    assert not any(ids.add(name, 9, "") for name in names)
    assert [(ids.line(name), ids.note(name)) for name in names] == [(n, f"{n} 0.5") for n in range(1, 6)]
    assert ids.note("K") == ""


def test_a_stream_may_come_through_a_pipe(tmp_path):
    source, sink = os.pipe()
    os.write(sink, text_of(*FILLED).encode())
    os.close(sink)
    assert main(["replay", f"/dev/fd/{source}", "--out", str(tmp_path / "trades.jsonl")]) == 0
    os.close(source)
    assert len((tmp_path / "trades.jsonl").read_text().splitlines()) == 5


def test_a_reader_that_dies_is_not_taken_for_the_end_of_the_stream():
    def dying():
        yield []
        os._exit(0)

    with read_ahead(dying()) as batches, pytest.raises(ChildProcessError):
        list(batches)


def test_finished_orders_leave_nothing_in_the_engine(forgetful):
    """Each round trades a pair, and cancels an order that is deep in the book and would expire late."""
    queue, held = [sell("best", 60, 1)], []
    for n in range(300):
        deep = sell(f"d{n}", 70, 1, expires=-100), event("cancel", id=f"d{n}")
        queue += [sell(f"s{n}", 50, 1), buy(f"b{n}", 50, 1), *deep]
    content = text_of(*(each | {"time": -9_000} for each in queue)).encode()
    engine = replay_file(io.BytesIO(content), lambda past: held.append(len(past.orders)), with_outputs=False).engine
    assert sum(held) == 901
    assert max(held) < 10
    assert len(engine.matcher.book(1, 1).sell.heaps[0]) < 10
    assert len(engine.timetable.steps) < 10


def test_resting_orders_are_freed_with_their_replay():
    side = run(sell("s", 50, 5)).engine.matcher.book(1, 1).sell
    gc.collect()
    assert not side.entries
