"""Every reader gives what it read, or an `InputError` that can be shown. None crashes."""

import gzip
import io
import json
import re
import zipfile
from datetime import date
from functools import partial

import msgspec
import pytest
from django.db import transaction

from assessment.impact.runs import imported_times
from assessment.market_data.models import Upload
from assessment.market_data.uploads import previewing
from assessment.market_data.uploads.templates import TEMPLATES
from coupling.auction.clearing import clear
from coupling.changes.specification import operations_to_data
from coupling.continuous.stream_file import encode_stream
from coupling.errors import InputError
from coupling.files.archives import Source
from coupling.files.change_reader import read_change
from coupling.files.result_reader import read_result
from coupling.files.result_writer import result_to_data
from coupling.files.session_reader import session_from_data
from coupling.files.tabular.reading import read_table
from coupling.files.tabular.templates import write_template
from coupling.verifier import verify
from harness import pairing, replay
from harness.recipe import Recipe, Setup
from harness.runners import LocalRunner
from tests.coupling.changes.examples import EVERY, ON_TRADING_IN_A
from tests.coupling.continuous.random_streams import random_stream
from tests.coupling.published_files import (
    BE,
    NL,
    constraint,
    domain,
    earlier_omie_files,
    entsoe_files,
    jao_files,
    omie_results,
    orders,
)
from tests.coupling.random_markets import random_document
from tests.coupling.reserves.random_reserves import reserve_document
from tests.coupling.saved_files import ORDERS, capacities, omie_files, steps, table, zipped
from tests.limits.spoiling import ROUNDS, Crashes, dice_for, spoil_bytes, spoil_json

TRIES = 40 * ROUNDS


def spoil_file(content, dice):
    """Most often inside whatever packs it: a flipped bit outside gets no further than the checksum."""
    if dice.random() < 0.25:
        return spoil_bytes(content, dice)
    if content.startswith(b"\x1f\x8b"):
        return gzip.compress(spoil_file(gzip.decompress(content), dice))
    if content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return zipped(spoil_one({name: archive.read(name) for name in archive.namelist()}, dice))
    if content.startswith(b"{"):
        lines = content.splitlines()
        at = dice.choice([0, dice.randrange(len(lines))])
        lines[at] = as_json(spoil_json(json.loads(lines[at]), dice))
        return b"\n".join(lines)
    return spoil_bytes(content, dice)


def spoil_one(files, dice):
    name = dice.choice([name for name in files if "sheet1" in name] * 8 + list(files))
    return files | {name: spoil_file(files[name], dice)}


def as_json(data):
    return json.dumps(data).encode()


def never_crashes(name, files, read):
    read(files)  # as they are, they must be good
    dice, crashes, refused = dice_for(name), Crashes(), 0
    for attempt in range(TRIES):
        try:
            read(spoil_one(files, dice))
        except InputError as error:
            refused += 1
            if not (0 < len(str(error)) < 2_000 and not re.search("[\0\x1b\ud800]", str(error))):
                crashes.add(error, f"attempt {attempt} has a message that cannot be shown")
        except Exception as error:
            crashes.add(error, f"attempt {attempt}")
    assert not crashes, str(crashes)
    assert refused


def market_tables():
    blocks = [f"2026-03-16,{period},A,sell,9,5,block,B1" for period in (1, 2)]
    return {
        "orders.csv": table(f"{ORDERS},type,id", *(f"{step},," for step in steps()), *blocks),
        "lines.csv": capacities(),
        "zones.csv": filled("zones", "csv"),
    }


def flow_based():
    rows = [f"2026-03-16,{period},15,0.25,-0.25" for period in range(1, 25)]
    return {
        "orders.csv": table(ORDERS, *steps()),
        "domain.csv": table("day,period,ram,ptdf_A,ptdf_B", *rows),
        "lta.csv": table("day,period,from,to,lta", *(f"2026-03-16,{period},A,B,40" for period in range(1, 25))),
        "storage.csv": filled("storage", "csv"),
        "prices.csv": table("day,period,zone,published_price", *(f"2026-03-16,{hour},A,9.5" for hour in range(1, 25))),
    }


def filled(kind, suffix):
    template = TEMPLATES[kind]
    rows = [["NEMO One" if cell == "A party's name" else cell for cell in row] for row in template.examples]
    return write_template(template.columns, suffix, rows)


def orders_workbook():
    rows = [[date(2026, 3, 16), period, "A", side, 10.5, 100] for period in range(1, 25) for side in ("buy", "sell")]
    return {"orders.xlsx": write_template(TEMPLATES["orders"].columns, "xlsx", rows)}


