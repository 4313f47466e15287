"""Short printed forms, for a terminal and for a notebook. Names and titles stay text in both."""

from collections.abc import Iterator, Sequence
from html import escape
from textwrap import fill

from coupling.effects.tables import Table

WIDTH = 100
MOST_ROWS = 8

Part = str | Table


class Printed:
    def _parts(self) -> Iterator[Part]:
        """Paragraphs and tables."""
        raise NotImplementedError

    def __repr__(self) -> str:
        return as_text(list(self._parts()), MOST_ROWS)

    def _repr_html_(self) -> str:
        return "".join(f"<p>{escape(each)}</p>" if isinstance(each, str) else _html(each) for each in self._parts())


def as_text(parts: Sequence[Part], most_rows: int | None = None) -> str:
    texts = (fill(each, WIDTH) if isinstance(each, str) else f"\n{_text(each, most_rows)}\n" for each in parts if each)
    return "\n".join(texts).replace("\n\n\n", "\n\n").strip()


def _rest(table: Table, shown: int) -> str:
    more, same = len(table.rows) - shown, len(table.others)
    return " ".join([f"{more} more."] * bool(more) + [f"Rows with no change found: {same}."] * bool(same))


def _text(table: Table, most_rows: int | None) -> str:
    rows = table.rows[:most_rows]
    grid = [table.columns, *rows] if rows else []
    widths = [max(map(len, column)) for column in zip(*grid, strict=True)]
    lines = ["  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip() for row in grid]
    return "\n".join(filter(None, [table.title, *lines, _rest(table, len(rows))]))


def _html(table: Table) -> str:
    def line(tag: str, cells: list[str]) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"

    rows = table.rows[:MOST_ROWS]
    head = f"<caption>{escape(table.title)}</caption><thead>{line('th', table.columns)}</thead>"
    body = "".join(line("td", row) for row in rows)
    return f"<table>{head}<tbody>{body}</tbody></table><p>{_rest(table, len(rows))}</p>"
