"""Made-up files to import, and a short way to read them."""

import io
import zipfile
from functools import partial

from coupling.files.archives import Source
from coupling.files.batch import Batch

ORDERS = "day,period,zone,side,price,volume"


def table(header, *rows):
    return "\n".join([header, *rows, ""]).encode()


def steps(day="2026-03-16", periods=range(1, 25)):
    """A sells 100 MW at EUR 10.50, and B buys 80 MW at EUR 50."""
    return [f"{day},{period},{step}" for period in periods for step in ("A,sell,10.5,100", "B,buy,50,80")]


def capacities(day="2026-03-16", periods=range(1, 25)):
    return table("day,period,from,to,forward,backward", *(f"{day},{period},A,B,60,40" for period in periods))


def zipped(files, method=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", method) as archive:
        for name, member in files.items():
            archive.writestr(name, member)
    return content.getvalue()


def omie_files(day="20260316", periods=range(1, 25)):
    """A Spanish seller with a fixed term, a Portuguese buyer and a block. Spain sends France 10 MW."""

    def order(code, side, fixed_term, border):
        return f"{code:10}{0:5}{f'UNIT{code}':7}{'CAÑÓN':30}{side}O{fixed_term:17.3f}{500:7.1f}{border:2}20260301101015"

    def step(code, period, price, volume, block=0):
        return f"{code:10}{0:5}{period:3}{block:2}{1:2}{0:2}{price:17.3f}{volume:7.1f}{0:7.1f}{block:5.3f}"

    numbers = range(1, len(periods) + 1)
    det = [step(code, number, *bid) for code, bid in ((1, (20, 150)), (2, (90, 200))) for number in numbers]
    borders = [
        "OMIE - Mercado de electricidad;Fecha Emisión :01/03/2026 - 13:40;;;\n",
        "Periodo;Fecha;Frontera;Capacidad importación;Ocupación Importación;Capacidad exportación;"
        "Ocupación exportación;",
        *(
            f"{period};{day[6:]}/{day[4:6]}/{day[:4]};{border};"
            for period in periods
            for border in ("2;-1.500,0;0;2.500,0;0", "3;-900,0;0;900,0;10,0")
        ),
    ]
    lines = {
        "CAB": [order(1, "V", 100, 1), order(2, "C", 0, 2), order(3, "V", 0, 1)],
        "DET": [*det, step(3, 1, 5, 50, block=1), step(3, 2, 5, 50, block=1)],
        "capacidad_inter_pbc": borders,
        "marginalpdbc": ["MARGINALPDBC;", *(f"{day[:4]};{day[4:6]};{day[6:]};{n};21.5;20;" for n in numbers), "*"],
    }
    return {f"{kind}_{day}.1": "\r\n".join([*each, ""]).encode("latin-1") for kind, each in lines.items()}


def read(files, **options):
    """The batch, and its sessions."""
    batch = Batch([Source(name, partial(io.BytesIO, content)) for name, content in files.items()], **options)
    return batch, [session for _, session in batch.sessions()]


def only_session(files, **options):
    batch, sessions = read(files, **options)
    assert (batch.faults, len(sessions)) == ([], 1)
    return sessions[0]


def fault(files, **options):
    return "\n".join(read(files, **options)[0].faults)
