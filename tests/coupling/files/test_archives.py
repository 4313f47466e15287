import gzip
import random
import zipfile
from datetime import date

import pytest

from coupling.files import archives, zips
from coupling.files.session_writer import encode_session
from coupling.generator import generate_session
from tests.coupling.saved_files import ORDERS, capacities, fault, omie_files, read, steps, table, zipped

FIRST, SECOND = (encode_session(generate_session(date(2026, 1, day), 0, steps=2, blocks=2)) for day in (5, 6))


def nested(depth):
    return zipped({"inner.zip": nested(depth - 1)} if depth > 1 else {"day.json": FIRST})


def test_an_archive_gives_its_sessions_and_says_what_it_left_out():
    inner = zipped({"days\\b.json.gz": gzip.compress(SECOND)})
    members = {"a.json": FIRST, "more.zip": inner, "__MACOSX/._a.json": b"\0\5", "README.txt": b"Hello"}
    batch, sessions = read({"year.zip": zipped(members)})
    assert ([encode_session(session) for session in sessions], batch.faults) == ([FIRST, SECOND], [])
    assert "year.zip/README.txt: left out, since it is not data." in batch.notes


def test_a_fault_is_named_by_its_path_in_the_archive():
    assert "year.zip/may/b.json: format" in fault(
        {"year.zip": zipped({"a.json": FIRST, "may/b.json": b'{"zones": []}'})}
    )


def test_the_deepest_nesting_allowed_is_read():
    assert len(read({"a.zip": nested(archives.MOST_DEPTH)})[1]) == 1


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: nested(archives.MOST_DEPTH + 1), "archives may lie 3 deep at most"),
        (lambda: zipped({f"{n}.json": b"" for n in range(archives.MOST_FILES + 1)}), "5,000 files at most"),
        (lambda: zipped({"zeros.csv": bytes(zips.RATIO_FROM + 1)}), "more than 200 times its size"),
        (lambda: zipped({"a.json": FIRST}, zipfile.ZIP_BZIP2), "Pack it with Deflate"),
        (lambda: zipped({"a.json": FIRST})[:-30], "damaged or cut short"),
    ],
)
def test_an_archive_past_a_limit_is_refused_before_any_file_is_read(make, message):
    batch, sessions = read({"good.json": FIRST, "a.zip": make()})
    assert message in batch.faults[0]
    assert sessions == []


def test_an_empty_archive_is_no_import():
    assert fault({"a.zip": zipped({})}) == "There is nothing to import in these files."


@pytest.mark.parametrize(
    "files",
    [omie_files(), {"o.csv": table(ORDERS, *steps()), "c.csv": capacities()}, {"a.zip": zipped(omie_files())}],
    ids=["omie", "tables", "archive"],
)
def test_a_spoiled_file_gives_a_session_or_a_fault_and_never_a_crash(files):
    chance = random.Random(0)
    for _ in range(60):
        name = chance.choice(list(files))
        start = chance.randrange(len(files[name]))
        patch = chance.choice([b"", b"-", b"0", b'"', b"\n", b";", b",", b"\xff", b"\0", b"9" * 30])
        batch, sessions = read(files | {name: files[name][:start] + patch + files[name][start + chance.randrange(3) :]})
        assert batch.faults or sessions
