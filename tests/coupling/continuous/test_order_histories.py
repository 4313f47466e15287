"""The rows are made up. Their headings are those that public programs expect of each exchange's files."""

import io
from datetime import datetime

import pytest
import xlsxwriter

from coupling.continuous import replay
from coupling.continuous.stream_file import check_stream, stream_hash
from coupling.errors import InputError
from coupling.files.market_tables import layouts
from coupling.files.order_history import LAYOUT, streams_from_tables
from coupling.files.tabular.reading import read_tables
from tests.coupling.continuous.streams import deals

HEADER = "transaction_time,id,action,zone,side,start,end,price,quantity\n"
NOON = "2027-03-31T10:00Z,2027-03-31T11:00Z"
HISTORY = f"""{HEADER}2027-03-30T16:00:05.120Z,1,add,FR,sell,{NOON},81.5,12.3
2027-03-30T16:01:00Z,2,add,BE,buy,{NOON},70,10
2027-03-30T16:02:00Z,2,modify,BE,buy,{NOON},90,10
2027-03-31T09:40:00Z,1,cancel,FR,sell,{NOON},,
2027-03-31T09:41:00Z,3,add,FR,buy,{NOON},90,1
"""
CAPACITIES = "day,period,from,to,forward,backward\n" + "".join(f"2027-03-31,{n},FR,BE,4,9\n" for n in range(1, 25))


def streams(*files):
    known = [layouts.ORDERS, layouts.CAPACITIES, layouts.ZONES, LAYOUT]
    contents = (each if isinstance(each, bytes) else each.encode() for each in files)
    tables = [table for content in contents for table in read_tables(content, "orders.csv", known).tables]
    histories = [table for table in tables if table.layout is LAYOUT]
    found = list(streams_from_tables(histories, [table for table in tables if table not in histories], {}))
    for _, stream, _ in found:
        check_stream(stream)
    return [(stream, notes) for _, stream, notes in found]


def kinds(stream):
    return [type(event).__name__ for event in stream.events]


def test_a_history_and_its_capacities_become_a_stream():
    [(stream, notes)] = streams(HISTORY, CAPACITIES)
    assert kinds(stream) == ["Order", "Order", "Modify", "Cancel", "Order"]
    assert (stream.events[0].time, stream.events[0].period) == (-6 * 3_600 + 5.12, 13)
    assert deals(replay(stream)) == [("2", "1", 81.5, 4)]
    assert notes == ["borders close 60 minutes before delivery, and zones as their last orders suggest: BE 60, FR 15"]


def test_the_order_of_rows_the_time_zone_a_repeated_file_and_a_workbook_change_nothing():
    header, *rows = HISTORY.splitlines()
    in_utc = header.replace("time", "time (UTC)").replace("start,end", "start (UTC),end_utc")
    content = io.BytesIO()
    with xlsxwriter.Workbook(
        content, {"default_date_format": "yyyy-mm-dd hh:mm:ss.000", "remove_timezone": True}
    ) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, in_utc.split(","))
        for number, row in enumerate(rows, 1):
            sheet.write_row(
                number, 0, [datetime.fromisoformat(cell) if "Z" in cell else cell for cell in row.split(",")]
            )
    for files in (
        ["\n".join([header, *reversed(rows)])],
        ["\n".join([in_utc, *rows]).replace("Z", "")],
        [HISTORY, HISTORY, "\n".join([header, *rows[:2]])],
        [content.getvalue()],
    ):
        assert stream_hash(streams(*files, CAPACITIES)[0][0]) == stream_hash(streams(HISTORY, CAPACITIES)[0][0])


