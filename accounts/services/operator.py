"""Naming the operator."""

import hashlib

from accounts.models import User
from core import logos
from core.audit import EventKind
from core.models import Operator
from core.operator import operator
from core.service import secretariat, service

NAMED = EventKind("operator.named", "Set the name, logo and contact of the operator, {name}.")


@service(secretariat)
def set_operator(actor: User, *, name: str, contact: str = "", logo: bytes | None = None) -> Operator:
    """A `logo` of None keeps the present logo, and empty bytes remove it."""
    drawn = logos.redrawn(logo) if logo else b""
    if logo is None and (present := operator()):
        drawn = bytes(present.logo)
    digest = hashlib.sha256(drawn).hexdigest()[:16] if drawn else ""
    named = Operator.objects.create(name=name, contact=contact, logo=drawn, logo_digest=digest)
    NAMED.record(actor, named, name=name, contact=contact, logo=digest)
    return named