IMPORTS = {
    "session": ("day_ahead", lambda: {"day.json": as_json(random_document(3, extended=True))}),
    "reserves": ("day_ahead", lambda: {"day.json.gz": gzip.compress(as_json(reserve_document(4)))}),
    "stream": ("continuous", lambda: {"day.jsonl.gz": gzip.compress(encode_stream(random_stream(1, size=25)))}),
    "tables": ("day_ahead", market_tables),
    "flow-based": ("day_ahead", flow_based),
    "workbook": ("day_ahead", orders_workbook),
    "omie": ("day_ahead", omie_files),
    "omie-earlier": ("day_ahead", earlier_omie_files),
    "omie-results": ("day_ahead", lambda: {"results.txt": omie_results()}),
    "entsoe": ("day_ahead", lambda: orders() | entsoe_files()),
    "entsoe-domain": ("day_ahead", lambda: orders() | {"a.xml": domain({1: constraint("A", 9, {BE: 0.5, NL: -0.5})})}),
    "jao-json": ("day_ahead", lambda: orders("BE", "DE") | jao_files("json")),
    "jao-csv": ("day_ahead", lambda: orders("BE", "DE") | jao_files("csv")),
    "order-history": ("continuous", lambda: {"a.csv": filled("order-history", "csv"), "b.csv": capacities()}),
    "archive": ("day_ahead", lambda: {"a.zip": zipped({"b.zip": zipped(market_tables())})}),
    "indicators": ("day_ahead", lambda: {"a.csv": filled("indicators", "csv")}),
    "continuous-indicators": ("continuous", lambda: {"a.csv": filled("continuous-indicators", "csv")}),
    "usage": ("day_ahead", lambda: {"a.csv": filled("usage", "csv")}),
}


@pytest.mark.parametrize("kind", IMPORTS)
def test_whatever_an_import_takes(world, kind):
    """As a worker does it: what the files are found to hold, and their faults, must go into the database."""
    algorithm, make = IMPORTS[kind]
    upload = Upload.objects.create(title="Spoiled", algorithm=algorithm, created_by=world.secretariat)

    def read(files):
        sources = [Source(name, partial(io.BytesIO, content)) for name, content in files.items()]
        preview, figures = previewing.examine(upload, sources, lambda file: None, lambda *progress: None)
        with transaction.atomic():
            found = {"findings": msgspec.to_builtins(preview), "figures": msgspec.to_builtins(figures)}
            Upload.objects.filter(pk=upload.pk).update(**found)
        if preview.faults:
            raise InputError(preview.faults[0])

    never_crashes(kind, make(), read)


@pytest.fixture
def saved(tmp_path):
    def save(files):
        [(name, content)] = files.items()
        (tmp_path / name).write_bytes(content)
        return tmp_path / name

    return save


def test_change_files(saved):
    for number, operations in enumerate([EVERY[::3], EVERY[1::3], EVERY[2::3], ON_TRADING_IN_A]):
        self_contained = [each for each in operations if not each.tables()]
        change = {"format": "change/1", "title": "Made up", "operations": operations_to_data(self_contained)}
        never_crashes(f"change {number}", {"change.json": as_json(change)}, lambda files: read_change(saved(files)))


@pytest.mark.parametrize("document", [partial(random_document, 3, extended=True), partial(reserve_document, 4)])
def test_result_files(saved, document):
    session = session_from_data(document())
    files = {"result.json": as_json(result_to_data(session, clear(session)))}
    never_crashes("result", files, lambda files: verify(session, read_result(saved(files), session).solution))


def test_the_archive_of_a_run(saved):
    setup = Setup.bundled("production")
    recipe = Recipe(baseline=(), change=tuple(EVERY[:2]), seed=1, before=setup, after=setup, time_limit=5)
    record = replay.Record(title="Made up", machine="Here", recipe=recipe, measured=pairing.Measured("a", "b"))
    files = {replay.RECORD: msgspec.json.encode(record), "session.json.gz": gzip.compress(as_json(random_document(3)))}

    def read(files):
        record, stored = replay.unpack(saved(files))
        LocalRunner(replay.stored_day(record, stored), record.recipe, {}).prepare(pairing.UNMEASURED)

    never_crashes("run", {"run.zip": zipped(files)}, read)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_times_measured_elsewhere(suffix):
    files = {"times": write_template(imported_times.COLUMNS, suffix, [[1, "A run", 10.5, 12], [2, "Another", 9, 11]])}
    never_crashes(suffix, files, lambda files: read_table(files["times"], "times", imported_times.COLUMNS))
