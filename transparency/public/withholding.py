"""Which requests are public. The others, and people's names, are redacted from free text."""

from collections.abc import Collection, Iterable
from functools import lru_cache
from typing import Any, TypeVar, cast

from django.db.models import Exists, OuterRef, QuerySet
from django.db.models.fields.json import KT

from accounts.models import Party, User
from core.memo import remembered
from rfc.choices import State, Type
from rfc.models import Request, Revision
from transparency import redaction
from transparency.models import Report
from voting.models import Decision

Data = dict[str, Any]
Value = TypeVar("Value")


def notifiable() -> QuerySet[Request]:
    """Art. 14(3)(a): never a type I request, and never a draft."""
    return Request.objects.filter(type__in=[Type.FAST_TRACK, Type.STANDARD, Type.RESEARCH]).exclude(state=State.DRAFT)


def requests() -> QuerySet[Request]:
    """The public requests. An imported request is public only once the secretariat has published it."""
    listed = notifiable().filter(held_back=False)
    return listed.select_related("originator", "window").order_by("-issued_at", "reference")


def unreported_decisions() -> QuerySet[Decision]:
    """The decisions on notifiable requests that have no published report yet, and so must not be shown."""
    return Decision.objects.filter(~Exists(Report.objects.filter(decision=OuterRef("pk"))), request__in=notifiable())


def hidden_in(value: Any) -> set[str]:
    """The references mentioned here that the register lacks. An unknown one counts too, so that nothing is revealed."""
    mentioned = redaction.references_in(value)
    return mentioned - set(requests().filter(reference__in=mentioned).values_list("reference", flat=True))


def names_of(references: Collection[str]) -> list[str]:
    """These references, and the titles that people paste beside them."""
    titles = Request.objects.filter(reference__in=references).exclude(title="").values_list("title", flat=True)
    return [*references, *_not_public(list(titles))]


def known_as(rfc: Request) -> set[str]:
    titles = (revision.content["title"] for revision in rfc.numbered_revisions)
    return {rfc.reference, *_telling([rfc.former_reference]), *titles}


def _telling(former_references: Iterable[str]) -> list[str]:
    """The references that could identify a request. A bare number could not, and might be any figure in a text."""
    return [each for each in former_references if each and not each.isdecimal()]


@remembered
def confidential_names() -> set[str]:
    """Every title and former reference that a type I request has had, and the full name of every account."""
    people = User.objects.exclude(first_name="").exclude(last_name="").values_list("first_name", "last_name")
    return {*_type_i_titles(Revision.objects.values_list("pk", "created_at").last()), *map(" ".join, people)}


@lru_cache(maxsize=1)
def _type_i_titles(latest_revision: object) -> frozenset[str]:
    """A submission, an amendment and a change of type each add a revision, so nothing else can change these."""
    revisions = Revision.objects.filter(request__type=Type.NON_NOTIFIABLE).exclude(number=None)
    names = revisions.order_by().values_list(KT("content__title"), "request__former_reference")
    return frozenset(name for title, former in names for name in (title, *_telling([former])))


def withheld(value: Value) -> Value:
    """The same data, fit to show. Any text that somebody typed goes through here on its way to the public."""
    if not value:
        return value
    named = _not_public(redaction.mentioned(confidential_names(), value))
    return cast(Value, redaction.scrubbed(value, [*names_of(hidden_in(value)), *named]))


def _not_public(names: list[str]) -> list[str]:
    """A name that a public request or a party also carries gives nothing away."""
    public = _public_names() if names else set()
    return [name for name in names if redaction.words_of(name) not in public]


@remembered
def _public_names() -> set[tuple[str, ...]]:
    names = (*requests().order_by().values_list("title", flat=True), *Party.objects.values_list("name", flat=True))
    return set(map(redaction.words_of, names))
