"""The procedure's terms for readers who do not know them. Templates use these as filters, and reports call them."""

from collections.abc import Iterable

from django import template

from accounts.models import Algorithm
from core.wording import listed
from harness.recipe import VERSIONS
from rfc.choices import State, Type
from rfc.zone_names import Zone
from transparency.public.register import (
    ANNOUNCED,
    CALLED_OFF,
    ENDED,
    IN_FORCE,
    UNDER_CONSIDERATION,
    UNDER_CONSULTATION,
    UNDER_ESCALATION,
)

register = template.Library()

TYPES: dict[str, str] = {Type.FAST_TRACK: "urgent change", Type.STANDARD: "standard change", Type.RESEARCH: "research"}
STATUSES = {
    UNDER_CONSIDERATION: "No final decision has been published yet.",
    UNDER_CONSULTATION: "Stakeholders are being heard before it is decided.",
    UNDER_ESCALATION: "The parties disagree, and are settling the matter by a formal procedure.",
    ANNOUNCED: "This temporary measure applies from the day shown.",
    IN_FORCE: "This temporary measure applies now.",
    CALLED_OFF: "This temporary measure did not start on the day that was announced, and has no new one.",
    ENDED: "This temporary measure no longer applies.",
    State.ACCEPTED.label: "It is decided, and not yet live.",
    State.IMPLEMENTED.label: "It is in use in the market.",
    State.IN_RESEARCH.label: "It will be studied. Nothing changes in the market yet.",
    State.REJECTED.label: "It will not go ahead.",
    State.AMENDMENT_REQUESTED.label: "It can go ahead only if its originator changes it.",
    State.IN_DEVELOPMENT.label: "The algorithm is being extended for it. Then it will be tested and voted on.",
    State.WITHDRAWN.label: "Its originator no longer asks for it.",
}


@register.filter
def market(algorithm: str) -> str:
    return str(Algorithm(algorithm).label)


@register.filter
def plain_type(value: str) -> str:
    return f"{TYPES[value]} (type {value})"


@register.filter
def status_meaning(status: str) -> str:
    return STATUSES[status]


@register.filter
def zone_codes(zones: Iterable[Zone]) -> str:
    return listed(zone.code for zone in zones)


@register.filter
def engine_in_words(version: object) -> str:
    """The bundled engine's version reads “production”, which a reader would take for the market's own."""
    if str(version).partition("/")[0] in VERSIONS:
        return f"Changegate's bundled engine ({version}), which is not Euphemia or XBID"
    return f"the engine {version}"
