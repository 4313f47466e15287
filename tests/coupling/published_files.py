"""Made-up files, in the layouts that ENTSO-E, JAO and OMIE publish."""

import io
import json
from datetime import UTC, datetime, timedelta

import xlsxwriter

from tests.coupling.saved_files import ORDERS, omie_files, table

BE, NL, DE = "10YBE----------2", "10YNL----------L", "10Y1001A1001A82H"
MARCH_16 = ("2026-03-15T23:00Z", "2026-03-16T23:00Z")
PUBLICATION = ("Publication_MarketDocument", "451-3:publicationdocument:7:3")
DOMAIN = ("CriticalNetworkElement_MarketDocument", "451-n:criticalnetworkelementdocument:1:1")


def orders(seller="BE", buyer="NL", day="2026-03-16", periods=range(1, 25)):
    """One zone sells 1,000 MW at EUR 10, and the other buys as much at EUR 50."""
    sides = (f"{seller},sell,10,1000", f"{buyer},buy,50,1000")
    return {"orders.csv": table(ORDERS, *(f"{day},{period},{side}" for period in periods for side in sides))}


def tags(values):
    return "".join(f"<{name}>{value}</{name}>\n" for name, value in values.items())


def series(about, points, interval=MARCH_16, resolution="PT60M", curve="A03"):
    """`points` has the content of each position."""
    listed = "".join(tags({"Point": tags({"position": at}) + content}) for at, content in points.items())
    span = tags({"timeInterval": tags(dict(zip(("start", "end"), interval, strict=True))), "resolution": resolution})
    return tags({"TimeSeries": tags({"mRID": 1, **about, "curveType": curve, "Period": span + listed})})


def document(kind, *all_series, root=PUBLICATION, **about):
    head = f'<?xml version="1.0" encoding="utf-8"?>\n<{root[0]} xmlns="urn:iec62325.351:tc57wg16:{root[1]}">\n'
    return f"{head}{tags({'mRID': 'made-up', 'type': kind, **about})}{''.join(all_series)}</{root[0]}>".encode()


def capacity(start, end, values, about=None, **options):
    ends = {"in_Domain.mRID": end, "out_Domain.mRID": start, "quantity_Measure_Unit.name": "MAW"} | (about or {})
    return series(ends, {at: tags({"quantity": value}) for at, value in values.items()}, **options)


def price(zone, values, about=None, **options):
    units = {"in_Domain.mRID": zone, "currency_Unit.name": "EUR", "price_Measure_Unit.name": "MWH"} | (about or {})
    return series(units, {at: tags({"price.amount": value}) for at, value in values.items()}, **options)


def constraint(name, margin, factors):
    zones = (
        tags({"PTDF_Domain": tags({"mRID": code, "pTDF_Quantity.quantity": each})}) for code, each in factors.items()
    )
    resource = tags({"flowBasedStudy_Domain.flowBasedMargin_Quantity.quantity": margin}) + "".join(zones)
    return tags({"Constraint_TimeSeries": tags({"mRID": name, "Monitored_RegisteredResource": resource})})


def domain(points, **options):
    return document("B11", series({}, points, **options), root=DOMAIN, **{"domain.mRID": "10Y1001C--00059P"})


def entsoe_files():
    return {
        "there.xml": document("A61", capacity(BE, NL, {1: 600, 7: 450.5})),
        "back.xml": document("A31", capacity(NL, BE, {1: 300})),
        "prices.xml": document("A44", price(NL, {1: 50, 24: -1.25})),
    }


def moments(count=24, minutes=60, first=datetime(2026, 3, 15, 23, tzinfo=UTC)):
    return [f"{first + timedelta(minutes=minutes * at):%FT%TZ}" for at in range(count)]


def jao_row(moment, name, ram, presolved=True, **factors):
    about = {"id": 1, "dateTimeUtc": moment, "tso": "A TSO", "cneName": name, "direction": "DIRECT", "contName": None}
    about |= {
        "contingencies": [{"number": 1, "branchName": "Made up"}],
        "presolved": presolved,
        "ram": ram,
        "fmax": 900,
    }
    return (
        about | {f"ptdf_{hub}": factors.get(hub, 0) for hub in ("ALBE", "ALDE", "BE", "CH", "DE")} | {"ptdf_RO": None}
    )


