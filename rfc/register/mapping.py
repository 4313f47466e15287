"""What the user has said of a register's sheets, headings and words, each as “theirs=ours”."""

from collections.abc import Iterable
from dataclasses import dataclass

from core.models import Import
from coupling.files.tabular.kinds import plain

SETTINGS = ("sheets", "columns", "words")


def key_of(text: str) -> str:
    return plain(text) or text.strip()


@dataclass(frozen=True)
class Said:
    now: dict[str, str]
    before: dict[str, str]  # for the imports that were stored, so that the same register needs no mapping again

    @classmethod
    def of(cls, held: Import, setting: str) -> "Said":
        stored = Import.objects.filter(kind=held.kind, stage=Import.Stage.STORED).order_by("pk")
        earlier = (pair for each in stored.values_list("settings", flat=True) for pair in each.get(setting, ()))
        return cls(_pairs(held.settings.get(setting, ())), _pairs(earlier))

    def get(self, theirs: str, *, remembering: bool = True) -> str | None:
        return self.now.get(key_of(theirs), self.before.get(key_of(theirs)) if remembering else None)


def _pairs(texts: Iterable[str]) -> dict[str, str]:
    return {key_of(theirs): ours.strip() for theirs, _, ours in (text.rpartition("=") for text in texts)}
