"""What the kinds of report are made of."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from django.db.models import QuerySet

from accounts import clock
from accounts.models import User
from assessment.impact.models import Assessment
from assessment.impact.summary import engine_note
from assessment.market_data.models import DataSet
from assessment.studies import wording
from assessment.studies.findings import finished
from core import notices
from core.wording import in_words
from transparency.models import Publication, ReportEdition
from transparency.public.withholding import Data
from voting.report import Block

MADE_UP = Block(text="These figures come from made-up data.")


@dataclass(frozen=True)
class Chapter:
    """Figures from the data, and then whatever the secretariat writes under its key."""

    key: str
    title: str
    prompt: str
    blocks: list[Block] = field(default_factory=list)
    required: bool = False
    after_consultation: bool = False  # so a draft may go out without it


def _tell_regulators(actor: User, edition: ReportEdition) -> None:
    """Art. 4(19), 9(4) and 11(8)."""
    notices.notify(notices.REGULATORS, f"{edition.title} is published ({edition}).", edition.get_absolute_url())


@dataclass(frozen=True)
class Kind:
    article: str
    explanation: str
    chapters: Callable[[Publication], list[Chapter]]
    obstacle: Callable[[Publication], str] = lambda publication: ""  # why it cannot be published yet
    announce: Callable[[User, ReportEdition], None] = _tell_regulators
    consulted: bool = False


def lacking(key: str, title: str, what: str) -> Chapter:
    """The regulation asks for this chapter, so without data it needs the secretariat's words."""
    prompt = f"No {what} is on record. Add it, and the draft will take it up, or else give the figures or the reason."
    return Chapter(key, title, prompt, required=True)


def year_not_over(publication: Publication) -> str:
    over = publication.year < clock.today().year
    return "" if over else f"It covers the whole of {publication.year}, so it can be published once that has ended."


def table(columns: Sequence[str], rows: Iterable[Sequence[object]], heading: str = "") -> Block:
    return Block(heading=heading, columns=list(columns), rows=[list(map(str, row)) for row in rows])


def number(value: float | None, decimals: int = 0) -> str:
    return "not known" if value is None else f"{value:,.{decimals}f}"


def method_of(study: Assessment) -> list[Block]:
    facts = [
        ["Studied on", in_words(clock.day_of(study.started_at))],
        ["Market data", str(study.data_set)],
        *([["What is real", wording.what_is_real(study)]] if study.coverage else []),
        ["Sessions", study.history],
        ["Engine", study.engine_version],
    ]
    return [Block(heading="Method", facts=facts), Block(text=engine_note(study))]


def studies_for(key: str, publication: Publication, data_set: DataSet | None) -> QuerySet[Assessment]:
    """An earlier year's study would pass off an old estimate as this year's."""
    return finished(key, data_set).filter(started_at__year__gte=publication.year)


def outlook_chapter(key: str, title: str, study: Assessment, variants: Block) -> Chapter:
    """What a study of scalability found, around the table of its variants."""
    blocks = [Block(text=study.findings["summary"]), variants, *method_of(study), Block(text=wording.yardstick(study))]
    prompt = "What will be done, where performance would not be adequate."
    return Chapter(key, title, prompt, blocks, required=not study.findings["adequate"])


def adequacy(variant: Data) -> str:
    words = {True: "Adequate", False: "Not adequate", None: "Cannot be judged"}
    return words[variant["adequate"]] + " (marginal)" * variant["marginal"]
