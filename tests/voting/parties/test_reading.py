"""The workbook as people fill it in: its spellings, its faults and its implausible figures."""

from datetime import date
from fractions import Fraction

import pytest

from accounts.models import MemberState
from tests.forms import Browser
from tests.voting.parties.made_up import preview, small, upload
from voting.rules.shares import read_share


@pytest.mark.parametrize(
    ("share", "spellings"),
    [
        ("1/3", ["1/3", "1 / 3", "⅓", "33 1/3 %", "33⅓%", "0.333333333333333", "33,3333333333333 %"]),
        ("1/4", ["0.25", "0,25", ".25", "25%", "25,00 %", "+0.25", "¼", "2.5E-01"]),
        ("1", ["1", "1.000", "1,000", "100%"]),
        ("333/1000", ["0.333"]),
    ],
)
def test_a_share_is_exact_however_it_is_written(share, spellings):
    assert {read_share(text).share for text in spellings} == {Fraction(share)}


@pytest.mark.parametrize("text", ["-1", "1/0", "a third", "1e999", "0.1234567890123", "٣", "1.2.3"])
def test_what_is_no_share_is_refused(text):
    with pytest.raises(ValueError, match=r"share|decimals"):
        read_share(text)


@pytest.mark.parametrize(
    "text",
    [
        "State,Party,Day-ahead share,Intraday share\nState A,NEMO One,1/4,0.25\nState A,NEMO Two,3/4,0.75",
        "Our shares\n\nCountry;Company;Share\n state a ;nemo-one;0,25\n\nSTATE A;NEMO  Two;0,75\nTotal;;1",
        "Party\tMember State\tShare (%)\tRemark\nNEMO One\tState A\t25\tNew\nNEMO Two\tState A\t75\t",
        "State,Party,Type,SDAC,SIDC\r\nState A,NEMO One,NEMOs,25%,25 %\r\nState A,NEMO Two,nemo,75%,75.00%\r\n",
    ],
)
def test_shares_read_the_same_as_people_save_them(world, text):
    [listing] = preview(text.encode("utf-16")).listings
    assert listing.rows == [
        ["State A", f"NEMO {name}", "NEMO", part, part, ""] for name, part in (("One", "1/4"), ("Two", "3/4"))
    ]


