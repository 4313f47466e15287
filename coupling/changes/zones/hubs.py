"""Add and remove NEMO trading hubs and scheduling areas."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Annotated, ClassVar

import numpy as np

from coupling.changes.base import BaseOperation, Claim
from coupling.changes.counts import Usage
from coupling.changes.fields import Label, Share
from coupling.changes.streams.rewriting import Becomes
from coupling.changes.streams.topology import TopologyOperation, hub_for, moved_share
from coupling.changes.wording import percent
from coupling.changes.zones.handover import hand_over
from coupling.changes.zones.hub_table import hubs_of, with_hubs, with_own_hub, with_same_nemos, without_hubs
from coupling.continuous.events import Stream
from coupling.continuous.market import MarketSetup
from coupling.errors import MisfitError
from coupling.fields import Name
from coupling.session import NONE, Session

ZoneShare = Annotated[Share, Label("Its share of the zone's orders", percent=True)]


class HubOperation(TopologyOperation, frozen=True):
    heading = "Hubs and areas"
    adds: ClassVar[bool] = False

    zone: Annotated[Name, Label(offers="zones")]

    @property
    def subject(self) -> tuple[str, str]:
        """Whether it acts on a hub or on a scheduling area, and that one's name."""
        return ("hub", self.hub) if hasattr(self, "hub") else ("scheduling area", self.area)  # type: ignore[attr-defined]

    def claims(self) -> Iterator[Claim]:
        subject = f"the {' '.join(self.subject)}"
        if self.adds:
            yield from (Claim("creates", subject), Claim("needs", subject))
        else:
            yield Claim("removes", subject)

    def why_untested(self, usages: Sequence[Usage], earlier: Sequence[BaseOperation]) -> str | None:
        if any(isinstance(each, HubOperation) and each.zone == self.zone for each in earlier):
            return None
        words, name = self.subject
        column = 0 if words == "hub" else 2
        has = [any(hub[1] == self.zone and hub[column] == name for hub in usage.hubs) for usage in usages]
        if self.adds:
            return f"the sessions have that {words} already" if all(has) else None
        return None if any(has) else f"the sessions have no such {words} there"


class AddHub(HubOperation, frozen=True, tag="add_hub"):
    title, position = "Add a NEMO's hub", 61
    explanation = "A part of the zone's orders moves to the new trading hub."
    adds = True

    hub: Annotated[Name, Label("Name of the new hub")]
    nemo: Annotated[Name, Label("Its NEMO")]
    share: ZoneShare
    area: Annotated[Name | None, Label("Its scheduling area", "Leave it empty for the zone's first.")] = None

    def __str__(self) -> str:
        area = f", in the scheduling area {self.area}" if self.area else ""
        return f"Add the hub {self.hub} of {self.nemo} to {self.zone}{area}, with {percent(self.share)} of its orders"

    def on_session(self, session: Session, random: np.random.Generator) -> Session:
        zone = _trading_zone(session, self.zone)
        if zone is None or self.hub in session.hubs.take(hubs_of(session, zone)).id:
            return session
        session = with_own_hub(session, zone)
        if self.hub in (*session.hubs.id, *session.zones.id):
            raise MisfitError(f"the new hub cannot be called '{self.hub}': that is another hub or a zone")
        area = self.area or session.hubs.area[hubs_of(session, zone)[0]]
        _require_own_area(session, zone, area)
        to_hub = np.full(len(session.hubs) + 1, len(session.hubs))
        session = with_hubs(session, zone, [(self.hub, area, self.nemo)])
        return hand_over(session, zone, self.share, zone, to_hub, random)

    def moves(self, stream: Stream, market: MarketSetup, random: np.random.Generator) -> dict[int, Becomes]:
        if market.hubs.keys() <= stream.market.hubs.keys():
            return {}
        return moved_share(stream, self.zone, self.share, lambda _: {"hub": self.hub}, random)

    def claims(self) -> Iterator[Claim]:
        yield from super().claims()
        if self.area:
            yield Claim("needs", f"the scheduling area {self.area}")