def test_epex_spots_columns():
    def row(order, action, second, quantity=5, initial=None, restriction="NON", basket="", area="10YDE-RWENET---I"):
        delivery = "2027-03-31T10:15:00Z,2027-03-31T10:30:00Z"
        return (
            f"{order},{initial or order},,SELL,XBID_Quarter_Hour_Power,{delivery},2027-03-30T16:00:00Z,{area},"
            f"{restriction},N,{basket},1,{action},2027-03-30T16:00:{second:02}.000Z,2027-03-31T10:10:00Z,50.1,EUR,"
            f"{quantity},MW,{quantity / 4},MWh\n"
        )

    header = (
        "# Continuous orders\nOrderId,InitialId,ParentId,Side,Product,DeliveryStart,DeliveryEnd,CreationTime,"
        "DeliveryArea,ExecutionRestriction,UserDefinedBlock,LinkedBasketId,RevisionNo,ActionCode,TransactionTime,"
        "ValidityTime,Price,Currency,Quantity,QuantityUnit,Volume,VolumeUnit\n"
    )
    rows = [row(1, "A", 0), row(1, "P", 1, 3), row(2, "C", 2, 8, initial=1), row(2, "H", 3), row(2, "A", 4)]
    rows += [row(2, "I", 5), *(row(n, "A", 6, restriction="FOK", basket=7, area="10YDE-EON------1") for n in (3, 4))]
    [(stream, notes)] = streams(header + "".join(rows))
    assert kinds(stream) == ["Order", "Modify", "Cancel", "Order", "Order", "Linked"]
    assert (stream.market.network.zones.id, stream.events[0].period, stream.events[0].volume) == (("DE_LU",), 50, 5)
    assert (stream.events[1].id, stream.events[1].volume, stream.events[2].id) == ("1", 8, "1")
    assert "left out rows of executions, since the replay does its own matching (1)" in notes


def test_nord_pools_columns():
    header = (
        "orderId,originalOrderId,action,createdTime,updatedTime,expirationTime,deliveryArea,deliveryStart,deliveryEnd"
    )
    rest = f"2027-03-30T16:00:00Z,2027-03-30T16:0{{}}:00Z,2027-03-30T18:00:00Z,NO1,{NOON},Buy,30,2.5"
    text = f"{header},direction,price,volume\nX1,X1,UserAdded,{rest.format(0)}\nX1,X1,UserDeleted,{rest.format(1)}\n"
    [(stream, _)] = streams(text)
    assert (kinds(stream), stream.events[0].volume, stream.events[0].expires) == (["Order", "Cancel"], 2.5, -4 * 3_600)


def test_omies_columns_with_a_date_that_only_the_contract_settles():
    text = (
        "OMIE - Mercado de electricidad;\n\nFecha;Contrato;Zona;Agente;Unidad;Precio;Cantidad;Tipo oferta;"
        "Condiciones a la ejecución;Condiciones a la validez;Cantidad reducida;PPD;Momento de envío;\n"
        "01/06/2027;20270602 04:00-20270602 04:15;10YES-REE------0;G1;U1;55,10;20,0;V;NON;GFS;5,0;0,50;"
        "01/06/2027 17:00:00;\n"
        "01/06/2027;20270601 23:00-20270602 00:00;10YPT-REN------W;G2;U2;-5,00;2,0;C;IOC;;;;01/06/2027 17:00:01;\n"
    )
    [bid], [offer] = (stream.events for stream, _ in streams(text.encode("cp1252")))
    assert (bid.zone, bid.side, bid.period, bid.price, bid.execution) == ("PT", "buy", 24, -5, "ioc")
    assert (offer.zone, offer.time, offer.period, offer.peak, offer.peak_step) == ("ES", -7 * 3_600, 17, 5, 0.5)


def test_the_two_runs_of_a_long_days_hour_are_two_contracts():
    rows = [f"2027-10-30T16:00Z,{n},add,FR,buy,2027-10-31T0{n}:00Z,2027-10-31T0{n + 1}:00Z,5,1" for n in (0, 1)]
    [(stream, _)] = streams(HEADER + "\n".join(rows))
    assert (stream.market.network.periods, [order.period for order in stream.events]) == (25, [3, 4])


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("12.3", "12.34", "row 2, column 'quantity': 12.34 is not a multiple of 0.1"),
        ("81.5", "", "row 2, column 'price': is empty, but a new order needs it"),
        ("2027-03-30T16:01:00Z", "16:01", "row 3, column 'transaction_time': expected a date and time"),
        ("2027-03-30T16:01:00Z", "2027-01-30T16:01:00Z", "more than 7 days from the delivery day"),
        ("2,modify", ",modify", "row 4, column 'id': is needed"),
        ("T11:00Z", "T10:00Z", "delivery must end after it starts"),
        ("T11:00Z", "T11:07Z", "on a quarter of an hour"),
        ("2027-03-31T10:00Z", "01/04/2027 12:00", "State the order of dates"),
        ("2027-03-31T10:00Z", "2027-10-31 02:00", "comes twice"),
        ("2027-03-31T1", "2027-04-01T1", "the capacities are of other days"),
        ("quantity", "amount", "lacks 'quantity'"),
    ],
)
def test_a_fault_is_named_with_its_place(old, new, words):
    with pytest.raises(InputError) as error:
        streams(HISTORY.replace(old, new), CAPACITIES)
    assert words in str(error.value)
