"""A published domain names its virtual hubs, but not what joins them. Without a line, a hub would carry nothing."""

from itertools import chain, combinations
from typing import Any

from coupling.files.jao.hubs import LINKS, End, is_virtual
from coupling.files.market_tables.draft import Draft
from coupling.files.zone_codes import same_zone

AMPLE = 10_000.0  # MW: more than any cable carries. The domain's own constraints limit each hub


def join_hubs(draft: Draft) -> None:
    """A hub that the capacities name is left as they have it."""
    lines = draft.entries["lines"]
    for region in draft.entries["flow_based"]:
        _add_borders(region)
    in_regions = {zone for region in draft.entries["flow_based"] for zone in region["zones"]}
    loose = set(filter(is_virtual, in_regions)) - _ends(*lines)
    moved, made = [], []
    for link in LINKS if loose else ():
        zones = [same_zone(end.zone, draft.zones.values()) for end in link]
        ends = [_hub(end, in_regions) or zone for end, zone in zip(link, zones, strict=True)]
        hubs = in_regions.intersection(_hub(end, in_regions) for end in link)
        if not hubs or not hubs <= loose or None in ends:
            continue
        between = [line for line in lines if _ends(line) == set(zones)]
        for line in between:
            line.update({end: ends[zones.index(line[end])] for end in ("from", "to")})
            moved.append(line["id"])
        if not between:
            ample = [AMPLE] * draft.calendar.periods
            made.append(f"{ends[0]}-{ends[1]}")
            draft.add(
                "lines", (), {"id": made[-1], "from": ends[0], "to": ends[1], "forward": ample, "backward": ample}
            )
    for names, note in (
        (moved, "these lines end at their virtual hubs"),
        (made, "added these lines for the virtual hubs, limited only by the flow-based constraints"),
        (sorted(loose - _ends(*lines)), "these virtual hubs carry nothing, since no zone is at their other end"),
    ):
        if names:
            draft.notes.append(f"{note}: {', '.join(names)}")


def _add_borders(region: dict[str, Any]) -> None:
    """A hub borders only the zone that it lies in."""
    zones = set(region["zones"])
    hosts = {hub: host for end in chain(*LINKS) if (hub := _hub(end, zones)) and (host := same_zone(end.zone, zones))}
    if hosts:
        pairs = [*combinations(sorted(zones - hosts.keys()), 2), *sorted(hosts.items())]
        region["borders"] = [{"from": start, "to": end} for start, end in pairs]


def _hub(end: End, zones: set[str]) -> str | None:
    return same_zone(end.hub, zones) if end.hub else None


def _ends(*lines: dict[str, Any]) -> set[str]:
    return {line[end] for line in lines for end in ("from", "to")}
