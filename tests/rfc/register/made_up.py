"""A made-up register as a secretariat might keep it, with its own headings and words."""

import io
import random
from datetime import timedelta
from itertools import cycle

import xlsxwriter

from rfc.rules.calendar import Calendar

OPEN, ACCEPTED, TYPE_I = 6, 4, 7
SUBJECTS = (
    *("More linked blocks", "Ramping limit on a cable", "Losses on an interconnector", "New hub", "Wider price range"),
    *("Scalable complex orders", "Longer exclusive groups", "New border", "Solver upgrade", "Tighter tolerances"),
)
PLACES = ("the Nordics", "Iberia", "Italy", "the Baltics", "Core", "Ireland", "Greece", "the Øresund link")


def rows(parties, today, count=80):
    """The last six are open, checked, day-ahead and of type III, in the window after today's. The four before them
    are accepted and not yet live. The rest have ended, and seven of those are type I."""
    draw, calendar = random.Random(1), Calendar()
    coming = calendar.after(calendar.window_of(today))
    ended, complete_by = count - OPEN - ACCEPTED, calendar.complete_by(coming)
    found = []
    for number, party in zip(range(count), cycle(parties)):
        subject, place = SUBJECTS[number % 10], PLACES[number // 10 % 8]
        row = {
            "CR no.": f"CR-{number + 1:03}",
            "Subject": f"{subject} in {place}",
            "Raised by": party,
            "Timeframe": "SDAC",
            "RfC type": "Type III",
            "Summary": f"A made-up request: {subject.lower()}, for {place}.\nIt was first raised in a working group.",
            "Nature": draw.choice(["Products", "Topology", "Coupling", ""]),
            "Owner (internal)": "Secretariat",
        }
        if number < ended:
            row |= _ended(number, today - timedelta(days=650 + 20 * (ended - number)), calendar)
        elif number < count - OPEN:
            issued, go_live = today - timedelta(days=500 - number), today + timedelta(days=number - 30)
            row |= _planned(issued, go_live, calendar) | {"Status": "Approved", "Checks done": "Y"}
            row |= _decided("Approved", today - timedelta(days=100 - number))
        else:
            issued = complete_by - timedelta(days=5 * (count - number))
            row |= _planned(issued, coming.starts_on + timedelta(days=number), calendar)
            row |= {"Status": "Under assessment", "Checks done": "Y"}
        found.append(row)
    return found


def _ended(number, issued, calendar):
    market = {"Timeframe": "SIDC" if number % 4 == 1 else "SDAC"}
    if number % 10 == 3:
        live = issued + timedelta(days=20)
        kind = {"RfC type": "Type I", "Subject": f"Zqquiet maintenance {number}", "Status": "In production"}
        return market | kind | {"Date received": issued, "Actual go-live": live} | _decided("Approved", live)
    go_live = calendar.earliest_go_live(issued) + timedelta(days=30)
    row = market | _planned(issued, go_live, calendar)
    if number % 10 == 6:
        return row | {"Status": "Cancelled", "Target go-live": "TBD", "GLW": ""}
    if number % 10 == 8:
        return row | {"Status": "Closed"} | _decided("Not approved", issued + timedelta(days=150))
    live = {"Status": "Closed", "Actual go-live": go_live + timedelta(days=number % 7)}
    return row | live | _decided("Approved", go_live - timedelta(days=60))


def _planned(issued, go_live, calendar):
    half = 1 + (calendar.window_of(go_live).starts_on.month > 1)
    return {"Date received": issued, "Target go-live": go_live, "GLW": f"H{half} {go_live.year}"}


def _decided(outcome, day):
    return {"Outcome": outcome, "Date of decision": day, "Rationale": f"{outcome} by the committee."}


def as_xlsx(sheets, title=""):
    """`sheets` gives each one's rows by its name."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True, "default_date_format": "dd/mm/yyyy"}) as book:
        for name, own in sheets.items():
            sheet, headings = book.add_worksheet(name), list(dict.fromkeys(key for row in own for key in row))
            above = [[title], []] if title else []
            for line, cells in enumerate([*above, headings, *([row.get(key) for key in headings] for row in own)]):
                for at, cell in enumerate(cells):
                    (sheet.write_string if isinstance(cell, str) and cell else sheet.write)(line, at, cell)
    return file.getvalue()


def workbook(parties, today):
    """`parties` are the names of stored NEMOs and TSOs. Its headings and words are all guessed, with no query."""
    return as_xlsx({"Register": rows(parties, today)}, title="Made-up register of change requests")
