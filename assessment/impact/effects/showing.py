"""A variant's market effects, as one reader may see them. Pages, the API, workbooks and reports all come here."""

from collections.abc import Collection
from datetime import date

from msgspec import Struct

from accounts.models import Market
from assessment.impact.effects import disclosure
from assessment.impact.effects.briefs import Evidence
from assessment.impact.effects.variants import Variant
from assessment.impact.models import ASSESSED, Assessment, Basis
from assessment.jobs.work import UNFINISHED
from core.wording import counted
from coupling.auction.clearing import ENGINES
from coupling.changes.running import UseEngine
from coupling.effects.comparing import summarise
from coupling.effects.method import HOW_CLEARED, HOW_MATCHED
from coupling.effects.summary import Effects
from harness.kinds import AUCTIONS
from harness.rules.baseline import operations_on
from rfc.choices import Type

MADE_UP = "No market effects are given, because the change can be tested only with made-up orders."
EARLIER = "An earlier release made this assessment, and kept no market effects by zone or border."
NOT_SIMULATED = "No market effects were worked out for this assessment."


class Shown(Struct, frozen=True):
    market: str
    effects: Effects | None
    withheld: str = ""  # why there are none
    awaited: bool = False  # they are still being worked out


def shown(evidence: Evidence, variant: Variant, *, in_full: bool) -> Shown:
    """`in_full` is for those who may see order books."""
    market, rows = Market(variant.basis.market).label, evidence.rows(variant)
    if any(row.outcome and not row.has_figures for row in rows):
        return Shown(market, None, EARLIER)
    if not in_full and (reason := disclosure.why_withheld(evidence, variant)):
        return Shown(market, None, reason.sentence, reason is disclosure.RUNNING)
    running = any(row.state in UNFINISHED for row in rows)
    if not (sessions := evidence.sessions(variant)):
        return Shown(market, None, (disclosure.RUNNING if running else disclosure.INCOMPLETE).sentence, running)
    notes = _method(variant, evidence.sampled(variant), [before.day for before, _ in sessions])
    if lacking := evidence.sampled(variant) - len(sessions):
        why = "not cleared yet" if running else "left out, with no valid result on one side"
        notes.insert(0, f"{counted(lacking, 'session')} of the sample {'is' if lacking == 1 else 'are'} {why}.")
    effects = summarise(
        sessions,
        variant.operations,
        per="auction" if variant.basis.market == Market.INTRADAY else "day",
        made_up_data=variant.basis.data_set.made_up,
        notes=notes,
        least_days=None if in_full else disclosure.least_days(variant.basis),
    )
    return Shown(market, effects)


def _method(variant: Variant, sampled: int, days: list[date]) -> list[str]:
    basis: Basis = variant.basis
    stored, kind = basis.sessions.count(), basis.market_kind
    notes = [f"They are a seeded sample of the {stored} {kind.words.day}s assessed, and others may differ."] * (
        sampled < stored
    )
    if basis.coverage and basis.coverage.completed:
        notes.append("They are of the stored zones alone, with no made-up rest of Europe.")
    accepted = kind.acting(operations_on(min(days), basis.baseline))
    if any(each.makes_up_orders for each in accepted):
        notes.append("Both sides include accepted changes, for some of which orders are made up.")
    if kind is not AUCTIONS:
        notes.append(HOW_MATCHED)
    elif basis.engine in ENGINES:
        notes.append(HOW_CLEARED)
    else:
        notes.append("They are of an outside engine's first valid solutions.")
    if any(isinstance(each, UseEngine) for each in variant.operations):
        notes.append("The side with the change was cleared by the engine version that it names.")
    return notes


def published(assessment: Assessment, ranks: Collection[int] | None = None) -> list[Shown]:
    """What a report may say of these requests together, by default all of them: one for each market that they touch.

    There is nothing for a set with a type I request, whose effect could be found by taking off the others'.
    """
    requests = [each for each in ASSESSED.of(assessment) if ranks is None or each.rank in ranks]
    if len(requests) > 1 and any(each.request.type == Type.NON_NOTIFIABLE for each in requests):
        return []
    evidence, found = Evidence(assessment), []
    for basis in assessment.bases:
        if own := {each.rank for each in requests if basis.market in each.touched}:
            variant = next((each for each in evidence.variants if each.basis is basis and each.ranks == own), None)
            market = Market(basis.market).label
            if not variant:
                found.append(Shown(market, None, NOT_SIMULATED))
            elif variant.makes_up_orders and not variant.supplies_orders:
                found.append(Shown(market, None, MADE_UP))
            else:
                found.append(shown(evidence, variant, in_full=False))
    return found
