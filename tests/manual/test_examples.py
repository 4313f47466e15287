import shutil

import pytest

from coupling.errors import InputError
from tests.manual.blocks import PAGES, ROOT, inline_code_in
from tests.manual.reader import Reader
from tests.manual.usage import check_mention

pytestmark = pytest.mark.slow


@pytest.fixture
def reader(tmp_path, request):
    shutil.copytree(ROOT / "docs", tmp_path / "docs", ignore=shutil.ignore_patterns("images"))
    return Reader(tmp_path, lambda: request.getfixturevalue("server_environment"))


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_a_pages_examples_work(page, reader):
    reader.follow(page.read_text())
    for code in inline_code_in(page.read_text()):
        check_mention(code)


@pytest.mark.parametrize(
    ("fence", "text", "complaint"),
    [
        ("", "anything", "unknown kind"),
        ("sh", "python -m coupling clear missing.json --out result.json", "missing.json"),
        ("sh", "apt install redis-server", "must be `sh usage`"),
        ("sh usage", "python -m coupling clear SESSION.json", "required: --out"),
        ("sh usage", "python -m coupling clear S --out R\n    [--engine production|best]", "invalid choice"),
        ("sh usage", "cd deploy && docker compose exec web changegate backup FILE.zip [--quick]", "unrecognized"),
        ("sh usage", "changegate export-everything", "Unknown command"),
        ("sh usage", "python -m benchmarks.nothing", "no module"),
        ("sh usage", "make coffee", "no target"),
        ("sh usage", "cp deploy/nothing/* /etc", "has no deploy/nothing"),
        ("python", "assert 1 + 1 == 3, 'wrong sum'", "wrong sum"),
        ("json", '{"format": "change/1", "operations": [{"op": "nothing"}]}', "nothing"),
        ("json", '{"zones": []}', "no reader"),
        ("csv file=orders.csv", "day,period", "no later block uses orders.csv"),
        ("text output", "valid", "is not in"),
        ("http", "POST ballots/2/shout/ {}", "no route"),
        ("http", "DELETE requests/REF/", "does not take DELETE"),
        ("ini", "CHANGEGATE_NOTHING=1", "no setting"),
    ],
)
def test_a_wrong_example_is_found(reader, fence, text, complaint):
    with pytest.raises((AssertionError, InputError)) as caught:
        reader.follow(f"```{fence}\n{text}\n```\n")
    assert complaint in str(caught.value)


def test_a_wrong_command_in_a_sentence_is_found():
    [code] = inline_code_in("| A table |\n|---|\n| Use `changegate assess --quickly`. |")
    with pytest.raises(AssertionError, match="no flag --quickly"):
        check_mention(code)
