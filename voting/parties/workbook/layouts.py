"""The workbook's four sheets. Each is known by its headings, whatever its name and place."""

import re

from django.core.exceptions import ValidationError
from django.core.validators import validate_email

from accounts.models import Algorithm, Party, Role
from coupling.files.tabular.kinds import Cell, Choice, Column, Day, Evidence, Flag, Number, Text, as_text
from coupling.files.tabular.layouts import Layout
from voting.rules.shares import Written, read_share

KINDS = {kind.label: kind.value for kind in Party.Kind}
ROLES = {"Staff": Role.STAFF, "Voter": Role.VOTER, "Secretariat": Role.SECRETARIAT, "Regulator": Role.REGULATOR}
SHARE_COLUMNS = {Algorithm.DAY_AHEAD.value: "Day-ahead share", Algorithm.INTRADAY.value: "Intraday share"}
LOOKS_LIKE_A_DATE = re.compile(r"\d{4}-\d\d-\d\d.*|\d\d?[-. ]+[^\W\d]{3,4}\.?|[^\W\d]{3,4}[-. ]+\d\d?|\d+/\d+/\d+")


class Share(Column):
    takes = "1, 0.25, 25% or 1/3"

    def parse(self, cell: Cell, evidence: Evidence) -> Written:
        if LOOKS_LIKE_A_DATE.fullmatch(text := as_text(cell)):
            raise ValueError("holds a date, which a spreadsheet makes of 1/3. Format the cell as text, or type =1/3")
        return read_share(text)


class Address(Text):
    takes = "One email address"

    def parse(self, cell: Cell, evidence: Evidence) -> str:
        """Also as it is pasted from a mail program, after a name and in angle brackets."""
        text = super().parse(cell, evidence)
        address = re.sub(r"^[^<>@]*<([^<>]+)>$", r"\1", text.rstrip(";")).removeprefix("mailto:")
        try:
            validate_email(address)
        except ValidationError:
            raise ValueError(f"expected one email address, found '{text:.60}'") from None
        return address


def _state(about: str) -> Text:
    return Text("State", "member state", "country", longest=100, about=about)


def _party(*spellings: str, about: str, blank: bool = False, required: bool = True) -> Text:
    others = ("party name", "organisation", "organization", "company", "body", *spellings)
    return Text("Party", *others, longest=100, about=about, blank=blank, required=required)


def _from(what: str) -> Day:
    about = f"Leave it empty for now. For a coming change, add {what} with the day on which it starts."
    return Day("From", "valid from", "starts on", "start date", required=False, about=about)


def _share(name: str, *spellings: str, about: str) -> Share:
    return Share(name, *spellings, *(f"{each} share" for each in spellings), required=False, about=about)


STATES = Layout(
    "States",
    [
        _state("Its name. Those of the EU are also known by their two-letter codes."),
        Number(
            "Population",
            "inhabitants",
            low=1,
            high=10**9,
            whole=True,
            units=("people", "persons", "inhabitants"),
            about="Weighs its vote in a qualified majority.",
        ),
        Number(
            "Consumption",
            "electricity consumption",
            low=0,
            high=999_999,
            units=("TWh a year", "TWh", "TWh/year", "TWh/a", "TWh per year"),
            required=False,
            about="Weighs its share of common costs. An empty cell keeps what is stored.",
        ),
        _from("a second row"),
    ],
)
PARTIES = Layout(
    "Parties",
    [
        _party("name", about="Its name, as pages and reports will show it."),
        Choice(
            "Kind",
            "type",
            of={
                "NEMO": (),
                "TSO": (),
                "NEMO and TSO": ("both", "NEMO/TSO", "TSO/NEMO", "TSO and NEMO"),
                "Regulator": ("NRA", "regulatory authority"),
            },
            about="A body that is both NEMO and TSO has one row, and each of its people one account.",
        ),
        Day("Joins on", required=False, about="If it does not vote or bear costs yet: the first day that it does."),
        Day("Leaves on", required=False, about="The first day on which it no longer does."),
        Text("Former name", "old name", longest=100, required=False, about="To rename a party: its stored name."),
    ],
)
SHARES = Layout(
    "Vote shares",
    [
        _state("Whose vote is shared. Its rows here replace all its stored shares among NEMOs, or among TSOs."),
        _party(about="A NEMO or a TSO.", blank=True),
        Choice(
            "Votes as",
            *("as", "college", "kind", "type"),
            of={"NEMO": ("NEMOs",), "TSO": ("TSOs",)},
            required=False,
            about="Needed only for a body that is both.",
        ),
        _share("Day-ahead share", "day-ahead", "SDAC", "DA", about="The NEMOs' add up to 1, and so do the TSOs'."),
        _share("Intraday share", "intraday", "SIDC", about="The same, for intraday. An empty cell is no share."),
        _from("rows for the State's whole vote"),
        _share("Share", "vote", "voting", about="One column can stand in for the two, if they are the same."),
    ],
)
PEOPLE = Layout(
    "People",
    [
        Address(
            "Email",
            *("email address", "mail", "address"),
            longest=254,
            blank=True,
            about="Their own, at their organisation. Whoever has no account yet is mailed an invitation.",
        ),
        Text("First name", "given name", "forename", longest=150, required=False),
        Text("Last name", "surname", "family name", longest=150, required=False),
        _party("acting for", about="Empty for the secretariat.", blank=True),
        Choice(
            "Role",
            of={name: (role.label, *["voting member"] * (role == Role.VOTER)) for name, role in ROLES.items()},
            about="A voter can also do all that staff can. The secretariat and regulators see order books.",
        ),
        Flag("Invite", required=False, about="With no, nothing is mailed or stored for this person yet."),
        Flag("Has left", "left", required=False, about="With yes, their access ends, or their invitation does."),
        Text("Username", longest=150, required=False, about="Of an account that exists, if its address is to change."),
    ],
)
# Where a header fits two equally, the first counts.
LAYOUTS = [STATES, PARTIES, SHARES, PEOPLE]
