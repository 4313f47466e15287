"""Meets input past each limit with little memory to spare, and prints each refusal. Run by `test_refusals.py`."""

import gzip
import io
import json
import resource
import struct
import sys
import zipfile
import zlib
from datetime import date
from pathlib import Path

import psutil

from coupling import limits
from coupling.changes.apply import apply_operations
from coupling.changes.products.scale import ScaleUsage
from coupling.changes.streams.apply import apply_to_stream
from coupling.changes.trading import ScaleOrderRate
from coupling.continuous import StreamRecipe, generate_stream
from coupling.continuous.stream_file import encode_stream
from coupling.errors import InputError
from coupling.files.archives import sources_at
from coupling.files.batch import Batch
from coupling.files.change_reader import change_from_operations, read_change
from coupling.files.market_tables import layouts
from coupling.files.omie import bids
from coupling.files.tabular.templates import write_template
from tests.coupling.random_markets import random_market
from tests.coupling.saved_files import ORDERS, zipped

SPARE = 700 * limits.MEGABYTE
MEGABYTE = limits.MEGABYTE
FOLDER = Path(sys.argv[-1])


def repeated(piece, megabytes, head=b""):
    """A small gzip file that unpacks to this much."""
    return gzip.compress(head) + gzip.compress(piece * (MEGABYTE // len(piece))) * megabytes


def saved(name, content):
    (FOLDER / name).write_bytes(content)
    return FOLDER / name


def imported(name, content):
    batch = Batch(sources_at([saved(name, content)]), take_stream=lambda name, stream: None)
    list(batch.sessions())
    if batch.faults:
        raise InputError(batch.faults[0])


def understated_workbook():
    """Its sheet says that it has 100 bytes, and unpacks to a gigabyte."""
    packer = zlib.compressobj(wbits=-15)
    megabyte = packer.compress(bytes(MEGABYTE)) + packer.flush(zlib.Z_FULL_FLUSH)
    content = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(write_template(layouts.ORDERS.columns, "xlsx"))) as good,
        zipfile.ZipFile(content, "w") as archive,
    ):
        for name in good.namelist():
            archive.writestr(name, megabyte * 1024 if name.endswith("sheet1.xml") else good.read(name))
        sheet = archive.getinfo("xl/worksheets/sheet1.xml")
        sheet.compress_type, sheet.file_size, sheet.CRC = zipfile.ZIP_DEFLATED, 100, zlib.crc32(bytes(100))
    return content.getvalue()


def archive_listing(members):
    one = zipped({"a": b""})
    start = one.index(b"PK\x01\x02")
    directory = one[start:-22] * members
    return one[:start] + directory + b"PK\x05\x06" + struct.pack("<4H2LH", 0, 0, 1, 1, len(directory), start, 0)


def stream():
    return generate_stream(date(2027, 3, 1), 1, StreamRecipe(events=30))


def endless_stream():
    market = encode_stream(stream()).splitlines(keepends=True)[0]
    return gzip.compress(market) + gzip.compress(b'{"a":1}\n' * 100_000) * 101


def scaled(product):
    session = next(each for seed in range(99) if len((each := random_market(seed, extended=True)).blocks))
    apply_operations(session, [ScaleUsage(product, limits.SCALE_FACTOR)] * 3, 1)


CASES = {
    "larger than the limit of 128 MB": lambda: imported("a.json.gz", repeated(b" ", 5_000)),
    "5,000,000 lists and objects": lambda: imported("a.json.gz", repeated(b"[],", 60, b"[")),
    "nested too deeply": lambda: imported("a.json", b'{"a":' * 100_000),
    "larger than the limit of 1 MB": lambda: read_change(saved("change.json", repeated(b" ", 5_000))),
    "more than 200 times its size": lambda: imported("a.zip", zipped({"a.csv": bytes(17 * MEGABYTE)})),
    "3 deep at most": lambda: imported("a.zip", zipped({"b.zip": zipped({"c.zip": zipped({"d.zip": zipped({})})})})),
    "lists far more files": lambda: imported("a.zip", archive_listing(2_000_000)),
    "the workbook is damaged": lambda: imported("a.xlsx", understated_workbook()),
    "a.csv.gz: has more than the limit of 2,000,000 rows": lambda: imported("a.csv.gz", repeated(b"a\n", 8)),
    "more than the limit of 2,000,000 rows": lambda: bids.read_steps("\n" * 100 * MEGABYTE),
    "1,000,000 characters": lambda: imported("a.csv.gz", repeated(b"ab,", 60, ORDERS.encode() + b"\n")),
    "limit of 500 columns": lambda: imported("a.csv", b"a," * 501),
    "longer than the limit of 32 MB": lambda: imported("a.jsonl.gz", repeated(b"a", 40)),
    "limit of 10,000,000 events": lambda: imported("a.jsonl.gz", endless_stream()),
    "factor: expected a number of at most 1000": lambda: change_from_operations(
        [{"op": "scale_usage", "product": "blocks", "factor": 1_001}]
    ),
    "a length of at most 50": lambda: change_from_operations([{"op": "shorten_mtu", "mtu_minutes": 15}] * 51),
    "would give a session more than the limit of 200,000 blocks": lambda: scaled("blocks"),
    "would give a session more than the limit of 10,000,000 curve steps": lambda: scaled("curves"),
    "would give a session more than the limit of 10,000,000 events": lambda: apply_to_stream(
        stream(), [ScaleOrderRate(limits.SCALE_FACTOR)] * 3, 1
    ),
}


def cap_memory(spare):
    cap = psutil.Process().memory_info().vms + spare
    resource.setrlimit(resource.RLIMIT_AS, (cap, cap))


def outcome(case):
    try:
        case()
    except (InputError, MemoryError) as error:
        return f"{type(error).__name__}: {error}"
    return "taken"


if __name__ == "__main__":
    cap_memory(SPARE)
    cases = CASES | {"MemoryError": lambda: bytearray(SPARE)}  # which shows that the cap holds
    print(json.dumps({expected: outcome(case) for expected, case in cases.items()}))
