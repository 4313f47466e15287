import json

import pytest

from coupling.__main__ import main
from coupling.changes.apply import apply_operations
from coupling.changes.products.scale import ScaleUsage
from coupling.files.session_reader import read_session, session_from_data
from coupling.files.session_writer import session_hash
from tests.coupling.test_command import SESSION

MORE_BLOCKS = {"op": "scale_usage", "product": "blocks", "factor": 3}


@pytest.fixture
def apply(tmp_path):
    def apply(*operations, out="changed.json", more=()):
        (tmp_path / "day.json").write_text(json.dumps(SESSION))
        (tmp_path / "change.json").write_text(json.dumps({"format": "change/1", "operations": operations}))
        day, change, out = (str(tmp_path / name) for name in ("day.json", "change.json", out))
        return main(["apply", day, change, "--out", out, *more])

    return apply


@pytest.mark.parametrize(("out", "more", "seed"), [("changed.json", (), 1), ("changed.json.gz", ("--seed", "7"), 7)])
def test_the_command_writes_the_changed_session_and_says_what_changed(apply, tmp_path, capsys, out, more, seed):
    assert apply(MORE_BLOCKS, out=out, more=more) == 0
    assert capsys.readouterr().err == "block orders: 1 to 3\n"
    expected = apply_operations(session_from_data(SESSION), [ScaleUsage("blocks", 3.0)], seed)
    assert session_hash(read_session(tmp_path / out)) == session_hash(expected)
    assert (tmp_path / out).read_bytes().startswith(b"\x1f\x8b") == out.endswith(".gz")
    assert main(["clear", str(tmp_path / out), "--out", str(tmp_path / "result.json")]) == 0


def test_no_operation_changes_nothing(apply, tmp_path):
    assert apply() == 0
    assert session_hash(read_session(tmp_path / "changed.json")) == session_hash(session_from_data(SESSION))


@pytest.mark.parametrize(
    ("operations", "out", "message"),
    [
        ([MORE_BLOCKS | {"zones": ["Z"]}], "changed.json", "change.json: operations[0].zones[0]: unknown zone 'Z'"),
        ([MORE_BLOCKS | {"factor": 0}], "changed.json", "change.json: operations[0].factor"),
        ([MORE_BLOCKS | {"factor": 1000}] * 2, "changed.json", "change.json: the change would give a session more"),
        ([], "day.json", "would overwrite the session"),
        ([], "change.json", "would overwrite the change"),
        ([], "missing/changed.json", "a folder that exists"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(apply, tmp_path, capsys, operations, out, message):
    assert apply(*operations, out=out) == 2
    assert message in capsys.readouterr().err
    assert sorted(path.name for path in tmp_path.iterdir()) == ["change.json", "day.json"]
    assert json.loads((tmp_path / "day.json").read_text()) == SESSION
