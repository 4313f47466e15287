"""The manual's pages and the code in them, as a Markdown parser finds it."""

from dataclasses import dataclass
from pathlib import Path

from markdown_it import MarkdownIt

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


@dataclass(frozen=True)
class Block:
    """A fence such as "```json file=day.json" has the language `json`, the mark `file` and the name `day.json`."""

    line: int
    language: str
    mark: str
    name: str
    text: str


def blocks_in(markdown):
    for token in MarkdownIt().parse(markdown):
        if token.type in ("fence", "code_block"):
            language, _, rest = (token.info if token.type == "fence" else "sh usage").partition(" ")
            mark, _, name = rest.partition("=")
            yield Block(token.map[0] + 1, language, mark, name, token.content)


def inline_code_in(markdown):
    tokens = MarkdownIt().enable("table").parse(markdown)
    return [child.content for token in tokens for child in token.children or () if child.type == "code_inline"]
