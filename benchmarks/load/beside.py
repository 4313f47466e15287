"""Lists on ten years of data, beside an earlier version. `python -m benchmarks.load.beside SERVER`"""

import argparse
import json
import os
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from pathlib import Path
from statistics import median
from unittest.mock import patch
from urllib.parse import urlsplit

import psycopg
from psycopg import sql

from benchmarks.assessing.versions import BUILD, EARLIER, NOW, ROOT, Version, installed
from benchmarks.load import pages
from benchmarks.load.pages import AIM_MS, Series, p95
from benchmarks.load.sites import UNLIMITED, Site, start_broker
from benchmarks.measuring import HEADER, Row
from changegate.demo.processes import Processes

THOUSANDS, PORT = 10, 8132
WORK_QUEUE = "`/`, secretariat"


def rows(server: str, earlier: Version, rounds: int = 20, prefix: str = "changegate_load") -> Iterator[Row]:
    """Each version fills its own database on the PostgreSQL `server`. Later runs on the same day use it again."""
    with patch.dict(os.environ), tempfile.TemporaryDirectory() as name, Processes(folder := Path(name)) as processes:
        start_broker(processes, folder)
        sites = [_site(server, prefix, each, folder, PORT + n) for n, each in enumerate((NOW, earlier))]
        for site in sites:
            site.serve(processes, f"web {site.port}", workers=1, **UNLIMITED)
        now, then = pages.time_routes(sites, rounds, groups=["list"])
    yield Row(
        f"Lists and dashboards over {AIM_MS} ms at the 95th percentile",
        f"{_slow(now)}, beside {_slow(then, named=False)}",
        "None",
        all(p95(each.times) <= AIM_MS for each in now),
    )
    new, old = (next(median(each.times) for each in found if each.name == WORK_QUEUE) for found in (now, then))
    measured = f"{old / new:.1f} times as fast: {new:.0f} ms, beside {old:.0f} ms"
    yield Row("The work queue, with 250 open requests", measured, "Twice as fast", old >= 2 * new)


def _slow(found: Sequence[Series], named: bool = True) -> str:
    slow = [f"{each.name}: {p95(each.times):.0f} ms" for each in found if p95(each.times) > AIM_MS]
    return f"{len(slow)} of {len(found)}" + f" ({'; '.join(slow)})" * bool(slow and named)


def _site(server: str, prefix: str, version: Version, folder: Path, port: int) -> Site:
    name, today = f"{prefix}_{version.name}", f"Filled on {datetime.now(UTC).date()}"
    source = ROOT if version == NOW else BUILD / version.name / "source"
    site = Site(THOUSANDS, urlsplit(server)._replace(path=f"/{name}").geturl(), folder, port, version.python, source)
    site.enter()
    with psycopg.connect(server, autocommit=True) as admin:
        query = "SELECT shobj_description(oid, 'pg_database') FROM pg_database WHERE datname = %s"
        if not (kept := admin.execute(query, [name]).fetchone() == (today,)):  # its deadlines are counted from then
            admin.execute(sql.SQL("DROP DATABASE IF EXISTS {}").format(sql.Identifier(name)))
            admin.execute(sql.SQL("CREATE DATABASE {}").format(sql.Identifier(name)))
        command = [version.python, "-P", Path(__file__).with_name("preparing.py"), str(0 if kept else THOUSANDS)]
        site.routes, site.headers = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
        admin.execute(sql.SQL("COMMENT ON DATABASE {} IS {}").format(sql.Identifier(name), today))
    return site


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("server", metavar="SERVER", help="such as postgres://postgres@127.0.0.1")
    parser.add_argument("--rounds", type=int, default=20)
    parser.add_argument("--prefix", default="changegate_load", help="of the two databases' names")
    options = parser.parse_args()
    print(HEADER, *rows(options.server, installed(EARLIER), options.rounds, options.prefix), sep="\n")
