"""The columns that a register may have, with the headings that people give them."""

import re
from datetime import date, datetime, time
from typing import Any

import msgspec

from core.web.fields import TEXT_LIMIT
from coupling.files.tabular import dates
from coupling.files.tabular.kinds import Cell, Column, Day, Evidence, Flag, Number, Text, as_text, plain
from coupling.session import MARKET_TIME
from rfc.register.windows import span_of

NO_OPERATIONS = "None"
UNKNOWN = frozenset({"tbd", "tbc", "tba", "unknown", "notyet", "pending", "open", ""})
YEARS = range(2000, 2100)  # as in the forms
_TIME = re.compile(r"[ T,]+(\d{1,2}):(\d\d)(?::\d\d(?:\.\d+)?)? ?([ap]m)?(?: ?CES?T)?$", re.IGNORECASE)


class Line(Text):
    """A line of text. Only a blank cell is empty, since a word such as “None” can be a title."""

    def is_empty(self, cell: Cell) -> bool:
        return cell == ""


class Prose(Line):
    """Keeps its lines."""

    def __init__(self, name: str, *spellings: str, **options: Any) -> None:
        super().__init__(name, *spellings, longest=TEXT_LIMIT, **options)

    def parse(self, cell: Cell, evidence: Evidence) -> str:
        super().parse(cell, evidence)
        lines = re.sub("[\u00a0\u202f]", " ", as_text(cell)).splitlines()  # spaces that do not break come from pasting
        if len(text := "\n".join(lines)) > self.longest:
            raise ValueError(f"is longer than {self.longest} characters")
        return text


class Words(Prose):
    """One or several words from a fixed list. The mapping says what each word stands for."""

    takes = "One of the words beside"
    is_empty = Column.is_empty


class Moment(Day):
    """A date with an optional time, which a register filled by a program may give."""

    takes = "A date, best as 2027-03-31. A time may follow"

    def is_empty(self, cell: Cell) -> bool:
        return super().is_empty(cell) or plain(as_text(cell)) in UNKNOWN

    def moment(self, cell: Cell, evidence: Evidence) -> datetime:
        text = dates.with_format(as_text(cell), evidence.epoch)
        if clock := _TIME.search(text):
            hour = int(clock[1]) % 12 + 12 * (clock[3].lower() == "pm") if clock[3] else int(clock[1])
            found = datetime.combine(evidence.day(text[: clock.start()]), time(hour, int(clock[2])))
        elif re.fullmatch(r"\d{4}-\d\d-\d\d[T ][\d:.]+(Z|[+-][\d:]+)", text):
            found = datetime.fromisoformat(text).astimezone(MARKET_TIME).replace(tzinfo=None, second=0, microsecond=0)
        else:
            found = datetime.combine(evidence.day(text), time())
        if found.year not in YEARS:
            raise ValueError(f"expected a day from {YEARS[0]} to {YEARS[-1]}, found {found.date()}")
        return found

    def parse(self, cell: Cell, evidence: Evidence) -> date:
        return self.moment(cell, evidence)


class Date(Moment):
    takes = Day.takes

    def parse(self, cell: Cell, evidence: Evidence) -> date:
        return self.moment(cell, evidence).date()


class DateOrWindow(Date):
    takes = "A date, or a window such as H1 2028"

    def parse(self, cell: Cell, evidence: Evidence) -> Any:
        return cell if isinstance(cell, str) and span_of(cell) else super().parse(cell, evidence)


class Tick(Flag):
    YES = Flag.YES | {"y", "x", "✓", "✔", "ja", "oui", "si", "sí"}
    NO = Flag.NO | {"n", "nein", "non", "nee"}


class Operations(Column):
    takes = f"Empty, “{NO_OPERATIONS}”, or the list of operations of a change file"

    def is_empty(self, cell: Cell) -> bool:
        return cell in ("", "-")

    def parse(self, cell: Cell, evidence: Evidence) -> Any:
        if plain(text := as_text(cell)) == plain(NO_OPERATIONS):
            return []
        try:
            return msgspec.json.decode(text, type=list[dict[str, Any]])
        except (msgspec.DecodeError, RecursionError):
            raise ValueError(f"expected “{NO_OPERATIONS}”, or a list of operations as in a change file") from None


HEADINGS: dict[str, tuple[str, ...]] = {}  # by each column's name


def _column(kind: type[Column], headings: str, about: str = "", *, needed: bool = False, **options: Any) -> Column:
    """The first heading is ours. Any cell may be empty at first, so that a row that is no request can be left out."""
    name, *others = headings.split(", ")
    HEADINGS[name] = (name, *others)
    return kind(name, *others, required=needed, blank=True, about=about, **options)


