"""Do workers on two hosts give the figures of one, also when one is cut off? `python -m benchmarks.assessing.hosts`

It needs Linux, root, and the programs of iproute2, PostgreSQL, Redis and SeaweedFS. It starts servers of its own.
"""

import argparse
import shutil
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from benchmarks.assessing import services
from benchmarks.assessing.days import WINDOW, days, finer_curves
from benchmarks.assessing.network import Link, network
from benchmarks.assessing.server import Clerk, Server, within
from benchmarks.assessing.versions import NOW
from benchmarks.measuring import HEADER, Row
from changegate.demo.processes import Processes

CHANGES = [WINDOW[3], finer_curves(30)]
SILENCE_SECONDS = 12  # in place of a minute, so that the benchmark waits less
PATIENCE_SECONDS = 120
FIGURES = [
    *("scenario", "session_id", "draw", "unchanged_effort"),
    *(f"{side}_{name}" for side in ("before", "after") for name in ("hash", "effort", "result")),
]

Findings = dict[str, Any]

UNDER_WAY = "SELECT id FROM assessment_measurement WHERE state = 'running'"
WAITING_FOR_THE_LOCK = """
    SELECT host(client_addr) FROM pg_locks JOIN pg_stat_activity USING (pid)
    WHERE locktype = 'advisory' AND NOT granted
"""


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--weed", type=Path, default=shutil.which("weed"), help="SeaweedFS's program")
    parser.add_argument("--days", type=int, default=4)
    parser.add_argument("--logs", type=Path, help="a folder in which to keep them")
    options = parser.parse_args()
    if not options.weed:
        parser.error("SeaweedFS is not on the path. Name its program with --weed.")
    with tempfile.TemporaryDirectory() as name, network(2) as links, Processes(options.logs or Path(name)) as processes:
        folder, host = Path(name), links[0].services
        settings = services.start(processes, host, folder, options.weed.resolve())
        settings["CHANGEGATE_SILENCE_SECONDS"] = str(SILENCE_SECONDS)
        server = Server(NOW, folder / host.namespace, settings, host.prefix)
        with server.clerk() as clerk, Processes(options.logs or folder) as workers:
            processes.wait_until(lambda: clerk("make_bucket", services.BUCKET), "storage")
            clerk("set_up", days("italy", options.days, folder / "days"), CHANGES)
            clerk("declare_whole")
            server.start_scheduler(workers)
            print(HEADER)
            for row in Hosts(server, clerk, links, workers).rows():
                print(row, flush=True)
                if row.met is False:
                    return 1
    return 0


@dataclass
class Hosts:
    server: Server
    clerk: Clerk
    links: list[Link]
    processes: Processes

    def rows(self) -> Iterator[Row]:
        self._start_worker(self.links[0])
        alone, said = self._assess(nullcontext)
        yield Row("One worker", said)
        self._start_worker(self.links[1])
        for name, disturbance in {
            "Two workers": nullcontext,
            "One is cut off during a run": self._cut_during_a_run,
            "One is cut off while it has the procedure's lock": self._cut_with_the_lock,
            "Both again, never restarted": nullcontext,
        }.items():
            found, said = self._assess(disturbance)
            machines = {run["machine"] for run in _runs(found)}
            both = disturbance is not nullcontext or len(machines) == len(self.links)
            yield Row(name, said, "The figures of one", both and _figures(found) == _figures(alone))

    def _start_worker(self, link: Link) -> None:
        """It has a data folder and a host name of its own."""
        name = link.worker.namespace
        named = (*link.worker.prefix, "unshare", "--uts", "sh", "-c", f'hostname {name} && exec "$@"', "-")
        server = replace(self.server, folder=self.server.folder.with_name(name), on_host=named)
        server.start_worker(self.processes, link.name, cores=1)
        _require(lambda: services.asks_for_work(link), "a worker did not start")

    def _assess(self, disturbance: Callable[[], AbstractContextManager[Link | None]]) -> tuple[Findings, str]:
        self.clerk("forget_counts")
        began = time.monotonic()
        self.clerk("start")
        with disturbance() as cut:
            _require(lambda: self.clerk("has_ended"), "the assessment did not end")
            found, ended = self.clerk("findings"), time.monotonic()
        runs = _runs(found)
        shares = " and ".join(map(str, Counter(run["machine"] for run in runs).values()))
        once = sum(count["elapsed"] for count in self.clerk("counts")) / sum(run["engine_seconds"] for run in runs)
        said = (
            f"{shares} runs in {ended - began:.0f} s; {sum(run['attempts'] > 1 for run in runs)} taken back, and "
            f"{abs(1 - once):.0%} of the engine's time spent twice"
        )
        if cut:
            _require(lambda: services.asks_for_work(cut), "the worker did not come back")
            said += f"; it asked for work {time.monotonic() - ended:.0f} s after the repair"
            if self.clerk("findings") != found:
                raise SystemExit("the worker wrote to a finished assessment")
        return found, said

    @contextmanager
    def _cut_during_a_run(self) -> Iterator[Link]:
        """Each worker has one process, so two runs under way are one on each."""
        _require(lambda: len(self.clerk("query", UNDER_WAY)) == len(self.links), "a worker began no run")
        with self.links[1].cut():
            yield self.links[1]

    @contextmanager
    def _cut_with_the_lock(self) -> Iterator[Link]:
        """We hold the lock until a worker wants it to judge a trial. It is granted once that worker is cut off."""
        self.clerk("hold_the_lock", True)
        _require(self._waiting_for_the_lock, "no worker asked for the lock")
        with (link := self._waiting_for_the_lock()[0]).cut():
            self.clerk("hold_the_lock", False)
            yield link

    def _waiting_for_the_lock(self) -> list[Link]:
        addresses = {address for (address,) in self.clerk("query", WAITING_FOR_THE_LOCK)}
        return [link for link in self.links if link.worker.address in addresses]


def _require(happened: Callable[[], Any], otherwise: str) -> None:
    if not within(PATIENCE_SECONDS, happened):
        raise SystemExit(f"{otherwise} within {PATIENCE_SECONDS} s")


def _runs(found: Findings) -> list[dict[str, Any]]:
    return [run for trial in found["trials"] for run in trial["runs"]]


def _figures(found: Findings) -> list[Any]:
    """All that was judged and proposed, and every run's sessions, counts of work and results."""
    trials = [(trial["titles"], trial["verdict"], trial["results"]) for trial in found["trials"]]
    return [found["proposals"], trials, sorted([run[name] for name in FIGURES] for run in _runs(found))]


if __name__ == "__main__":
    raise SystemExit(main())
