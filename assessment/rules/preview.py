"""What an import would store. It holds totals, and never an order."""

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
    already_there: bool = False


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

    @property
    def new_sessions(self) -> int:
        return sum(not session.already_there for session in self.sessions)

    @property
    def known_sessions(self) -> int:
        return len(self.sessions) - self.new_sessions

    @property
    def corrections(self) -> list[dict[str, Any]]:
        return [correction for figures in self.figures for correction in figures.corrections]

    @property
    def changes_anything(self) -> bool:
        return bool(self.new_sessions or any(figures.new or figures.corrected for figures in self.figures))
