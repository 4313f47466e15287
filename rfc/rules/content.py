"""What a request must say (Art. 15 and 16(8)), and which path it then takes (Art. 14)."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

Content = Mapping[str, Any]


class Path(StrEnum):
    NON_NOTIFIABLE = "non_notifiable"  # straight to a ballot, Art. 14(4)
    BUG_FIX = "bug_fix"  # straight to a ballot, Art. 14(5)
    FAST_TRACK = "fast_track"  # assessed in the window of its submission, Art. 16(6)
    STANDARD = "standard"  # assessed for the window of its go-live date, Art. 16(2)
    RESEARCH = "research"  # a ballot admits it to research, Art. 11

    @property
    def has_window(self) -> bool:
        return self in (Path.FAST_TRACK, Path.STANDARD)


def path_of(content: Content) -> Path:
    """A fix that also serves another purpose, or changes the market's data, is assessed like any type II change."""
    if content["type"] == "II":
        only_a_fix = list(content["purposes"]) == ["bug_fix"] and not content["operations"]
        return Path.BUG_FIX if only_a_fix else Path.FAST_TRACK
    return {"I": Path.NON_NOTIFIABLE, "IV": Path.RESEARCH}.get(content["type"], Path.STANDARD)


@dataclass(frozen=True)
class Item:
    field: str
    words: str
    article: str
    given: bool


_REQUIRED = (
    ("title", "A title", "15(2)(a)"),
    ("purposes", "The purpose", "15(2)(a)"),
    ("description", "A general description", "15(2)(a)"),
    ("type", "The type", "15(2)(b)"),
    ("go_live", "The expected go-live date", "15(2)(e)"),
    ("technical_requirement", "The technical requirement", "15(2)(f)"),
    ("anticipated_usage", "The anticipated usage", "15(2)(g)"),
    ("performance_impact", "The estimated impact on performance", "15(2)(h)"),
    ("other_effects", "The effect on other processes or systems", "15(2)(i)"),
    ("risk_assessment", "A risk assessment", "15(2)(j)"),
    ("affected_areas", "The zones, areas or hubs affected", "15(2)(k)"),
    ("cost_category", "The cost category", "15(2)(l)"),
)
_WAIVED_FOR_BUG_FIXES = {"anticipated_usage", "performance_impact", "other_effects", "cost_category"}
_WAIVED_FOR_THE_ROADMAP = {"technical_requirement", "anticipated_usage", "performance_impact"}
_NEEDED_AFTER_IMPORT = {"title", "type", "go_live", "binding_date"}
_NEEDED_EVEN_EARLY = {"title", "description", "type", "go_live"}


def checklist(content: Content, *, has_instruction: bool) -> list[Item]:
    waived = _WAIVED_FOR_BUG_FIXES if path_of(content) == Path.BUG_FIX else set()
    items = [Item(field, words, article, bool(content[field])) for field, words, article in _REQUIRED]
    if content["legal_basis"]:
        items.append(Item("binding_date", "The legally binding date", "19(2)", bool(content["binding_date"])))
    if content["regulator_instructed"]:
        items.append(Item("instruction", "The regulator's written instruction", "15(3)", has_instruction))
    return [item for item in items if item.field not in waived]


def missing(content: Content, *, has_instruction: bool) -> list[Item]:
    return [item for item in checklist(content, has_instruction=has_instruction) if not item.given]


def missing_after_import(content: Content) -> list[Item]:
    """What a request that was complete before its import must still give. Its full text is kept outside Changegate."""
    return [item for item in missing(content, has_instruction=True) if item.field in _NEEDED_AFTER_IMPORT]


def missing_for_roadmap(content: Content) -> list[Item]:
    """Art. 10(3): all of Art. 15(2) but points (f), (g) and (h)."""
    return [item for item in missing(content, has_instruction=True) if item.field not in _WAIVED_FOR_THE_ROADMAP]


def missing_even_early(content: Content) -> list[Item]:
    """Art. 16(8): until its window's deadline, a type III request needs only these."""
    basics = [item for item in missing(content, has_instruction=True) if item.field in _NEEDED_EVEN_EARLY]
    options = Item("options_considered", "The options considered and their magnitude", "16(8)(a)", given=False)
    return basics + ([] if content["options_considered"] else [options])
