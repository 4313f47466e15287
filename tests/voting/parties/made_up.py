"""A workbook at the real scale: Europe's 27 States, with 47 made-up parties and 100 people."""

from fractions import Fraction
from io import BytesIO

import openpyxl
from django.core.files.uploadedfile import SimpleUploadedFile

from core.models import Import
from voting.parties.workbook import europe, writing
from voting.parties.workbook.importing import PARTIES

NEMOS = [f"Exchange {number}" for number in range(1, 16)]
TSOS = [f"Grid {number}" for number in range(1, 31)]
BOTH, REGULATOR = "Søndre Grid and Exchange", "Agency"
VOTING = [*NEMOS, *TSOS, BOTH]
HEADINGS = {
    "States": ["State", "Population", "Consumption (TWh a year)", "From"],
    "Parties": ["Party", "Kind", "Joins on", "Leaves on", "Former name"],
    "Shares": ["State", "Party", "Votes as", "Day-ahead share", "Intraday share", "From"],
    "People": ["Email", "First name", "Last name", "Party", "Role", "Invite", "Has left", "Username"],
}


def address(name, party):
    return f"{name}@{party.lower().replace(' ', '-').replace('ø', 'o')}.example"


def rows():
    """By the template's sheets. The last State has one body as its NEMO and its TSO."""
    *states, last = [state.name for state in europe.STATES]
    shares = []
    for place, state in enumerate(states):
        nemos = [NEMOS[(place + step) % len(NEMOS)] for step in range(1 + place % 3)]
        tsos = [TSOS[place], *TSOS[len(states) :] * (state == "Germany")]
        for holders in (nemos, tsos):
            shares += [[state, party, None, *[str(Fraction(1, len(holders)))] * 2] for party in holders]
    shares += [[last, BOTH, college, "1", "1"] for college in ("NEMO", "TSO")]
    people = [
        [address(role.lower(), party), role, f"of {party}", party, role]
        for party in VOTING
        for role in ("Voter", "Staff")
    ]
    people += [[address(f"regulator-{number}", REGULATOR), None, None, REGULATOR, "Regulator"] for number in range(5)]
    people += [[address(f"clerk-{number}", "Office"), None, None, None, "Secretariat"] for number in range(3)]
    return {
        "States": [[state.name, state.population, round(state.population * 5.5e-6, 1)] for state in europe.STATES],
        "Parties": [
            *([name, "NEMO"] for name in NEMOS),
            *([name, "TSO"] for name in TSOS),
            [BOTH, "NEMO and TSO"],
            [REGULATOR, "Regulator"],
        ],
        "Vote shares": shares,
        "People": people,
    }


def workbook(sheets=None, template=None):
    """The template, filled in and saved."""
    book = openpyxl.load_workbook(BytesIO(template or writing.template()))
    for name, lines in (sheets or rows()).items():
        for line, row in enumerate(lines, 3):
            for column, value in enumerate(row, 1):
                book[name].cell(line, column).value = value
    return _saved(book)


def small(**sheets):
    """Of only these sheets, each with its headings in row 1."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, lines in sheets.items():
        sheet = book.create_sheet(name)
        for row in [HEADINGS[name], *lines]:
            sheet.append(row)
    return _saved(book)


def _saved(book):
    book.save(file := BytesIO())
    return file.getvalue()


def upload(content, name="parties.xlsx"):
    return SimpleUploadedFile(name, content)


def preview(content, by=None):
    return PARTIES.preview(Import(name="parties.xlsx", content=content, created_by=by))


def store(by, content):
    held = PARTIES.receive(by, name="parties.xlsx", content=content)
    seen = PARTIES.preview(held)
    assert not seen.faults
    PARTIES.confirm(by, held, preview_code=seen.code, agreed=True)
    return seen
