"""Which of an import's tables make up each auction."""

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from datetime import date

from coupling.errors import InputError
from coupling.files.market_tables import layouts
from coupling.files.market_tables.assembly import session_from_tables
from coupling.files.market_tables.published import fit_together, stated_names
from coupling.files.tabular.tables import Table
from coupling.files.waiting import Part, Waiting
from coupling.files.zone_codes import ZoneNames
from coupling.session import Session

WITHOUT_ORDERS = "To try them on stored days instead, attach them to a request for change"


class Auctions:
    def __init__(self, whole_days: bool, known_zones: Sequence[str]) -> None:
        self.parts: dict[tuple[date, str], list[Part]] = defaultdict(list)  # by day and label
        self.zones: list[Table] = []
        self.spellings = {zone.casefold(): zone for zone in known_zones}
        self._whole_days = whole_days
        self._kinds: set[str] = set()

    def add(self, table: Table, waiting: Waiting) -> None:
        if table.layout is layouts.ZONES:
            self.zones.append(table)
            return
        self._kinds.add(table.layout.name)
        for (day, auction), part in table.split("day", "auction").items():
            waiting.add(self.parts[day, (auction or "").upper()], table.layout.name, part, table.file, part.values)

    @property
    def has_orders(self) -> bool:
        return not self._kinds.isdisjoint((layouts.ORDERS.name, layouts.STORAGE.name))

    @property
    def are_only_published(self) -> bool:
        return bool(self.parts) and all(part.published for parts in self.parts.values() for part in parts)

    def take_all(self, waiting: Waiting, beside: Collection[str], note: Callable[[str], None]) -> list[Table]:
        """For another use than auctions. `beside` are the zones of the import's sessions."""
        tables = [waiting.fetch(part) for key in sorted(self.parts) for part in self.parts.pop(key)]
        return self.named(tables, beside, note)

    def named(self, tables: Sequence[Table], beside: Collection[str], note: Callable[[str], None]) -> list[Table]:
        names, notes = ZoneNames(beside, self.spellings.values(), stated=stated_names(self.zones)), list[str]()
        tables = fit_together(tables, names, notes)
        for each in notes:
            note(f"{each[0].upper()}{each[1:]}.")
        return tables

    def auctions(self) -> list[tuple[date, str]]:
        """A published table names no auction, so it holds for each of its day's."""
        labelled = [(day, label) for day, label in self.parts if label]
        for day in {day for day, _ in labelled}:
            if (shared := self.parts.get((day, ""))) and all(part.published for part in shared):
                for key in (key for key in labelled if key[0] == day):
                    self.parts[key] += shared
                del self.parts[day, ""]
        return [key for key, parts in self.parts.items() if parts]

    def session(self, day: date, label: str, waiting: Waiting) -> tuple[str, Session | None, list[str]]:
        """Its name, no session if it was left out, and notes."""
        parts = self.parts[day, label]
        kinds, which = {part.kind: part.file for part in parts}, f"{day} {label}".strip()
        if layouts.ORDERS.name not in self._kinds:
            cause = f"the {parts[0].kind} of {which} need a table of orders beside them"
            raise InputError(f"{cause}. {WITHOUT_ORDERS}" if parts[0].published else cause, file=parts[0].file)
        if layouts.ORDERS.name not in kinds:
            return "", None, [f"left out the {' and '.join(kinds)}, since there are no orders"]
        name = kinds[layouts.ORDERS.name]
        if missing := sorted(self._kinds - {*kinds, layouts.STORAGE.name}):
            cause = f"{which} has no {missing[0]}, though others have. If that is right, import it apart"
            raise InputError(cause, file=name)
        tables = [*map(waiting.fetch, parts), *self.zones]
        return f"{name} ({which})", *session_from_tables(day, tables, self._whole_days, self.spellings)
