"""What confirming an import would do. Its page, its API route and its command all show this."""

import hashlib
from collections.abc import Iterator

import msgspec


class Count(msgspec.Struct):
    noun: str  # in the plural
    new: int = 0
    changed: int = 0
    already_there: int = 0

    def __str__(self) -> str:
        counts = ((self.new, "new"), (self.changed, "changed"), (self.already_there, "already there"))
        said = ", ".join(f"{count:,} {words}" for count, words in counts if count)
        return f"{self.noun[0].upper()}{self.noun[1:]}: {said or 'none'}."


class Difference(msgspec.Struct):
    row: str
    field: str
    before: str
    after: str


class Listing(msgspec.Struct):
    """Rows as they were read."""

    title: str
    headings: list[str]
    rows: list[list[str]]


class Match(msgspec.Struct):
    found: str  # in the file
    example: str  # of what it holds, or where it stands
    chosen: str  # empty for none


class Mapping(msgspec.Struct):
    """How some of the file's own words were understood. `<prefix><found>=<choice>` in the setting corrects one."""

    setting: str
    title: str
    choices: list[str]
    matches: list[Match]
    no_choice: str  # in words
    prefix: str = ""

    @property
    def is_whole(self) -> bool:
        return all(match.chosen for match in self.matches)

    def lines(self) -> Iterator[str]:
        yield f"{self.title}:"
        yield from (f"  {self.prefix}{match.found}={match.chosen}" for match in self.matches)


class Preview(msgspec.Struct):
    faults: list[str] = []  # with any of these, nothing can be stored
    counts: list[Count] = []
    queries: list[str] = []  # what is implausible, and so needs agreement
    differences: list[Difference] = []  # from what is stored, which need agreement too
    notes: list[str] = []  # what was left out or assumed
    listings: list[Listing] = []
    mappings: list[Mapping] = []  # shown beside faults too, which a better one may mend

    @property
    def code(self) -> str:
        """A hash of the preview, to check that the user confirms the same preview that they saw."""
        return hashlib.sha256(msgspec.json.encode(self)).hexdigest()[:12]

    @property
    def changes_anything(self) -> bool:
        return any(count.new or count.changed for count in self.counts)

    @property
    def needs_agreement(self) -> bool:
        return bool(self.queries or self.differences)

    def lines(self) -> Iterator[str]:
        for mapping in self.mappings:
            yield from mapping.lines()
        for listing in self.listings:
            yield f"{listing.title}:"
            yield from ("  " + " | ".join(row) for row in [listing.headings, *listing.rows])
        yield from (f"Note: {note}" for note in self.notes)
        yield from (f"Is this right? {query}" for query in self.queries)
        for each in self.differences:
            yield f"Would replace {each.row}, {each.field}: '{each.before}' by '{each.after}'"
        yield from map(str, self.counts)
