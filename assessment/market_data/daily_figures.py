"""Storing production indicators and parties' usage: all of them, or none."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.db.models import Model

from accounts import clock
from accounts.models import Algorithm, Market, Party, User
from assessment.market_data.models import DailyFigures, PartyUsage, ProductionDay, PublishedPrices, TradingDay
from assessment.market_data.reported_usage import REPORTED, functionality_of, why_too_early
from assessment.market_data.signals import data_imported
from core.audit import EventKind
from core.errors import RefusedError
from core.service import require_text, secretariat, secretariat_or_server, service
from core.wording import counted, in_words
from harness.rules.functionalities import ORDERS

NOUNS: dict[type[DailyFigures], str] = {
    ProductionDay: "production indicators",
    TradingDay: "indicators of continuous trading",
    PartyUsage: "parties' usage",
    PublishedPrices: "published prices",
}
STORED = EventKind("data.figures_imported", "Imported {noun}. New rows: {added}. Corrected rows: {corrected}.")
CORRECTED = EventKind("data.figures_corrected", "Gave the reason for the corrections: {reason}")
WITHDRAWN = EventKind("data.figures_withdrawn", "Withdrew {rows} of {noun}, {first:day} to {last:day}: {reason}")
ROWS_A_QUERY = 500

Figures = Mapping[str, Any]  # a row's fields by name. A stored row keeps those that are left out


@dataclass
class Comparison:
    """What storing some rows would do."""

    new: list[Any] = field(default_factory=list)
    corrected: list[Any] = field(default_factory=list)  # with their new figures, and the id of the row replaced
    already_there: int = 0
    corrections: list[dict[str, Any]] = field(default_factory=list)  # each has row, field, before and after

    def __str__(self) -> str:
        return f"{len(self.new):,} new, {len(self.corrected):,} corrected, {self.already_there:,} already there"

    @property
    def fingerprint(self) -> str:
        """A hash of the corrections, so that confirming a preview makes these and no others."""
        return hashlib.sha256(json.dumps(self.corrections, sort_keys=True).encode()).hexdigest()


def compare(model: type[DailyFigures], algorithm: str, rows: Sequence[Figures], made_up: bool) -> Comparison:
    comparison, given = Comparison(), [model(algorithm=algorithm, made_up=made_up, **row) for row in rows]
    if not given:
        return comparison
    days = [row.day for row in given]
    around = model._default_manager.filter(algorithm=algorithm, day__range=(min(days), max(days)))
    stored = {_key(row): row for row in around.select_related()}
    _check(given, list(stored.values()))
    for figures, row in zip(rows, given, strict=True):
        old = stored.get(_key(row))
        if old is None:
            comparison.new.append(row)
        elif made_up and not old.made_up:
            raise RefusedError(f"{old}: made-up figures cannot take the place of real ones.")
        elif corrections := _correct(old, row, figures):
            comparison.corrected.append(old)
            comparison.corrections += corrections
        else:
            comparison.already_there += 1
    return comparison


def _key(row: DailyFigures) -> tuple[Any, ...]:
    return tuple(getattr(row, name) for name in row.KEY)


def _figure_names(model: type[DailyFigures]) -> list[str]:
    others = ("id", "algorithm", "struck_out_on", "struck_out_because", *model.KEY)
    return [each.name for each in model._meta.fields if each.attname not in others]


def _correct(old: DailyFigures, new: DailyFigures, given: Figures) -> list[dict[str, Any]]:
    corrections = []
    for name in _figure_names(type(old)):
        before, after = getattr(old, name), getattr(new, name)
        # Nothing made up may stay behind in a row that becomes real.
        if before != after and (name in given or old.made_up != new.made_up):
            corrections.append({"row": str(old), "field": name, "before": before, "after": after})
    for correction in corrections:
        setattr(old, correction["field"], correction["after"])
    return corrections


def _check(given: Sequence[Any], stored: Sequence[Any]) -> None:
    seen, today = set(), clock.today()
    for row in given:
        if _key(row) in seen:
            raise RefusedError(f"{row} is given twice.")
        seen.add(_key(row))
        if too_early := why_too_early(row.day, today, row.algorithm):
            raise RefusedError(f"{row}: {too_early}.")
        if isinstance(row, ProductionDay) and row.auction and row.algorithm == Algorithm.DAY_AHEAD:
            raise RefusedError(f"{row}: a day has one day-ahead auction. Leave its label empty, or choose intraday.")
        if isinstance(row, PartyUsage) and row.functionality not in REPORTED:
            raise RefusedError(f"{row}: the functionality must be one of {', '.join(REPORTED)}.")
        of_trading = isinstance(row, TradingDay) or functionality_of(getattr(row, "functionality", "")) == ORDERS
        if of_trading != (row.algorithm == Market.CONTINUOUS):
            whose = "continuous trading's" if of_trading else "an auction's"
            raise RefusedError(f"{row}: these figures are {whose}. Choose that algorithm for the import.")
    # The last part of a key, a zone or an auction, is blank in a row for the whole.
    blank: dict[tuple[Any, ...], set[bool]] = defaultdict(set)
    for row in (*stored, *given):
        *whole, part = _key(row)
        blank[tuple(whole)].add(not part)
        if len(blank[tuple(whole)]) > 1:
            raise RefusedError(f"{row}: there are figures both with and without the {row.KEY[-1]}, which count twice.")


@service(secretariat_or_server)
def store_figures(
    actor: User | None,
    *,
    model: type[DailyFigures],
    rows: Sequence[Figures],
    algorithm: str = Algorithm.DAY_AHEAD,
    made_up: bool = False,
    replacing: str = "",
    reason: str = "",
    subject: Model | None = None,
) -> Comparison:
    """Stored figures change only if `replacing` is the fingerprint of the comparison that the user saw."""
    comparison = compare(model, algorithm, rows, made_up)
    if comparison.corrections:
        if replacing != comparison.fingerprint:
            first = comparison.corrections[0]["row"]
            raise RefusedError(f"This would replace figures that no preview has shown, such as those of {first}.")
        require_text(reason, "reason", "Say why the stored figures are corrected.")
    _strike_out(model, [row.pk for row in comparison.corrected], reason)
    if changed := comparison.new + comparison.corrected:
        for row in changed:
            row.pk = None
        model._default_manager.bulk_create(changed, batch_size=ROWS_A_QUERY)
        subject, counts = subject or changed[0], {"added": len(comparison.new), "corrected": len(comparison.corrected)}
        STORED.record(actor, subject, noun=NOUNS[model], corrections=comparison.corrections, **counts)
        why = reason if comparison.corrected else ""
        if why:
            CORRECTED.record(actor, subject, reason=why)
        data_imported.send(model, algorithm=algorithm, days=sorted({row.day for row in changed}), reason=why)
    return comparison


@service(secretariat)
def withdraw_figures(
    actor: User,
    *,
    model: type[DailyFigures],
    algorithm: str,
    first_day: date,
    last_day: date,
    reason: str,
    party: Party | None = None,
    auction: str = "",
) -> str:
    """For rows that no correction can mend, such as those imported under the wrong day or algorithm."""
    require_text(reason, "reason", "Say why these figures are wrong.")
    rows = model._default_manager.filter(algorithm=algorithm, day__range=(first_day, last_day))
    for name, value, owner in (("party", party, PartyUsage), ("auction", auction.upper(), ProductionDay)):
        if value and model is not owner:
            raise RefusedError(f"Only {NOUNS[owner]} can be chosen by {name}.", field=name)
        rows = rows.filter(**{name: value}) if value else rows
    if not (found := dict(rows.values_list("pk", "day"))):
        span = f"from {in_words(first_day)} to {in_words(last_day)}"
        raise RefusedError(f"No such {NOUNS[model]} are on record {span}.", field="first_day")
    days, count = sorted(set(found.values())), counted(len(found), "row")
    WITHDRAWN.record(actor, rows[0], rows=count, noun=NOUNS[model], first=days[0], last=days[-1], reason=reason)
    _strike_out(model, list(found), reason)
    data_imported.send(model, algorithm=algorithm, days=days, reason=reason)
    return count


def _strike_out(model: type[DailyFigures], ids: Sequence[int], reason: str) -> None:
    for start in range(0, len(ids), ROWS_A_QUERY):
        rows = model._default_manager.filter(pk__in=ids[start : start + ROWS_A_QUERY])
        rows.update(struck_out_on=clock.today(), struck_out_because=reason)
