"""The phrases that operations' sentences share."""

from collections.abc import Sequence

STAYS = "Leave it empty to keep it as it is."


def where(zones: Sequence[str] | None) -> str:
    return ", ".join(zones) if zones else "all zones"


def together(zones: Sequence[str] | None) -> str:
    return where(zones) if zones and len(zones) == 1 else f"{where(zones)} together"


def place(zones: Sequence[str] | None) -> str:
    """The same words for the same zones in any order, and none for all zones."""
    return f" in {', '.join(sorted(set(zones)))}" if zones else ""


def listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def percent(share: float) -> str:
    return f"{share * 100:g}%"


def megawatts(volume: float) -> str:
    return f"{volume:,.10g} MW"
