"""What an import would store. It holds totals, but no orders."""

from datetime import date
from typing import Any

from msgspec import Struct


class FilePreview(Struct):
    name: str
    kind: str


class SessionPreview(Struct):
    file: str
    day: date
    mtu_minutes: int
    periods: int
    zones: list[str]
    totals: dict[str, Any]
    counts: dict[str, int]
    curve_energy: float  # MWh on offer, bought or sold: a misread decimal mark shows here
    sha256: str
    size: int  # of its packed file
    auction: str = ""
    first_minute: int | None = None
    already_there: bool = False
    replaces: list[int] = []  # the ids of stored sessions. It has several only where it is in doubt
    in_doubt: bool = False  # it could be a further auction of that day instead
    yet_to_come: bool = False
    extras: dict[str, int] = {}  # counts of what only some sessions have, by their names

    @property
    def standing(self) -> str:
        if self.replaces:
            return "its day is stored" if self.in_doubt else "replaces the stored one"
        return "already there" if self.already_there else "yet to come" if self.yet_to_come else "new"


class FiguresPreview(Struct):
    kind: str
    noun: str
    first_day: date
    last_day: date
    new: int
    already_there: int
    corrected: int
    corrections: list[dict[str, Any]]
    fingerprint: str
    headings: list[str]
    first_rows: list[list[str]]


class Preview(Struct):
    faults: list[str] = []
    notes: list[str] = []
    files: list[FilePreview] = []
    data_set: str = ""
    sessions: list[SessionPreview] = []
    figures: list[FiguresPreview] = []
    repaired: list[date] = []  # the days whose stored files were missing or damaged, and are whole again

    @property
    def new_sessions(self) -> int:
        return len(self.sessions) - self.known_sessions - len(self.correcting)

    @property
    def known_sessions(self) -> int:
        return sum(session.already_there for session in self.sessions)

    @property
    def correcting(self) -> list[SessionPreview]:
        return [session for session in self.sessions if session.replaces]

    @property
    def in_doubt(self) -> list[SessionPreview]:
        return [session for session in self.sessions if session.in_doubt]

    @property
    def yet_to_come(self) -> list[SessionPreview]:
        return [session for session in self.sessions if session.yet_to_come]

    @property
    def replaces_anything(self) -> bool:
        return bool(self.corrections or self.correcting)

    @property
    def needs_agreement(self) -> bool:
        """A session in doubt does not, since it may be added instead."""
        return bool(self.corrections) or self.correcting != self.in_doubt

    @property
    def corrections(self) -> list[dict[str, Any]]:
        return [correction for figures in self.figures for correction in figures.corrections]

    @property
    def changes_anything(self) -> bool:
        return bool(self.new_sessions or self.replaces_anything or any(figures.new for figures in self.figures))