# By the field of `Entry` that each fills.
COLUMNS = {
    "reference": _column(
        Line,
        "Reference, ref, id, no, nr, number, #, code, rfc, cr, rfc id, cr id, rfc no, cr no, rfc number, request id, "
        "identifier, nummer, referenz, numéro",
        "Your own. It tells which request a row is, when the file is sent again.",
        needed=True,
        longest=60,
    ),
    "title": _column(Line, "Title, subject, name, short description, topic, titel, titre, objet", needed=True),
    "originator": _column(
        Words,
        "Originator, raised by, submitted by, requested by, issued by, requester, requestor, proposer, initiator, "
        "party, originating party, company, antragsteller, demandeur",
        "A NEMO or TSO that is stored already. If there are several, the others joined the first.",
        needed=True,
    ),
    "joined_by": _column(Words, "Joined by, co-originators, supported by, co-sponsors", "Parties, with ; between."),
    "algorithm": _column(Words, "Algorithm, timeframe, time frame, market, coupling, sdac/sidc, da/id"),
    "markets": _column(Words, "Algorithms that it touches", "Empty for the auction of its own timeframe."),
    "type": _column(Words, "Type, rfc type, change type, category, classification, typ", needed=True),
    "state": _column(Words, "State, status, stage, phase, statut, stand", needed=True),
    "issued_at": _column(
        Moment,
        "Issued on, issued, issuing, issue date, date of issue, submitted, submission, received, receipt, raised on, "
        "date raised, created, eingang, eingereicht",
        needed=True,
    ),
    "complete_at": _column(
        Moment, "Complete on, complete since, completeness, complete submission", "If later than its issue."
    ),
    "checked": _column(Tick, "Checked, checks done", "The checks of Art. 17(3) are done."),
    "window": _column(
        Text, "Go-live window, window, glw, target window, release window", "Such as H1 2028.", longest=250
    ),
    "go_live": _column(
        DateOrWindow,
        "Go-live, expected go-live, planned go-live, target go-live, requested go-live, target date, golive, "
        "planned implementation",
        "The day that is asked for or planned.",
    ),
    "decision": _column(Words, "Decision, outcome, result, entscheidung, beschluss", "The latest one."),
    "decided_on": _column(
        Date,
        "Decided on, decided, decision date, date of decision, approval date, date of approval, approved on",
        "An accepted request needs it, for the deadline of Art. 19(2)(a).",
    ),
    "reasons": _column(Prose, "Reasons, reason, rationale, justification, decision reasons, reasons for the decision"),
    "implemented_on": _column(
        Date,
        "Went live on, went live, actual go-live, live since, implemented, implementation date, "
        "date of implementation, in production since",
    ),
    "purposes": _column(Words, "Purpose, purposes"),
    "natures": _column(Words, "Nature of the change, nature", "It sets the rank under Art. 17(8)."),
    "legal_basis": _column(Words, "Direct legal requirement, legal requirement, legal basis, legal"),
    "binding_date": _column(Date, "Legally binding date, binding date, legal deadline"),
    "on_roadmap": _column(Tick, "From the roadmap, roadmap, on roadmap", "It has the rank of Art. 17(7)(iii)."),
    "preliminary_positive": _column(Tick, "Positive preliminary assessment"),
    "postponed_by_originator": _column(Tick, "Postponed by its originator, postponed by originator"),
    "postponed_by_decision": _column(Tick, "Postponed by a decision, postponed by decision"),
    "days_consulted": _column(
        Number, "Days under consultation", "They move its deadline, Art. 19(8).", low=0, high=3_650, whole=True
    ),
    "development_ready_by": _column(Date, "Developed by", "The planned end of its development."),
    "description": _column(Prose, "Description, general description, summary, details, beschreibung"),
    "technical_requirement": _column(Prose, "Technical requirement, technical requirements"),
    "affected_areas": _column(Prose, "Affected areas, affected zones, bidding zones, zones"),
    "anticipated_usage": _column(Prose, "Anticipated usage, expected usage"),
    "performance_impact": _column(Prose, "Impact on performance, performance impact"),
    "other_effects": _column(Prose, "Effect on other processes, other effects"),
    "risk_assessment": _column(Prose, "Risk assessment, risks"),
    "cost_category": _column(Words, "Cost category"),
    "options_considered": _column(Prose, "Options considered"),
    "regulator_instructed": _column(Tick, "Instructed by a regulator"),
    "operations": _column(Operations, "Change to the market", "Leave it empty to enter the operations on a page."),
}
OURS = Text("Changegate reference", required=False, about="For your information. It is not read.")
