import re
from pathlib import Path

HERE = Path(__file__).parent


def test_the_table_of_requirements_names_only_tests_that_exist():
    named = set(re.findall(r"`(test_\w+)`", (HERE.parents[1] / "docs/internals/requirements.md").read_text()))
    sources = "".join(path.read_text(encoding="utf-8") for path in HERE.rglob("test_*.py"))
    assert named
    assert named - set(re.findall(r"^def (test_\w+)", sources, re.MULTILINE)) == set()