def test_every_faulty_cell_is_named_once_and_nothing_is_stored(world):
    content = small(
        States=[["Malta", "many"], ["Cyprus", 933_500, -1], ["CY", 933_500], [None, 5], ["Italy", 58.9]],
        Parties=[
            ["Dual", "both"],
            ["Odd", "Bank"],
            ["TSO", "NEMO"],
            ["dual", "TSO"],
            ["Late", "TSO", "2030-01-02", "2030-01-01"],
        ],
        Shares=[
            ["Maltaa", "NEMO One", None, 1, 1],
            ["Cyprus", "Dual", None, 1, 1],
            ["Italy", "Authority", None, 1, 1],
            ["Malta", "NEMO Two", "TSO", 1, 1],
            ["State A", "NEMO One", None, 0.33, date(2027, 3, 1)],
            ["State A", "NEMO Two", None, 0.66, "1/2"],
            ["State A", "Late", None, 7, 1],
            ["Cyprus", "Odd", "TSO", 1, 1],
        ],
        People=[
            ["no address", None, None, "Dual", "Voter"],
            ["a@dual.example", None, None, "Duall", "Voter"],
            ["b@dual.example", None, None, "Dual", "Boss"],
            ["c@dual.example", None, None, "Dual", "Regulator"],
            ["C@dual.example", None, None, "Dual", "Staff", "perhaps"],
            ["d@dual.example", None, None, None, "Staff"],
            [world.secretariat.email, None, None, None, "Secretariat", None, "yes"],
        ],
    )
    expected = [
        ("States", 2, "Population", "expected a number"),
        ("States", 3, "Consumption (TWh a year)", "at least 0"),
        ("States", 4, "State", "Cyprus is also in sheet 'States', row 3"),
        ("States", 5, "State", "is empty"),
        ("States", 6, "Population", "whole number"),
        ("Parties", 3, "Kind", "unknown value 'Bank'"),
        ("Parties", 4, "Kind", "keeps its kind"),
        ("Parties", 5, "Party", "is also in"),
        ("Parties", 6, "Leaves on", "must join before"),
        ("Shares", 2, "State", "Is 'Malta' meant?"),
        ("Shares", 3, "Votes as", "is both NEMO and TSO"),
        ("Shares", 4, "Party", "regulators do not vote"),
        ("Shares", 5, "Votes as", "NEMO Two is a NEMO"),
        ("Shares", 6, "Intraday share", "holds a date"),
        ("Shares", 6, "Day-ahead share", "in rows 6 and 7, add up to 0.99, not 1. Shares are exact"),
        ("Shares", 8, "Day-ahead share", "1 at most"),
        ("People", 2, "Email", "expected one email address"),
        ("People", 3, "Party", "Is 'Dual' meant?"),
        ("People", 4, "Role", "unknown value 'Boss'"),
        ("People", 5, "Party", "Regulators belong to a regulator"),
        ("People", 6, "Invite", "expected yes or no"),
        ("People", 6, "Email", "is also in"),
        ("People", 7, "Party", "is empty"),
        ("People", 8, "Has left", "your own rights"),
    ]
    page = Browser(world.secretariat).open("/actions/import-parties/").send(file=upload(content))
    *faults, last = page.response.context["preview"].faults
    assert last == "The file would leave the secretariat with no account."
    assert [fault.split(": ")[0] for fault in faults] == [
        f"sheet '{sheet}', row {row}, column '{column}'" for sheet, row, column, _ in expected
    ]
    assert all(cause in fault for fault, (*_, cause) in zip(faults, expected, strict=True))
    assert "Confirm the import" not in page.text and MemberState.objects.count() == 1


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (b"Name,Telephone\nA,1", "Use the template's headings"),
        (b"State,Population", "no rows below"),
        (b"State,Party\nState A,TSO", "lacks 'Day-ahead share'"),
        (b"State,Population (millions)\nMalta,1", "must be in people"),
        (b"State,Population,Consumption (GWh)\nMalta,563000,2600", "must be in TWh"),
    ],
)
def test_a_file_of_another_shape_is_refused(world, content, said):
    [fault] = preview(content).faults
    assert said in fault


@pytest.mark.parametrize(
    ("sheets", "said"),
    [
        ({"States": [["Germany", 83_445, 500]]}, "83,445 people here, but had about 83,445,000"),
        (
            {"States": [["MALTA.", 570_000, 3]], "Shares": [["MT", "TSO", None, 1, None]]},
            "Malta would vote on day-ahead, but not on intraday",
        ),
        ({"States": [["Norway", 6, 130]]}, "counts single people"),
        ({"States": [["Malta", 570_000, 2_600]]}, "4,561.40 MWh a head"),
        ({"States": [["Malta", 570_000]]}, "With no consumption, Malta"),
        ({"States": [["State AA", 570_000, 3]]}, "beside 'State A'"),
        ({"Parties": [["NEMO One Ltd", "NEMO"]]}, "while 'NEMO One' is not in the file"),
        ({"Parties": [["Idle", "TSO"]]}, "1 new party has no vote share: Idle"),
        (
            {"Parties": [["NEMO Two", "NEMO", None, "2028-01-01"]]},
            "No day-ahead or intraday ballot could open from 1 January 2028",
        ),
        (
            {"States": [["Malta", 570_000, 3]], "Shares": [["Malta", "TSO", None, 1, 1]]},
            "Malta would vote among TSOs, but not",
        ),
        (
            {"People": [[f"{name}@one.example", None, None, f"NEMO {name}", "Staff"] for name in ("One", "Two")]},
            "one.example are given to NEMO One (1) and NEMO Two (1)",
        ),
    ],
)
def test_what_is_implausible_is_queried(world, sheets, said):
    assert said in " ".join(preview(small(**sheets)).queries)


def test_what_is_plausible_is_not(world):
    sheets = {"States": [["Malta", 574_000, 2.8]], "Shares": [["MT", name, None, 1, 1] for name in ("TSO", "NEMO One")]}
    seen = preview(small(**sheets))
    assert seen.changes_anything and not seen.needs_agreement
