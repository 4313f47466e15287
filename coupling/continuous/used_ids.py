"""Every id that a stream has used, in some 25 bytes more than its own length. A dict would take over 100."""

BUCKETS = 1 << 18  # so that one holds at most some forty ids


class UsedIds:
    """An id is kept whole, with its line and a short note, in the text of the bucket that its hash chooses.

    Control characters frame these, and no id holds any.
    """

    def __init__(self) -> None:
        self._buckets = [""] * BUCKETS

    def add(self, name: str, line: int, note: str) -> bool:
        """Returns whether it is new. If it is not, its first use stands."""
        bucket, label = hash(name) % BUCKETS, f"\0{name}\1"
        held = self._buckets[bucket]
        if label in held:
            return False
        self._buckets[bucket] = f"{held}{label}{note}\2{line}"
        return True

    def note(self, name: str) -> str:
        """Empty for an id that has not been used."""
        return self._after(name).partition("\2")[0]

    def line(self, name: str) -> int:
        return int(self._after(name).partition("\2")[2].partition("\0")[0])

    def _after(self, name: str) -> str:
        return self._buckets[hash(name) % BUCKETS].partition(f"\0{name}\1")[2]
