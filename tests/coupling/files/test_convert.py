import os
import subprocess
import sys

import pytest

from coupling.__main__ import main
from coupling.continuous.stream_file import read_stream
from coupling.files.session_reader import read_session
from coupling.files.session_writer import encode_session
from tests.coupling.published_files import entsoe_files
from tests.coupling.saved_files import ORDERS, capacities, omie_files, only_session, steps, table, zipped

MARKET = {"orders.csv": table(ORDERS, *steps()), "lines.csv": capacities()}


@pytest.fixture
def arguments(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def arguments(files, *flags):
        for name, content in files.items():
            (tmp_path / name).write_bytes(content)
        return ["convert", *files, "--out", "out/days", *flags]

    return arguments


def written(folder):
    return {path.name: path.read_bytes() for path in (folder / "out" / "days").iterdir()}


def test_any_mix_of_files_gives_a_session_for_each_auction_without_django(arguments, tmp_path):
    omie = omie_files("20260317")
    command = [sys.executable, "-X", "importtime", "-m", "coupling", *arguments(MARKET | {"omie.zip": zipped(omie)})]
    environment = os.environ | {"DJANGO_SETTINGS_MODULE": "no.such.settings"}
    done = subprocess.run(command, env=environment, check=True, capture_output=True, text=True)
    assert written(tmp_path) == {
        "2026-03-16.json": encode_session(only_session(MARKET)),
        "2026-03-17.json": encode_session(only_session(omie)),
    }
    assert "2026-03-16.json: 24 periods of 60 minutes; zones: 2" in done.stdout
    assert ("Note: 2026-03-17: the exchange with France" in done.stderr, "django" in done.stderr) == (True, False)


def test_one_fault_writes_nothing_and_a_doubt_names_its_flag(arguments, tmp_path, capsys):
    files = {"a.json": encode_session(only_session(MARKET)), "b.csv": table(ORDERS, *steps("03/04/2026"))}
    assert main(arguments(files)) == 2
    assert "State the order of dates with --date-order\nNothing was written." in capsys.readouterr().err
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.json", "b.csv"]
    assert main(arguments(files, "--date-order", "dmy")) == 0
    assert sorted(written(tmp_path)) == ["2026-03-16.json", "2026-04-03.json"]


def test_it_can_run_twice_but_overwrites_no_other_session(arguments, tmp_path, capsys):
    assert [main(arguments(MARKET)), main(arguments(MARKET))] == [0, 0]
    before = written(tmp_path)
    assert main(arguments({"orders.csv": table(ORDERS, *steps(), *steps("2026-03-15"))})) == 2
    assert ("exists already, and differs" in capsys.readouterr().err, written(tmp_path)) == (True, before)


def test_a_day_has_one_day_ahead_auction_but_several_intraday_ones(arguments, tmp_path, capsys):
    rows = [*(f"{row},IDA1" for row in steps()), *(f"{row},../IDA3" for row in steps(periods=range(13, 25)))]
    assert main(arguments({"ida.csv": table(f"{ORDERS},auction", *rows)}, "--algorithm", "intraday")) == 0
    assert read_session(tmp_path / "out/days/2026-03-16_IDA3.json").periods == 12
    assert len(written(tmp_path)) == 2
    assert main(arguments(MARKET | omie_files())) == 2
    assert "2026-03-16 is also the day of" in capsys.readouterr().err


def test_an_order_history_becomes_a_stream_on_the_published_network(arguments, tmp_path, capsys):
    hour = "2026-03-16T10:00Z,2026-03-16T11:00Z"
    rows = [f"2026-03-15T16:00:05.{ms}Z,{order},{hour},50,5" for ms, order in ((2, "Belgium,sell"), (1, "NL,buy"))]
    history = {"history.csv": table("transaction_time,zone,side,start,end,price,quantity", *rows)}
    assert main(arguments(history | entsoe_files())) == 0
    stream = read_stream(tmp_path / "out/days/2026-03-16.jsonl")
    assert (len(stream.events), stream.market.network.zones.id) == (2, ("Belgium", "NL"))
    assert main(arguments(history | MARKET)) == 2
    assert "Send it apart from the orders of auctions" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["absent.csv", "--out", "days"], "absent.csv: cannot be read"),
        (["orders.csv", "--out", "lines.csv"], "lines.csv: cannot be written to"),
        (["lines.csv", "--out", "days"], "need a table of orders beside them"),
    ],
)
def test_bad_input_exits_with_2(arguments, capsys, words, message):
    arguments(MARKET | omie_files())
    assert main(["convert", *words]) == 2
    assert message in capsys.readouterr().err
