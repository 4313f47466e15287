"""Which of OMIE's files make up each day."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from datetime import date

from coupling.errors import InputError
from coupling.files.omie import borders
from coupling.files.omie.assembly import session_from_omie
from coupling.files.recognising import CAB, DET, version
from coupling.files.waiting import Part, Waiting
from coupling.session import Session

PREFIXES = {CAB: "CAB", DET: "DET", borders.CAPACITIES.name: "capacidad_inter_pbc"}


class Days:
    def __init__(self, note: Callable[[str], None]) -> None:
        self.parts: dict[date | None, list[Part]] = defaultdict(list)
        self._note = note

    def date_renamed_files(self) -> None:
        """CAB and DET give their day only in their names."""
        if undated := self.parts.pop(None, []):
            if len(self.parts) != 1:
                raise InputError("needs its day in its name, as in CAB_20270331.1", file=undated[0].file)
            [(day, parts)] = self.parts.items()
            parts += undated
            self._note(f"{undated[0].file}: has no day in its name, and was taken to be of {day}, like the rest.")

    def session(self, day: date, waiting: Waiting, units: Mapping[str, str]) -> tuple[str, Session | None, list[str]]:
        """Its name, no session if it was left out, and notes."""
        parts = self.parts[day]
        by_kind = {kind: {part.file: part for part in parts if part.kind == kind} for kind in PREFIXES}
        ordered = any(part.kind in (CAB, DET) for each in self.parts.values() for part in each)
        if ordered and not by_kind[CAB] and not by_kind[DET]:
            return "", None, ["left out OMIE's capacities, since there are no CAB and DET files"]
        if missing := [f"{prefix}_{day:%Y%m%d}.1" for kind, prefix in PREFIXES.items() if not by_kind[kind]]:
            raise InputError(f"its day also needs {' and '.join(missing)}", file=parts[0].file)
        names = {kind: self.latest(day, [part.file for part in parts if part.kind == kind]) for kind in PREFIXES}
        cab, det, capacities = (waiting.fetch(by_kind[kind][name]) for kind, name in names.items())
        return det.name, *session_from_omie(day, cab, det, capacities, units)

    def latest(self, day: date, names: list[str]) -> str:
        """OMIE corrects a file by publishing it again, with a higher number after the dot."""
        *earlier, latest = sorted(names, key=version)
        for name in earlier:
            if not 0 < version(name) < version(latest):
                raise InputError(f"is of {day}, and so is {name}, which differs", file=latest)
            self._note(f"{name}: left out, since {latest} is a later version.")
        return latest
