"""Which votes are taken. A party's own vote always outranks a proxy's."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Cast:
    choice: str
    proxy: str = ""  # the party that casts it, if not its own

    def __str__(self) -> str:
        return self.choice.capitalize() + (f" (by proxy, {self.proxy})" if self.proxy else "")


def why_not_taken(vote: Cast, standing: Cast | None, *, left_as_shown: bool = False) -> str:
    """Empty if it is. A choice that was only `left_as_shown` on an old page does not undo a colleague's later one."""
    if standing is None or standing == vote:
        return ""
    if vote.proxy and not standing.proxy:
        return "the party has voted itself, and a proxy cannot change that"
    if left_as_shown and vote.proxy == standing.proxy:
        return f"it was changed to “{standing.choice.capitalize()}” after your page was loaded, and that stands"
    return ""