class RemoveHub(HubOperation, frozen=True, tag="remove_hub"):
    title, position = "Remove a hub", 62
    explanation = "Its orders move to another hub of the zone."

    hub: Annotated[Name, Label("Name of the hub", "As the market data spells it.")]

    def __str__(self) -> str:
        return f"Remove the hub {self.hub} from {self.zone}, whose orders stay in the zone"

    def on_session(self, session: Session, random: np.random.Generator) -> Session:
        """Its orders go to another hub of the zone, in its own area if there is one."""
        hubs, own = session.hubs, hubs_of(session, _trading_zone(session, self.zone)).tolist()
        heirs = {}
        for hub in (hub for hub in own if hubs.id[hub] == self.hub):
            others = [other for other in own if other != hub]
            heirs[hub] = next(iter([other for other in others if hubs.area[other] == hubs.area[hub]] + others), NONE)
        return without_hubs(session, heirs)


class AddArea(HubOperation, frozen=True, tag="add_area"):
    title, position = "Add a scheduling area", 63
    explanation = "Each NEMO of the zone gets a hub in the new area, and a part of its orders moves there."
    adds = True

    area: Annotated[Name, Label("Name of the new area")]
    share: ZoneShare

    def __str__(self) -> str:
        return f"Add the scheduling area {self.area} to {self.zone}, with {percent(self.share)} of its orders"

    def on_session(self, session: Session, random: np.random.Generator) -> Session:
        zone = _trading_zone(session, self.zone)
        if zone is None or self.area in (session.hubs.take(hubs_of(session, zone)).area or [self.zone]):
            return session
        _require_own_area(session, zone, self.area)
        session, to_hub = with_same_nemos(with_own_hub(session, zone), zone, zone, self.area)
        return hand_over(session, zone, self.share, zone, to_hub, random)

    def moves(self, stream: Stream, market: MarketSetup, random: np.random.Generator) -> dict[int, Becomes]:
        old = stream.market
        if not (new := [hub for name, hub in market.hubs.items() if name not in old.hubs and hub.area == self.area]):
            return {}
        return moved_share(stream, self.zone, self.share, lambda order: {"hub": hub_for(order, old, new)}, random)


class RemoveArea(HubOperation, frozen=True, tag="remove_area"):
    title, position = "Remove a scheduling area", 64
    explanation = "Its orders move to the zone's other areas."

    area: Annotated[Name, Label("Name of the area", "As the market data spells it.")]

    def __str__(self) -> str:
        return f"Remove the scheduling area {self.area} from {self.zone}, whose orders stay in the zone"

    def on_session(self, session: Session, random: np.random.Generator) -> Session:
        """Each NEMO's orders go to its hub in another area, or else its hub goes to the zone's first area."""
        hubs, own = session.hubs, hubs_of(session, _trading_zone(session, self.zone)).tolist()
        leaving, staying = ([hub for hub in own if (hubs.area[hub] == self.area) == goes] for goes in (True, False))
        by_nemo = {hubs.nemo[hub]: hub for hub in reversed(staying)}
        fallback = hubs.area[staying[0]] if staying else self.zone
        area = tuple(fallback if hub in leaving else name for hub, name in enumerate(hubs.area))
        heirs = {hub: by_nemo[hubs.nemo[hub]] for hub in leaving if hubs.nemo[hub] in by_nemo}
        return without_hubs(replace(session, hubs=replace(hubs, area=area)), heirs)


def _trading_zone(session: Session, name: str) -> int | None:
    zones = session.zones
    return zones.id.index(name) if name in zones.id and not zones.virtual[zones.id.index(name)] else None


def _require_own_area(session: Session, zone: int, area: str) -> None:
    owners = dict(zip(session.hubs.area, session.hubs.zone.tolist(), strict=True))
    owners |= {name: number for number, name in enumerate(session.zones.id)}
    if (owner := owners.get(area, zone)) != zone:
        raise MisfitError(f"'{area}' is a scheduling area of zone '{session.zones.id[owner]}'")
