import csv
import io
from datetime import date

import pytest

from accounts import clock
from accounts.models import Party
from core.errors import RefusedError
from rfc.models import Request, Window
from rfc.register.importer import REGISTER
from rfc.register.windows import span_of
from tests.rfc.register.importing import ACCEPTED, OPEN, found, held, imported, preview, store
from tests.rfc.register.made_up import as_xlsx


def chosen(seen, title):
    [mapping] = (each for each in seen.mappings if each.title == title)
    return {match.found: match.chosen for match in mapping.matches}


def test_headings_are_guessed_and_free_text_only_under_a_known_one(world):
    headings = ["RfC ID", "Subject", "Submitted by", "Change type", "Current status", "Date of submission (CET)"]
    headings += ["Planned go-live date", "Actual go-live date", "Go-live window", "Internal summary of talks"]
    seen = preview(world, dict.fromkeys(headings, ""))
    assert list(chosen(seen, "Columns").values()) == [
        *("Reference", "Title", "Originator", "Type", "State", "Issued on", "Go-live", "Went live on"),
        *("Go-live window", ""),
    ]


def test_unknown_headings_and_words_are_mapped_and_then_remembered(world):
    cells = ["7", "Fler block", "Börsen", "Vanlig", "Pågår", date(2027, 2, 1), date(2028, 3, 15)]
    row = dict(zip(["Löpnr", "Rubrik", "Från", "Slag", "Läge", "Inkom", "Driftsätts"], cells, strict=True))
    assert "sheet 'Register', row 1: no column is mapped to 'Title'" in preview(world, row).faults
    ours = ["Reference", "Title", "Originator", "Type", "State", "Issued on", "Go-live"]
    columns = [f"{theirs}={name}" for theirs, name in zip(row, ours, strict=True)]
    unknown = preview(world, row, columns=columns)
    assert len(unknown.faults) == 3
    assert chosen(unknown, "Words under “State”") == {"Pågår": ""}
    store(world, row, columns=columns, words=["Originator:Börsen=NEMO Two", "Type:Vanlig=III", "State:Pågår=Submitted"])
    assert (found("7").originator, found("7").type, found("7").state) == (world.rival, "III", "submitted")
    assert str(preview(world, row).counts[0]) == "Requests: 1 already there."


def test_a_mapping_that_cannot_hold_is_refused(world):
    seen = preview(world, OPEN, columns=["Status=Type", "Type=Type", "Title=Headline"])
    assert [fault.partition(": ")[2] for fault in seen.faults] == [
        "'Title' is mapped to 'Headline', and there is no such column",
        "no column is mapped to 'Title'",
        "'Type' and 'Status' are mapped to the same column, 'Type'",
        "no column is mapped to 'State'",
    ]


def test_every_faulty_cell_is_named_and_nothing_is_stored(world):
    rows = [
        OPEN | {"Ref": "good"},
        OPEN | {"Originator": "Authority", "Type": "V", "Received": "soon", "Title": ""},
        OPEN | {"Ref": "cr-1", "Window": "H2 2028", "Received": date(2027, 6, 1)},
        ACCEPTED | {"Decided on": ""},
        OPEN | {"Ref": "5", "Status": "Rejected", "Decision": "Approved", "Legal requirement": "scalability"},
        OPEN | {"Ref": "6", "Status": "Closed"},
        OPEN | {"Ref": "7", "Go-live": "TBD", "Change to the market": '[{"op": "fly"}]'},
        OPEN | {"Ref": "8", "Status": "Live"},
    ]
    upload = held(world, *rows)
    seen = REGISTER.preview(upload)
    cells = {3: "Originator, Type, Received, Title", 4: "Ref, Window, Received", 5: "Decided on"}
    cells |= {6: "Decision, Legal requirement", 7: "Status", 8: "Go-live, Change to the market"}
    expected = [f"row {row}, column '{name}'" for row, names in cells.items() for name in names.split(", ")]
    places = [fault.removeprefix("sheet 'Register', ").partition(": ")[0] for fault in seen.faults]
    assert sorted(places) == sorted([*expected, "row 9"])
    with pytest.raises(RefusedError, match="has faults"):
        REGISTER.confirm(world.secretariat, upload, preview_code=seen.code, agreed=True)
    assert not Request.objects.exists() and not Window.objects.exists()


