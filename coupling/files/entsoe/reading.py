"""A document's time series, as the tables that a user could have written. Zones keep their EIC codes."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import IO, Any
from xml.etree.ElementTree import Element

from coupling import limits
from coupling.errors import InputError
from coupling.files.entsoe.parsing import Xml, fields
from coupling.files.entsoe.points import Point, points_of
from coupling.files.faults import Faults
from coupling.files.market_tables import layouts
from coupling.files.tabular.layouts import Layout
from coupling.files.tabular.sheets import MOST_CELLS, MOST_COLUMNS, MOST_ROWS
from coupling.files.tabular.tables import Reading, Table
from coupling.files.unknown_files import unknown
from coupling.files.zone_codes import EIC

PUBLISHER = "ENTSO-E"
DOMAIN, PUBLICATION = "CriticalNetworkElement_MarketDocument", "Publication_MarketDocument"
ACKNOWLEDGEMENT = "Acknowledgement_MarketDocument"
PRICES, CAPACITIES = "A44", ("A31", "A61")  # document types: offered, and forecast
OTHER_TYPES = {"A09": "scheduled exchanges", "A11": "physical flows", "A25": "allocation results"}
OTHER_TYPES |= {"A26": "capacity already allocated", "A65": "load", "A75": "generation"}
DAY_AHEAD, INTRADAY = "A01", "A07"  # contract types
CONTRACT, SEQUENCE = "contract_MarketAgreement.type", "classificationSequence_AttributeInstanceComponent.position"
MARGIN = "flowBasedStudy_Domain.flowBasedMargin_Quantity.quantity"
REGIONS = {"10YDOM-REGION-1V": "CWE", "10Y1001C--00059P": "Core", "10Y1001A1001A91G": "Nordic"}

Values = dict[str, Any]  # of one row, by column


def read_document(file: IO[bytes], name: str, code_page: str = "", day_ahead: bool = True) -> Reading:
    xml = Xml(file, code_page)
    if xml.kind not in (DOMAIN, PUBLICATION, ACKNOWLEDGEMENT):
        whose = "ENTSO-E's" if xml.kind.endswith("_MarketDocument") else "XML, a document of the kind"
        raise unknown(f"{whose} '{xml.kind:.60}', which holds no capacities, flow-based domain or prices")
    document = Document(name, xml)
    if xml.kind == ACKNOWLEDGEMENT:
        reason = " ".join(document.root.findtext("{*}Reason/{*}text", "").split())
        raise InputError("is an acknowledgement from ENTSO-E, and holds no data" + (reason and f": '{reason:.300}'"))
    kind = fields(document.root).get("type", "")
    if xml.kind == DOMAIN:
        tables = document.domain()
    elif kind == PRICES:
        tables = document.prices(day_ahead)
    elif kind in CAPACITIES:
        tables = document.capacities(DAY_AHEAD if day_ahead else INTRADAY)
    else:
        held = OTHER_TYPES.get(kind, "no capacities (A31, A61) or prices (A44)")
        raise unknown(f"ENTSO-E's document of the type '{kind:.10}', which holds {held}")
    notes = [f"left out {count:,} time series {which}" for which, count in document.left_out.items()]
    if not tables:
        raise InputError("; ".join(["holds no values that can be used", *notes]))
    return Reading(tables, [f"{name}: {note}." for note in notes])


@dataclass
class Document:
    name: str
    xml: Xml
    left_out: Counter[str] = field(default_factory=Counter)  # time series, by why

    def __post_init__(self) -> None:
        self._constraints: dict[Element, list[Values]] = {}
        self._columns: dict[str, str] = {}  # of the factors, by code
        self._rows = 0
        constraint = self.xml.namespace + "Constraint_TimeSeries"
        for element in self.xml.elements():
            if element.tag == constraint:
                self._constraints[element] = list(self._constraint(element))
                element.clear()  # these are nearly all of a domain's file
        self.root = element
        self._series = {series: fields(series) for series in self.root.iterfind("{*}TimeSeries")}

    def domain(self) -> list[Table]:
        code = fields(self.root).get("domain.mRID", "").upper()
        region = REGIONS.get(code, code if EIC.fullmatch(code) else None)

        def rows(about: dict[str, str], point: Element) -> list[Values]:
            return [row | {"region": region} for child in point for row in self._constraints.get(child, ())]

        return self._tables(layouts.FLOW_BASED, list(self._series), rows)

    def capacities(self, contract: str) -> list[Table]:
        def rows(about: dict[str, str], point: Element) -> list[Values]:
            _require_unit(about, "quantity_Measure_Unit.name", "MAW")
            ends = {"from": _code(about.get("out_Domain.mRID")), "to": _code(about.get("in_Domain.mRID"))}
            return [ends | {"forward": _number(fields(point).get("quantity"), "quantity", limits.VOLUME)}]

        for_others = "for another time frame than " + ("day-ahead" if contract == DAY_AHEAD else "intraday")
        kept = self._keep(list(self._series), lambda about: about.get(CONTRACT, contract) == contract, for_others)
        return self._tables(layouts.CAPACITIES, kept, rows)

    def prices(self, day_ahead: bool) -> list[Table]:
        def rows(about: dict[str, str], point: Element) -> list[Values]:
            _require_unit(about, "price_Measure_Unit.name", "MWH")
            price = _number(fields(point).get("price.amount"), "price.amount", limits.PRICE)
            return [{"zone": _code(about.get("in_Domain.mRID")), "published_price": price}]

        if not day_ahead:
            raise InputError("holds prices, which are compared for the day-ahead market only")
        kept = list(self._series)
        kept = self._keep(kept, lambda about: about.get(CONTRACT, DAY_AHEAD) == DAY_AHEAD, "of intraday prices")
        kept = self._keep(kept, lambda about: about.get("currency_Unit.name", "EUR") == "EUR", "that are not in EUR")
        local = "of a local auction, which is not the coupled one"
        kept = self._keep(kept, lambda about: about.get(SEQUENCE, "1") == "1", local)
        # Before they had a sequence number, a local auction's quarter-hours stood beside the coupled one's hours.
        tables = self._tables(layouts.PRICES, kept, rows)
        hourly = {_first(table) for table in tables if table.values["period"][0].minutes == 60}
        coupled = [table for table in tables if table.values["period"][0].minutes == 60 or _first(table) not in hourly]
        self.left_out += Counter({local: len(tables) - len(coupled)})
        return coupled

    def _keep(self, series: list[Element], wanted: Callable[[dict[str, str]], bool], why_not: str) -> list[Element]:
        kept = [each for each in series if wanted(self._series[each])]
        self.left_out += Counter({why_not: len(series) - len(kept)})
        return kept

    def _tables(
        self, layout: Layout, series: Sequence[Element], rows: Callable[[dict[str, str], Element], list[Values]]
    ) -> list[Table]:
        tables = []
        with Faults() as faults:
            for each in series:
                about = self._series[each]
                place = f"time series {about.get('mRID', ''):.40}".strip()
                try:
                    tables.append(self._table(layout, place, points_of(each), lambda point: rows(about, point)))  # noqa: B023
                except InputError as error:
                    faults.add(InputError(error.cause, field=", ".join(filter(None, [place, error.field]))))
                if faults.full:
                    break
        return list(filter(None, tables))

    def _table(
        self, layout: Layout, place: str, points: Iterator[Point], rows: Callable[[Element], list[Values]]
    ) -> Table:
        positions: list[int] = []
        placed: list[Values] = []
        values: dict[str, list[Any]] = defaultdict(list)
        for point in points:
            try:
                found = rows(point.element)
            except InputError as error:
                raise InputError(error.cause, field=f"position {point.position}") from None
            self._rows += point.length * len(found)
            if self._rows > MOST_ROWS or self._rows * len(self._columns) > MOST_CELLS:
                raise InputError(f"gives more than the limit of {MOST_ROWS:,} rows or {MOST_CELLS:,} factors")
            for day, period in point.periods() if found else ():
                values["day"] += [day] * len(found)
                values["period"] += [period] * len(found)
                positions += [point.position] * len(found)
                placed += found
        others = {column: [row.get(column) for row in placed] for column in sorted(set[str]().union(*placed))}
        return Table(self.name, "", layout, positions, {**values, **others}, f"{place}, position", PUBLISHER)

    def _constraint(self, constraint: Element) -> Iterator[Values]:
        about, namespace = fields(constraint), self.xml.namespace
        code_tag, factor_tag = namespace + "mRID", namespace + "pTDF_Quantity.quantity"
        try:
            _require_unit(about, "quantity_Measurement_Unit.name", "MAW")
            if not (resources := constraint.findall(namespace + "Monitored_RegisteredResource")):
                raise InputError("has no Monitored_RegisteredResource")
            for resource in resources:
                own = fields(resource)
                element = " ".join((own.get("name") or about.get("mRID", "")).replace("\x7f", "").split())[:200]
                row: Values = {"element": element or None, "ram": _number(own.get(MARGIN), "the margin", limits.VOLUME)}
                for zone in resource.iter(namespace + "PTDF_Domain"):
                    code = zone.findtext(code_tag, "")
                    if (column := self._columns.get(code) or self._add_column(code)) in row:
                        raise InputError(f"has two factors for {code}")
                    row[column] = _number(next((each.text for each in zone.iter(factor_tag)), None), "a factor", 100)
                if len(row) == 2:
                    raise InputError("has no factors")
                yield row
        except InputError as error:
            raise InputError(error.cause, field=f"constraint {about.get('mRID', ''):.40}".strip()) from None

    def _add_column(self, code: str) -> str:
        if len(self._columns) >= MOST_COLUMNS:
            raise InputError(f"names more than the limit of {MOST_COLUMNS} zones")
        return self._columns.setdefault(code, f"ptdf_{_code(code)}")


def _first(table: Table) -> tuple[Any, ...]:
    return table.values["zone"][0], table.values["day"][0], table.values["period"][0].clock


def _code(text: str | None) -> str:
    if not EIC.fullmatch(code := (text or "").strip()):
        raise InputError(f"expected a zone's EIC code, such as 10YBE----------2, found '{code:.40}'")
    return code.upper()


def _number(text: str | None, what: str, largest: float) -> float:
    try:
        if abs(value := float(text or "")) <= largest:
            return value
    except ValueError:
        pass
    found = f"found '{text.strip():.40}'" if text else "but it is missing"
    raise InputError(f"expected {what} as a number from {-largest:,} to {largest:,}, {found}")


def _require_unit(about: dict[str, str], name: str, unit: str) -> None:
    if (found := about.get(name, unit)).upper() != unit:
        raise InputError(f"expected the unit {unit}, found '{found:.20}'. Nothing is converted")
