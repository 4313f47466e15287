"""What a study's figures are, and what they rest on. Studies of earlier releases keep the words of their own rule."""

from collections.abc import Iterable
from typing import NamedTuple

from assessment.impact.models import TRIALS, Assessment, Basis, Trial
from assessment.studies.figures import can_be_judged
from core.wording import counted, in_words
from harness.kinds import AUCTIONS, STREAMS, AnyKind
from harness.rules.verdict import HISTORICAL, duration, rise

CANNOT_BE_JUDGED = "Whether performance is adequate cannot be judged: no production times are on record."
WORK = "count of work"


class _Yardstick(NamedTuple):
    headroom: str  # where production's times set the rise that is allowed
    limits: str  # where no rise is set
    note: str = ""


_YARDSTICKS: dict[AnyKind, _Yardstick] = {
    AUCTIONS: _Yardstick(
        "In production, {sessions} from {period} took {mean} on average. They would keep the thresholds "
        "if their times changed by up to {rise}. A variant is adequate if it changes this engine's mean time by no "
        "more. Production is assumed to respond as this engine does.",
        "This engine's own times are held against the time limit of {limit}.",
    ),
    STREAMS: _Yardstick(
        "In production, the {days} from {period} would keep all four limits if their times changed by "
        "up to {rise}. A variant is adequate if, at peak load, it changes none of this engine's four indicators by "
        "more. Production is assumed to respond as this engine does.",
        "This engine's own times at peak load are held against the four limits.",
        " The times shown are the 95th percentile of processing an order.",
    ),
}


def rise_of(trial: Trial) -> str:
    """What its `increase_percent` is a change in."""
    return WORK if trial.by_work(trial.assessment) else trial.assessment.market_kind.words.time


def rise_in(study: Assessment) -> str:
    """The same for all its variants. One that changes the hardware is timed, though the others are counted."""
    timed = study.market_kind.words.time
    names = {WORK if study.by_work(trial.setup) else timed for trial in TRIALS.of(study)}
    return " or ".join(sorted(names)) or timed


def what_is_real(basis: Basis) -> str:
    coverage = basis.coverage
    completed = coverage is not None and coverage.completed
    if basis.data_set.made_up:
        return "The market data is made up" + ", and so is the rest of Europe that completes it" * completed + "."
    if coverage is None:
        return ""
    if completed:
        return f"The data is real for {counted(len(coverage.zones), 'zone')}, and the rest of Europe is made up."
    return "The market data is real" + ", and is declared to be the whole market" * coverage.partial + "."


def grounds(basis: Basis) -> list[str]:
    """The sentences that go with a finding, wherever it is quoted."""
    if basis.production is None:
        return []
    if isinstance(basis, Assessment) and not can_be_judged(basis):
        return [what_is_real(basis)]
    source = "those of production"
    if basis.production.recent_mean is None:
        source = f"an assumed {duration(basis.threshold_values['assumed_seconds'])}"
    return [f"The times are projections from {source}.", what_is_real(basis)]


def finding(study: Assessment, sentences: Iterable[str], marginal: bool) -> str:
    return " ".join([*sentences, *["The result is marginal."] * marginal, *grounds(study)])


def projection_sentences(trial: Trial) -> list[str]:
    """For the finding of a study with one variant."""
    result = trial.scenarios[HISTORICAL]
    if not (result.projected and result.mean_after_seconds):
        return []
    before, after = duration(result.mean_before_seconds), duration(result.mean_after_seconds)
    return [f"The mean projected time goes from {before} to {after}.", *grounds(trial.assessment)]


def yardstick(study: Assessment) -> str:
    """What passing means in this study."""
    if not can_be_judged(study):
        return "No production times were on record, so nothing shows how near production is to its limits."
    if study.production:
        return _by_projections(study)
    wording, allowed = _YARDSTICKS[study.market_kind], study.thresholds.increase_percent
    if production := study.brief.get("production"):
        text = wording.headroom.format(
            sessions=counted(production["sessions"], "session"),
            days=counted(production["sessions"], "day"),
            period=f"{in_words(production['from'])} to {in_words(production['to'])}",
            mean=duration(production["mean_seconds"]),
            rise=rise(allowed),
        )
    elif allowed is not None:
        text = f"A variant passes if it changes {study.market_kind.words.judged} by at most {rise(allowed)}."
    else:
        text = wording.limits.format(limit=duration(study.thresholds.time_limit_seconds))
    return text + wording.note


def passes_if(study: Assessment) -> str:
    """The condition, where the times are projected."""
    limits = AUCTIONS.thresholds(**study.threshold_values)
    condition = (
        f"at least {limits.within_limit_percent:g}% of the projected times are within "
        f"{duration(limits.time_limit_seconds)} and all within {duration(limits.longest_seconds)}"
    )
    if limits.increase_percent is None:
        return condition
    return f"{condition}, and the {rise_in(study)} changes by at most {rise(limits.increase_percent)}"


def _by_projections(study: Assessment) -> str:
    text = f"A variant passes if {passes_if(study)}."
    if production := study.brief.get("production"):
        days = f"from {in_words(production['from'])} to {in_words(production['to'])}"
        mean = duration(production["mean_seconds"])
        text += f" In production, {counted(production['sessions'], 'session')} {days} took {mean} on average."
    return text