def core_rows():
    """BE can send DE 200 MW through the grid, and 300 MW through the cable, which enters at ALBE."""
    return [
        row
        for moment in moments()
        for row in (
            jao_row(moment, "Grid", 100, BE=0.25, ALBE=0.25, DE=-0.25, ALDE=-0.25, CH=0.1),
            jao_row(moment, "Redundant", 1, presolved=False, BE=0.5),
            jao_row(moment, "Cable", 300, ALDE=1),
        )
    ]


def lta_rows():
    return [
        {"id": 1, "dateTimeUtc": each, "border_BE_DE": 700, "border_DE_BE": 0, "border_DE_DK1": 5} for each in moments()
    ]


def as_served(rows, suffix):
    """The downloads' headings begin with a capital."""
    if suffix == "json":
        return json.dumps({"data": rows, "rejected": False, "totalRowsWithFilter": len(rows)}).encode()
    cells = [[key[0].upper() + key[1:] for key in rows[0]]]
    cells += [["" if isinstance(value, list | None) else value for value in row.values()] for row in rows]
    if suffix == "csv":
        return table(*(";".join(map(str, row)) for row in cells))
    with xlsxwriter.Workbook(content := io.BytesIO(), {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for line, row in enumerate(cells):
            sheet.write_row(line, 0, row)
    return content.getvalue()


def jao_files(suffix):
    served = {"FinalComputation": core_rows(), "LTA 2026-03-16": lta_rows()}
    return {f"{name}.{suffix}": as_served(rows, suffix) for name, rows in served.items()}


def earlier_omie_files(fixed_term=100):
    """A seller with a minimum income and a scheduled stop, a Portuguese buyer, and a seller with gradients."""

    def order(code, side, border, ramps=(0, 0), terms=(0, 0)):
        numbers = f"{0:17.3f}{0:17.3f}{ramps[0]:7.1f}{ramps[1]:7.1f}{terms[0]:17.3f}{terms[1]:17.3f}{500:7.1f}"
        return (
            f"{code:7}{2:3}{f'UNIT{code % 10}':7}{'CAÑÓN':30}{side}NO{numbers}{0:7.1f}{0:7.1f}{border:2}20240315101015"
        )

    def step(code, hour, price, volume):
        withdrawn = "N" if (code, hour) == (9000001, 1) else "S"
        return f"{code:7}{2:3}{hour:2}{1:2}{0:17.3f}{price:17.3f}{volume:7.1f}S{withdrawn}"

    bids = {9000001: (20, 150), 9000002: (90, 200), 9000003: (30, 100)}
    lines = {
        "CAB": [
            order(9000001, "V", 1, terms=(fixed_term, 25)),
            order(9000002, "C", 2),
            order(9000003, "V", 1, (1.5, 2)),
        ],
        "DET": [step(code, hour, *bid) for code, bid in bids.items() for hour in range(1, 25)],
    }
    files = {f"{kind}_20240316.1": "\r\n".join([*each, ""]).encode("latin-1") for kind, each in lines.items()}
    name = "capacidad_inter_pbc_20240316.1"
    return files | {name: omie_files("20240316")[name].replace(b"Periodo", b"Hora")}


def omie_results(day="25/10/2026", hours=25):
    periods = [f"H{hour}Q{quarter}" for hour in range(1, hours + 1) for quarter in range(1, 5)]
    rows = {
        "Precio marginal en el sistema español (EUR/MWh)": [f"{at:6},25" for at in range(len(periods))],
        "Precio marginal en el sistema portugués (EUR/MWh)": ["    -1,50"] * len(periods),
        "Potencia total de compra sistema español (MW)": ["  18000,5"] * len(periods),
    }
    title = f"OMIE - Mercado de electricidad;Fecha Emisión :01/03/2026 - 13:40;;{day};"
    title += "Precio del mercado diario (EUR/MWh);;;;"
    lines = [title, "", *(";".join([label, *cells, ""]) for label, cells in ({"": periods} | rows).items()), ";;;;"]
    return "\r\n".join(lines).encode("latin-1")
