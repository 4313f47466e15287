"""The bidding zones that a request may name: those of the market data, which writes them here."""

from collections.abc import Iterable

from rfc.models import BiddingZone


def known_zones(algorithm: str | None = None) -> list[str]:
    zones = BiddingZone.objects.filter(algorithm=algorithm) if algorithm else BiddingZone.objects.all()
    return sorted(set(zones.values_list("code", flat=True)))


def add_zones(algorithm: str, codes: Iterable[str]) -> None:
    zones = [BiddingZone(algorithm=algorithm, code=code) for code in codes]
    BiddingZone.objects.bulk_create(zones, ignore_conflicts=True)
