"""The template, and the same workbook with all that is stored."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from fractions import Fraction
from io import BytesIO
from typing import Any

from xlsxwriter import Workbook

from accounts import clock
from accounts.dated import value_on
from accounts.models import Algorithm, Invitation, MemberState, User
from coupling.files.tabular.headers import GUIDE_SHEET
from coupling.files.tabular.kinds import Column, Day, Flag, Number
from coupling.files.tabular.layouts import Layout
from voting.electorate import NO_SHARE, Holding, all_parties, all_states, dated_shares
from voting.parties.workbook import europe
from voting.parties.workbook.layouts import KINDS, LAYOUTS, PARTIES, PEOPLE, ROLES, SHARES, STATES
from voting.parties.workbook.people import ROLE_NAMES

Row = Sequence[object]

FIRST_ROW, LAST_ROW = 2, 1_000  # counted from 0, below a line of advice and the headings
ADVICE = {
    STATES: "One row for each State whose NEMOs and TSOs vote or that bears costs.",
    PARTIES: "One row for each NEMO, TSO and regulator. A body that is both NEMO and TSO has one row.",
    SHARES: "One row for each party in each State. The NEMOs' shares of a State add up to 1, and so do the TSOs'.",
    PEOPLE: "One row for each person. Those with no account are mailed an invitation once you confirm the import.",
}
CHECK = f"Check these populations, because they weigh every vote. They are {europe.SOURCE}."
EXAMPLES: dict[Layout, list[Row]] = {
    PARTIES: [("Exchange A", "NEMO"), ("Exchange B", "NEMO"), ("Grid C", "NEMO and TSO")],
    SHARES: [
        *(("Austria", party, "NEMO", "1/3", "1/3") for party in ("Exchange A", "Exchange B", "Grid C")),
        ("Austria", "Grid C", "TSO", "1", "1"),
    ],
    PEOPLE: [("voter@grid-c.example", "", "", "Grid C", "Voter"), ("clerk@office.example", "", "", "", "Secretariat")],
}
WIDE = {"State": 24, "Party": 36, "Former name": 36, "Email": 40, "Username": 30}


def template() -> bytes:
    return _workbook({STATES: [(state.name, state.population) for state in europe.STATES]}, ADVICE | {STATES: CHECK})


def export() -> bytes:
    """As things stand today, with the changes that are set for later. Importing it changes nothing."""
    today = clock.today()
    rows: dict[Layout, Sequence[Row]] = {
        STATES: [
            (state.name, *state.figures_on(day or today), day)
            for state in all_states()
            for day in (None, *(day for day in state.dated_figures if day > today))
        ],
        PARTIES: [(each.name, each.get_kind_display(), each.joins_on, each.leaves_on) for each in all_parties()],
        SHARES: list(_shares(today)),
        PEOPLE: list(_people()),
    }
    return _workbook(rows, ADVICE)


def _shares(today: date) -> Iterator[Row]:
    votes: dict[tuple[MemberState, str], dict[Holding, dict[date, Fraction]]] = defaultdict(dict)
    for holding, shares in dated_shares().items():
        votes[holding.state, holding.college][holding] = shares
    for (state, college), held in sorted(votes.items(), key=lambda each: (each[0][0].name, each[0][1])):
        earlier: Mapping[Any, Any] = {}
        for day in (None, *sorted({day for shares in held.values() for day in shares if day > today})):
            split = {
                party: [
                    value_on(day or today, held.get(Holding(algorithm, college, state, party), {}), NO_SHARE)
                    for algorithm in Algorithm.values
                ]
                for party in dict.fromkeys(holding.party for holding in held)
            }
            holders = {party: shares for party, shares in split.items() if any(shares)}
            # A vote that ends needs a row to say so.
            for party, parts in (holders or {party: split[party] for party in earlier}).items():
                yield state.name, party.name, college.upper(), *(str(share or "") for share in parts), day
            earlier = holders


def _people() -> Iterator[Row]:
    everyone: list[User | Invitation] = [
        *User.objects.select_related("party"),
        *Invitation.objects.select_related("party"),
    ]
    invited = {each.email.lower() for each in everyone if isinstance(each, Invitation)}
    for each in sorted(everyone, key=lambda each: (each.body, each.email)):
        row = each.email, each.first_name, each.last_name, each.party and each.party.name, ROLE_NAMES[each.role]
        if isinstance(each, Invitation):
            yield *row, "no" if each.expired else None
        elif each.is_active or each.email.lower() not in invited:
            yield *row, None, None if each.is_active else "yes", each.username


def _columns(layout: Layout) -> list[Column]:
    return [column for column in layout.columns if column.name != "Share"]


def _headings(layout: Layout) -> list[str]:
    return [f"{each.name} ({each.units[0]})" if each.name == "Consumption" else each.name for each in _columns(layout)]


def _workbook(rows: Mapping[Layout, Sequence[Row]], advice: Mapping[Layout, str]) -> bytes:
    file = BytesIO()
    with Workbook(file, {"in_memory": True}) as book:
        heading = book.add_format({"bold": True, "bg_color": "#d6e6f7", "bottom": 1})
        for layout in LAYOUTS:
            sheet = _add_sheet(book, layout.name)
            sheet.write(0, 0, advice[layout], book.add_format({"italic": True, "bold": advice[layout] == CHECK}))
            sheet.write_row(1, 0, _headings(layout), heading)
            sheet.freeze_panes(FIRST_ROW, 0)
            sheet.ignore_errors({"number_stored_as_text": "A:H", "two_digit_text_year": "A:H"})
            for at, (column, text) in enumerate(zip(_columns(layout), _headings(layout), strict=True)):
                style = book.add_format({"num_format": _number_format(column)})
                sheet.set_column(at, at, WIDE.get(column.name, max(16, len(text) + 3)), style)
                if source := _choices(layout, column):
                    sheet.data_validation(
                        FIRST_ROW, at, LAST_ROW, at, {"validate": "list", "source": source, "show_error": False}
                    )
            for line, row in enumerate(rows.get(layout, ()), FIRST_ROW):
                sheet.write_row(line, 0, [None if cell == "" else cell for cell in row])
        _guide(book, heading)
    return file.getvalue()


def _add_sheet(book: Workbook, name: str) -> Any:
    sheet = book.add_worksheet(name)
    sheet.add_write_handler(str, lambda sheet, *cell: sheet.write_string(*cell))  # and never a formula or a link
    return sheet


def _number_format(column: Column) -> str:
    """Shares are text, or a spreadsheet would make a date of 1/3."""
    if isinstance(column, Number):
        return "#,##0" if column.whole else "#,##0.00"
    return "yyyy-mm-dd" if isinstance(column, Day) else "@"


def _choices(layout: Layout, column: Column) -> str | list[str] | None:
    for listing in (STATES, PARTIES):
        if layout is not listing and column.name == listing.columns[0].name:
            return f"={listing.name}!$A${FIRST_ROW + 1}:$A${LAST_ROW}"
    words = {"Kind": list(KINDS), "Votes as": ["NEMO", "TSO"], "Role": list(ROLES)}
    return ["yes", "no"] if isinstance(column, Flag) else words.get(column.name)


def _guide(book: Workbook, heading: Any) -> None:
    sheet, wrapped = _add_sheet(book, GUIDE_SHEET), book.add_format({"text_wrap": True, "valign": "top"})
    for at, width in enumerate((26, 20, 30, 70, 16)):
        sheet.set_column(at, at, width)
    lines: list[tuple[Row, Any]] = [
        (["Any sheet may be left empty. Nothing is stored before you have confirmed a preview."], None),
        (["A State, a party or a person that you leave out stays as it is."], None),
        ([f"The template's populations are {europe.SOURCE}. Check them."], None),
    ]
    for layout in LAYOUTS:
        lines += [((), None), ([layout.name, "Needed", "Takes", "Meaning"], heading)]
        lines += [
            ([each.name, "Yes" if each.required else "No", each.takes, each.about], wrapped) for each in layout.columns
        ]
    for layout, examples in EXAMPLES.items():
        lines += [((), None), ([f"A made-up example of {layout.name}"], None)]
        lines += [(_headings(layout)[: len(examples[0])], heading), *((row, wrapped) for row in examples)]
    for line, (row, style) in enumerate(lines):
        sheet.write_row(line, 0, row, style)
