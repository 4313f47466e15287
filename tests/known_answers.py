"""Real market data with known answers. It is not ours to publish, so it lies outside the repository."""

import json
import os
from pathlib import Path

import pytest

DATA = Path(os.environ.get("CHANGEGATE_TEST_DATA", Path(__file__).resolve().parents[2] / "shared" / "data"))

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="set CHANGEGATE_TEST_DATA to the folder of real market data")


def best_welfare(*prefixes):
    """Test parameters: each matching session's name and its best welfare."""
    known = json.loads((DATA / "best-welfare.json").read_text()) if DATA.is_dir() else {prefixes[0]: None}
    return [pytest.param(name, welfare, id=name) for name, welfare in known.items() if name.startswith(prefixes)]