@pytest.mark.parametrize(("separator", "encoding"), [(";", "cp1252"), (",", "utf-8-sig"), ("\t", "utf-16")])
def test_a_text_file_reads_as_the_workbook_does(world, separator, encoding):
    row = OPEN | {"Title": "Größere Blöcke für Österreich, täglich", "Summary": "One; two,\nthree"}
    store(world, row)
    text, typed = io.StringIO(), row | {"Received": "01.02.2027", "Go-live": "15.03.2028"}
    csv.writer(text, delimiter=separator).writerows([["Our register"], [], typed, ["2027"], typed.values()])
    seen = preview(world, content=text.getvalue().encode(encoding))
    assert (seen.faults, seen.differences, seen.counts[0].already_there) == ([], [], 1)


def test_a_date_in_doubt_is_not_guessed(world):
    row = OPEN | {"Received": "01/02/2027", "Go-live": "03/04/2028"}
    assert "could be 2 January 2027 or 1 February 2027" in preview(world, row).faults[0]
    assert imported(world, row, date_order="mdy").go_live == date(2028, 3, 4)


@pytest.mark.parametrize("written", [46419 + 23.5 / 24, "1 Feb 2027 11:30 PM", "2027-02-01T22:30:00Z"])
def test_a_time_of_issue_is_kept(world, written):
    rfc = imported(world, OPEN | {"Received": written})
    assert (clock.end_of(date(2027, 2, 1)) - rfc.issued_at).total_seconds() == 1800


def test_sheets_give_the_algorithm_and_a_legend_is_left_out(world):
    bare = {name: cell for name, cell in OPEN.items() if name != "Algorithm"}
    sheets = {"Legend": [{"Status": "Open", "Meaning": "Not decided"}], "SDAC": [bare], "SIDC": [bare | {"Ref": "2"}]}
    seen = store(world, content=as_xlsx(sheets))
    assert chosen(seen, "Sheets") == {"Legend": "", "SDAC": "Day-ahead requests", "SIDC": "Intraday requests"}
    assert (found("CR-1").window.algorithm, found("2").window.algorithm) == ("day_ahead", "intraday")


def test_a_guessed_party_is_queried_and_an_ambiguous_one_is_not_guessed(world):
    exchange = Party.objects.create(name="Øresund Power and Gas A/S", kind="nemo")
    seen = store(world, OPEN | {"Originator": "Øresund Power & TSO"}, OPEN | {"Ref": "2", "Originator": exchange.name})
    assert seen.queries == [f"'Øresund Power' is taken to be the party {exchange}."]
    assert (found("CR-1").backers, found("2").backers) == ([exchange, world.tso], [exchange])
    assert "'NEMO' is no stored NEMO or TSO" in preview(world, OPEN | {"Originator": "NEMO"}).faults[0]


def test_drafts_and_totals_are_left_out_with_a_note(world):
    seen = store(world, OPEN, OPEN | {"Ref": "2", "Status": "Draft"}, {"Ref": "Total", "Title": 2})
    assert Request.objects.count() == 1
    assert sum("left out sheet 'Register', row" in note for note in seen.notes) == 2


@pytest.mark.parametrize(
    ("text", "span"),
    [
        *((text, "January to June 2028") for text in ("H1 2028", "2028-S1", "Jan-Jun 2028", "1st half of 2028")),
        ("Q4/2028", "October to December 2028"),
        ("March 2028", "March 2028"),
        *((text, "None") for text in ("H3 2028", "Release 11", "15 March 2028", "Jul 2027 to Jun 2028", "2028")),
    ],
)
def test_names_of_windows(text, span):
    assert str(span_of(text)) == span
