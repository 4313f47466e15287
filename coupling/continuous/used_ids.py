"""Every id that a stream has used, in some 25 bytes more than its own length. A dict would take over 100."""

SHELVES = 1 << 18  # so that one holds at most some forty ids


class UsedIds:
    """An id is kept whole, with its line and a short note, in the text of the shelf that its hash chooses.

    Control characters frame these, and no id holds any.
    """

    def __init__(self) -> None:
        self._shelves = [""] * SHELVES

    def add(self, name: str, line: int, note: str) -> bool:
        """Returns whether it is new. If it is not, its first use stands."""
        shelf, label = hash(name) % SHELVES, f"\0{name}\1"
        held = self._shelves[shelf]
        if label in held:
            return False
        self._shelves[shelf] = f"{held}{label}{note}\2{line}"
        return True

    def note(self, name: str) -> str:
        """Empty for an id that has not been used."""
        return self._after(name).partition("\2")[0]

    def line(self, name: str) -> int:
        return int(self._after(name).partition("\2")[2].partition("\0")[0])

    def _after(self, name: str) -> str:
        return self._shelves[hash(name) % SHELVES].partition(f"\0{name}\1")[2]
