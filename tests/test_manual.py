import re

from tests.manual.blocks import PAGES, ROOT

LINKED = [*PAGES, ROOT / "CHANGELOG.md"]


def links():
    for page in LINKED:
        for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
            yield page, (page.parent / path).resolve() if path else page, anchor


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_leads_somewhere():
    broken = [
        f"{page.name}: {target.name}#{anchor}"
        for page, target, anchor in links()
        if not target.exists() or (anchor and anchor not in anchors_of(target))
    ]
    assert not broken


def test_every_page_and_picture_is_linked_to():
    assert {*LINKED[1:], *(ROOT / "docs" / "images").iterdir()} <= {target for _, target, _ in links()}
