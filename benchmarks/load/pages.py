"""Timing each route on two sites in turns, so that a noisy machine slows both alike."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from statistics import median

from benchmarks.load.sites import Site, browser
from benchmarks.measuring import Row, timed

MOST_RATIO, AIM_MS = 2, 200
ROUNDS_OF_EXPORTS = 1


@dataclass
class Series:
    group: str
    name: str
    times: list[float] = field(default_factory=list)  # in ms
    queries: int = 0
    size: int = 0


@dataclass
class Timed:
    small: Series
    large: Series

    @property
    def ratio(self) -> float:
        return median(self.large.times) / median(self.small.times)

    def __str__(self) -> str:
        small, large = self.small, self.large
        return (
            f"| {large.name} | {median(small.times):.0f} | {median(large.times):.0f} | {self.ratio:.2f} "
            f"| {p95(large.times):.0f} | {small.queries}, {large.queries} | {large.size / small.size:.1f} |"
        )


HEADER = "| Route | Small, ms | Large, ms | Ratio | Large, p95 | Queries | Ratio of bytes |\n" + "|---" * 7 + "|"


def p95(times: Sequence[float]) -> float:
    return sorted(times)[math.ceil(0.95 * len(times)) - 1]


def time_routes(sites: Sequence[Site], rounds: int, groups: Collection[str]) -> list[list[Series]]:
    """Those of each site. A first round, which loads templates and code, is not counted."""
    work = [
        [
            (site, route, Series(route["group"], f"`{route['name']}`, {route['role']}"))
            for route in site.routes
            if route["group"] in groups
        ]
        for site in sites
    ]
    with browser() as session:
        for turn in range(rounds + 1):
            for in_turns in zip_longest(*work[:: 1 if turn % 2 else -1]):
                for site, route, series in filter(None, in_turns):
                    if series.group == "whole" and not 1 <= turn <= ROUNDS_OF_EXPORTS:
                        continue
                    asked = {"headers": site.headers[route["role"]], "allow_redirects": False, "timeout": 300}
                    seconds, answer = timed(session.get, site.address + route["path"], **asked)
                    if answer.status_code != 200:
                        raise SystemExit(f"{series.name} answered {answer.status_code}.")
                    series.times += [1000 * seconds] * bool(turn)
                    series.queries, series.size = int(answer.headers["X-Queries"]), len(answer.content)
    return [[series for *_, series in each] for each in work]


def verdicts(found: Sequence[Timed]) -> Iterator[Row]:
    lists = [each for each in found if each.large.group == "list"]
    ratios, tails = [each.ratio for each in lists], [p95(each.large.times) for each in lists]
    overall = p95([time for each in lists for time in each.large.times])
    for work, kept, figures, target in (
        (
            "Time, large / small",
            [ratio <= MOST_RATIO for ratio in ratios],
            f"; median {median(ratios):.2f}, worst {max(ratios):.2f}",
            f"At most {MOST_RATIO}, each",
        ),
        ("Queries", [each.large.queries <= each.small.queries for each in lists], "", "No more, each"),
        (
            "95th percentile, large",
            [tail <= AIM_MS for tail in tails],
            f"; worst {max(tails):.0f} ms; of all answers {overall:.0f} ms",
            f"{AIM_MS} ms, each",
        ),
    ):
        yield Row(work, f"{sum(kept)} of {len(lists)} lists within{figures}", target, all(kept))
