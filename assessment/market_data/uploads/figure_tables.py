"""The tables of daily figures, and their rows as the models' fields."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any

from accounts import clock
from accounts.models import Party
from assessment.market_data import quality_columns
from assessment.market_data.daily_figures import NOUNS
from assessment.market_data.models import PartyUsage, ProductionDay, PublishedPrices, TradingDay
from assessment.market_data.reported_usage import REPORTED, why_too_early
from core.wording import counted, listed
from coupling import limits
from coupling.files.faults import Faults
from coupling.files.tabular.kinds import Choice, Day, Number, Text, plain
from coupling.files.tabular.layouts import Layout
from coupling.files.tabular.tables import Row, Table
from coupling.files.zone_names import query_unknown
from harness.rules import latency
from rfc.zones import known_zones

MOST_ROWS = 500_000  # a year of 60 zones, with three parties in each and six functionalities, has 394,200
MOST_COUNT = 10**9
DAY = Day("day", "date", "delivery day", "delivery date", about="The delivery day.")
_GAIN_AFTER_FIRST, _GAIN_IN_EXTENDED, _GAP, _SAME = quality_columns.columns()

INDICATORS = Layout(
    NOUNS[ProductionDay],
    [
        DAY,
        Number(
            "first_solution_seconds",
            "time to first solution",
            "first solution",
            "ttfs",
            low=0,
            high=86_400,
            units=["s", "seconds", "sec"],
            blank=True,
            about="The time to the first valid solution. Empty means that there was none.",
        ),
        Number("surplus", "economic surplus", "welfare", units=["EUR"], required=False),
        _GAP,
        Number("matched_volume", "volume", "traded volume", low=0, units=["MWh"], required=False),
        Number("paradoxically_rejected", "prb", "prbs", low=0, high=MOST_COUNT, whole=True, required=False),
        Number("mean_price", "average price", low=-limits.PRICE, high=limits.PRICE, units=["EUR/MWh"], required=False),
        Text("engine_version", "version", longest=40, required=False),
        Text("auction", longest=40, required=False, about="For intraday, such as IDA1. Empty for day-ahead."),
        _GAIN_AFTER_FIRST,
        _GAIN_IN_EXTENDED,
        _SAME,
    ],
)
TRADING_INDICATORS = Layout(
    NOUNS[TradingDay],
    [
        DAY,
        *(
            Number(f"{key}_seconds", key, low=0, high=86_400, units=["s", "seconds", "sec"], about=f"{name}.")
            for key, name in latency.INDICATORS.items()
        ),
        Number("orders", low=0, high=MOST_COUNT, whole=True, required=False),
        Number("trades", low=0, high=MOST_COUNT, whole=True, required=False),
        *(column for column in INDICATORS.columns if column.name in ("matched_volume", "mean_price", "engine_version")),
    ],
)
USAGE = Layout(
    NOUNS[PartyUsage],
    [
        DAY,
        Text("party", "nemo", "tso", about="Its name, as under Parties."),
        Choice("functionality", "product", of={key: [name] for key, name in REPORTED.items()}),
        Number("count", "usage", "number", low=0, high=MOST_COUNT, whole=True),
        Text("zone", "bidding zone", required=False, about="Empty for all zones together."),
    ],
)
PRICES = NOUNS[PublishedPrices]
MODELS = {kind: model for model, kind in NOUNS.items()}


@dataclass
class FigureReader:
    """Gathers the rows of every table in an import."""

    algorithm: str
    _found: dict[str, dict[tuple[Any, ...], dict[str, Any]]] = field(default_factory=lambda: defaultdict(dict))
    _places: dict[tuple[Any, ...], str] = field(default_factory=dict)
    _new_zones: dict[str, str] = field(default_factory=dict)
    _repeats: int = 0

    @cached_property
    def _parties(self) -> list[Party]:
        return list(Party.objects.exclude(kind=Party.Kind.REGULATOR))

    @cached_property
    def _zones(self) -> dict[str, str]:
        used = PartyUsage.objects.filter(algorithm=self.algorithm).order_by().values_list("zone", flat=True).distinct()
        return {zone.casefold(): zone for zone in (*known_zones(self.algorithm), *used)} | {"": ""}

    def take(self, table: Table) -> None:
        today, parties = clock.today(), dict[str, int]()
        with Faults() as faults:
            for row in table:
                if faults.full:
                    break
                with faults.noting():
                    if reason := why_too_early(row["day"], today, self.algorithm):
                        raise row.error(reason, "day")
                    self._add(table.layout.name, self._figures(row, parties), row)

    def _figures(self, row: Row, parties: dict[str, int]) -> dict[str, Any]:
        """`parties` has the names that were met before."""
        figures, layout = {column: row[column] for column in row.table.values}, row.table.layout
        if layout is USAGE:
            name = figures.pop("party")
            if name not in parties:
                parties[name] = self._party(row).pk
            return figures | {"party_id": parties[name], "zone": self._zone(row["zone"] or "")}
        if layout is INDICATORS:
            figures["auction"] = (row["auction"] or "").upper()
            for column in (_GAIN_AFTER_FIRST, _GAIN_IN_EXTENDED, _SAME):
                if row["first_solution_seconds"] is None and row[column.name] is not None:
                    raise row.error("needs a valid solution, but the row has no time to the first one", column.name)
        return figures | ({"engine_version": row["engine_version"] or ""} if "engine_version" in figures else {})

    def _party(self, row: Row) -> Party:
        name = row["party"]
        exact = [party for party in self._parties if party.name == name]
        alike = exact or [party for party in self._parties if plain(party.name) == plain(name)]
        if len(alike) != 1:
            advice = "" if name.isascii() else ". If its letters are garbled, state the code page"
            raise row.error(
                f"unknown party '{name}'; expected {listed(self._parties, 'or') or 'none'}{advice}", "party"
            )
        return alike[0]

    def _zone(self, name: str) -> str:
        key = name.casefold()
        return self._zones[key] if key in self._zones else self._new_zones.setdefault(key, name)

    def _add(self, kind: str, figures: dict[str, Any], row: Row) -> None:
        key = tuple(figures[name] for name in MODELS[kind].KEY)
        first = self._found[kind].setdefault(key, figures)
        if first is figures:
            self._places[kind, key] = row.place
        elif any(first.setdefault(name, value) != value for name, value in figures.items()):
            raise row.error(f"gives other figures than {self._places[kind, key]} does for the same thing")
        else:
            self._repeats += 1
        if len(self._places) > MOST_ROWS:
            raise row.error(f"one import takes {MOST_ROWS:,} rows of daily figures at most")

    def take_prices(self, prices: Mapping[date, Mapping[str, list[float]]]) -> None:
        for day, by_zone in prices.items():
            for zone, series in by_zone.items():
                self._found[PRICES][day, zone] = {"day": day, "zone": zone, "prices": series}

    @property
    def rows(self) -> dict[str, list[dict[str, Any]]]:
        return {kind: [found[key] for key in sorted(found)] for kind, found in sorted(self._found.items()) if found}

    def notes(self, zones_beside: Iterable[str]) -> list[str]:
        """`zones_beside` are those of the sessions in the same import."""
        notes = []
        indicators = self._found[INDICATORS.name].values()
        if failed := sorted({row["day"] for row in indicators if row["first_solution_seconds"] is None}):
            notes.append(f"No time is given for {_days(failed)}. That counts as an auction with no valid solution.")
        if doubtful := sorted({row["day"] for row in indicators if _gains_more_than_its_gap(row)}):
            notes.append(
                f"For {_days(doubtful)}, extended time gained more than the gap, which should be the most that any run "
                "can add. Check that the two columns are not swapped."
            )
        if self._repeats:
            notes.append(f"Counted once: {counted(self._repeats, 'row')} of daily figures that others repeat.")
        return notes + query_unknown(self._new_zones.values(), [*self._zones.values(), *zones_beside])


def _days(days: Sequence[date]) -> str:
    return listed(days) if len(days) <= 5 else f"{counted(len(days), 'day')} from {days[0]} to {days[-1]}"


def _gains_more_than_its_gap(figures: Mapping[str, Any]) -> bool:
    gain, gap = figures.get(_GAIN_IN_EXTENDED.name), figures.get(_GAP.name)
    return gain is not None and gap is not None and gain > gap + 1  # either may be rounded to euros
