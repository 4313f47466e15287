"""A request for change, as it now stands."""

import secrets
from datetime import date
from typing import TYPE_CHECKING, Any

from django.db import models
from django.urls import reverse

from accounts import clock
from accounts.models import Algorithm, Market, Party, User
from core.memo import Related, remembered
from core.search import SearchTextField
from coupling.changes.specification import Change
from coupling.files.change_reader import change_from_operations
from harness.kinds import kind_of
from rfc.affected_zones import AffectedZones, ZoneIndexField, from_index
from rfc.choices import UNDECIDED, CommonTo, CostCategory, Development, LegalBasis, Purpose, Roadmap, State, Type
from rfc.models.windows import Window
from rfc.rules.calendar import corrective_measure_dates
from rfc.rules.content import Content, Item, Path, missing, missing_after_import, path_of

if TYPE_CHECKING:
    from rfc.models.records import Revision


def new_reference() -> str:
    """Random, because gaps in a public series would count the type I requests."""
    return "RFC-" + "".join(secrets.choice("23456789BCDFGHJKMNPQRSTVWXZ") for _ in range(6))


def naming(*words: str) -> models.Q:
    """Requests whose operations have one of these words as a name or a value."""
    return models.Q(*(("operations__icontains", f'"{word}"') for word in words), _connector=models.Q.OR)


_MARKETS = tuple(Market.values)  # which Django would list anew for each request

SEARCHED = ("reference", "title", "description", "affected_areas")

# Few requests are of these kinds, and each kind has an index of its own.
ON_THE_ENGINE = naming("use_engine", "use_worker_pool", "set_parameter")
CREATING_ZONES = naming("new_zone", "into")
HELD_UP = models.Q(escalated=True) | models.Q(consulted_since__isnull=False)
HOLDING_UP = (*UNDECIDED, State.ACCEPTED)  # while its operations are not known


def prose(through: str = "") -> list[str]:
    """A request's long texts, for `defer`: no list shows them, and no rule of the procedure reads them."""
    return [
        through + each.name
        for each in Request._meta.fields
        if isinstance(each, models.TextField) and each.name in Request.CONTENT
    ]


class RequestQuerySet(models.QuerySet["Request"]):
    def in_brief(self) -> "RequestQuerySet":
        return self.select_related("originator", "window").defer(*prose())

    def visible_to(self, user: User) -> "RequestQuerySet":
        return self.filter(~models.Q(state=State.DRAFT) | models.Q(originator=user.party_id or 0, discarded=False))

    def touching(self, market: str) -> "RequestQuerySet":
        return self.filter(models.Q(markets=[], algorithm=market) | models.Q(markets__icontains=f'"{market}"'))

    def to_assess(self, window: Window) -> "RequestQuerySet":
        """The window's set of requests, Art. 16(3)."""
        return self.filter(window=window).in_a_set()

    def lacking_operations(self) -> "RequestQuerySet":
        """The imported ones that hold up assessments."""
        return self.filter(operations_pending=True, state__in=HOLDING_UP).exclude(type=Type.RESEARCH)

    def to_publish(self) -> "RequestQuerySet":
        return self.filter(held_back=True).exclude(type=Type.NON_NOTIFIABLE)

    def in_a_set(self) -> "RequestQuerySet":
        return self.filter(state__in=[State.SUBMITTED, State.VOTING]).exclude(development=Development.NEEDED)


class Request(models.Model):
    """A request for change. It holds its current content; each `Revision` holds an earlier one."""

    CONTENT = (
        "title",
        "algorithm",
        "markets",
        "type",
        "purposes",
        "description",
        "legal_basis",
        "binding_date",
        "regulator_instructed",
        "natures",
        "go_live",
        "technical_requirement",
        "operations",
        "anticipated_usage",
        "performance_impact",
        "other_effects",
        "risk_assessment",
        "affected_areas",
        "cost_category",
        "options_considered",
    )

    reference = models.CharField(max_length=20, unique=True, default=new_reference, editable=False)
    originator = models.ForeignKey(Party, models.PROTECT, related_name="requests")
    joined_by = models.ManyToManyField(Party, related_name="joined_requests")
    common_to = models.CharField(max_length=10, choices=CommonTo, blank=True)

    title = models.CharField(max_length=200, blank=True)
    algorithm = models.CharField(max_length=20, choices=Algorithm, default=Algorithm.DAY_AHEAD)
    markets = models.JSONField("algorithms that it touches", default=list, blank=True)
    type = models.CharField(max_length=3, choices=Type, blank=True)
    purposes = models.JSONField("purpose", default=list, blank=True)
    description = models.TextField("general description", blank=True)
    legal_basis = models.CharField("direct legal requirement", max_length=30, choices=LegalBasis, blank=True)
    binding_date = models.DateField("legally binding date", null=True, blank=True)
    regulator_instructed = models.BooleanField("instructed by a regulator despite an adverse impact", default=False)
    natures = models.JSONField("nature of the change", default=list, blank=True)
    go_live = models.DateField("expected go-live date", null=True, blank=True)
    technical_requirement = models.TextField(blank=True)
    operations = models.JSONField("change to the market", default=list, blank=True)
    anticipated_usage = models.TextField(blank=True)
    performance_impact = models.TextField("estimated impact on performance", blank=True)
    other_effects = models.TextField("effect on other processes or systems", blank=True)
    risk_assessment = models.TextField(blank=True)
    affected_areas = models.TextField("bidding zones, scheduling areas or hubs affected", blank=True)
    cost_category = models.CharField(max_length=10, choices=CostCategory, blank=True)
    options_considered = models.TextField("options considered, and their magnitude", blank=True)

    state = models.CharField(max_length=20, choices=State, default=State.DRAFT, db_index=True)
    version = models.PositiveIntegerField(default=0, help_text="Counts every save of the content, drafts included.")
    window = models.ForeignKey(Window, models.PROTECT, null=True, blank=True, related_name="requests")
    issued_at = models.DateTimeField(null=True, blank=True)
    complete_at = models.DateTimeField(null=True, blank=True)
    checked = models.BooleanField(default=False, help_text="The checks of Art. 17(3) hold for the present content.")
    development = models.CharField(max_length=10, choices=Development, blank=True)
    development_ready_by = models.DateField(null=True, blank=True)
    discarded = models.BooleanField(default=False, help_text="A draft that its party no longer wants.")
    implemented_on = models.DateField(null=True, blank=True)

    # For a request that is entered on the roadmap, the roadmap app writes these three.
    roadmap = models.CharField(max_length=10, choices=Roadmap, blank=True)
    on_roadmap = models.BooleanField(default=False)
    preliminary_positive = models.BooleanField(default=False)

    postponed_by_originator = models.BooleanField(default=False)
    postponed_from = models.DateField(
        null=True, blank=True, help_text="A go-live up to this day undoes its originator's postponements."
    )
    moved_to = models.PositiveIntegerField(null=True, blank=True)
    moved_because = models.TextField(blank=True)

    # For a request that was made outside Changegate.
    former_reference = models.CharField(max_length=60, blank=True)
    imported_on = models.DateField(null=True, blank=True, help_text="When a register last changed it.")
    operations_pending = models.BooleanField(default=False, help_text="Neither entered, nor declared to be none.")
    held_back = models.BooleanField(default=False, help_text="Not public until the secretariat publishes it.")

    # Written by the voting app.
    postponed_by_decision = models.BooleanField(default=False)
    accepted_on = models.DateField(null=True, blank=True)
    consulted_since = models.DateField(null=True, blank=True)
    days_consulted = models.PositiveIntegerField(default=0)
    escalated = models.BooleanField(default=False)

    # For a corrective measure, the corrective app writes these three.
    proven_operations = models.JSONField(default=list, blank=True, help_text="Shown to restore performance.")
    applies_from = models.DateField(null=True, blank=True, help_text="As publicly announced.")
    applies_until = models.DateField(null=True, blank=True, help_text="Its last day. None while it is extended.")

    zone_index = ZoneIndexField(blank=True, editable=False)
    search_text = SearchTextField(of=SEARCHED, blank=True, editable=False)

    objects = RequestQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]
        indexes = [
            models.Index(name="requests_to_count", fields=["state", "type", "originator", "discarded", "id"]),
            models.Index(name="requests_as_issued", fields=["-issued_at", "reference"]),
            models.Index(name="requests_as_gone_live", fields=["-implemented_on"]),
            models.Index(name="requests_on_the_engine", fields=["id"], condition=ON_THE_ENGINE),
            models.Index(name="requests_creating_zones", fields=["id"], condition=CREATING_ZONES),
            models.Index(
                name="requests_lacking_operations", fields=["state"], condition=models.Q(operations_pending=True)
            ),
            models.Index(name="requests_held_up", fields=["id"], condition=HELD_UP),
            models.Index(
                name="measures_as_they_end", fields=["applies_until"], condition=models.Q(applies_until__isnull=False)
            ),
        ]
        constraints = [
            models.CheckConstraint(
                name="only_a_draft_is_unissued",
                condition=models.Q(state=State.DRAFT, issued_at=None)
                | (~models.Q(state=State.DRAFT) & models.Q(issued_at__isnull=False)),
            ),
            models.CheckConstraint(
                name="a_request_under_way_has_a_go_live",
                condition=models.Q(go_live__isnull=False)
                | models.Q(state=State.DRAFT)
                | models.Q(imported_on__isnull=False, state__in=[State.IN_RESEARCH, State.REJECTED, State.WITHDRAWN]),
            ),
            models.UniqueConstraint(
                name="one_request_a_former_reference",
                fields=["former_reference"],
                condition=~models.Q(former_reference=""),
            ),
            models.CheckConstraint(
                name="a_legal_requirement_is_never_rejected",
                condition=~models.Q(state=State.REJECTED) | models.Q(legal_basis=""),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.reference}: {self.title or 'Untitled'}"

    def get_absolute_url(self) -> str:
        return reverse("request", args=[self.reference])

    @property
    def content(self) -> dict[str, Any]:
        """As JSON holds it."""
        return as_content({name: getattr(self, name) for name in self.CONTENT})

    @property
    def change(self) -> Change:
        return change_from_operations(self.operations)

    @property
    def zones(self) -> AffectedZones:
        """As it was last saved."""
        return from_index(self.zone_index)

    @property
    def touched(self) -> list[str]:
        return touched_by({"algorithm": self.algorithm, "markets": self.markets})

    def operations_in(self, market: str) -> list[dict[str, Any]]:
        return operations_in(market, {name: getattr(self, name) for name in ("algorithm", "markets", "operations")})

    def change_in(self, market: str) -> Change:
        return change_from_operations(self.operations_in(market))

    @property
    def path(self) -> Path:
        return path_of({"type": self.type, "purposes": self.purposes, "operations": self.operations})

    @property
    def is_corrective(self) -> bool:
        return Purpose.CORRECTIVE_MEASURE in self.purposes

    @property
    def is_proven(self) -> bool:
        """Art. 12(3). The evidence no longer counts once its operations are amended."""
        return bool(self.operations) and self.operations == self.proven_operations

    @property
    def awaits_notice(self) -> bool:
        """Whether it is a corrective measure that is not announced yet, or whose announced day is still to come."""
        return self.is_corrective and clock.today() < (self.applies_from or date.max)

    @property
    def has_lapsed(self) -> bool:
        """Whether it is a corrective measure that has ended. One that went live unannounced ends after eight months."""
        last_day = self.applies_until
        if self.is_corrective and self.implemented_on and not self.applies_from:
            last_day = corrective_measure_dates(self.implemented_on)[2]
        return last_day is not None and last_day < clock.today()

    @property
    def issued_on(self) -> date | None:
        return clock.day_of(self.issued_at) if self.issued_at else None

    @property
    def complete_on(self) -> date:
        """Today, for one that is still to be completed."""
        return clock.day_of(self.complete_at or clock.now())

    @property
    def has_instruction(self) -> bool:
        return bool(self.pk) and self.attachments.filter(is_instruction=True, removed=False).exists()

    @property
    def missing(self) -> list[Item]:
        if self.imported_on and self.complete_at:
            return missing_after_import(self.content)
        return missing(self.content, has_instruction=self.has_instruction)

    @property
    def holds_up(self) -> bool:
        """Whether assessments wait for its operations. Research goes live only through a request of its own."""
        return self.operations_pending and self.state in HOLDING_UP and self.type != Type.RESEARCH

    @property
    def missed_completion(self) -> bool:
        """Art. 16(5)."""
        return self.state == State.INCOMPLETE and self.window is not None and self.window.complete_by < clock.today()

    @property
    def developed_until(self) -> date | None:
        """The planned end of a development that is not complete yet."""
        return None if self.development == Development.DONE else self.development_ready_by

    @property
    def has_ended(self) -> bool:
        return self.state in (State.WITHDRAWN, State.REJECTED)

    @property
    def go_live_day(self) -> date | None:
        """The day that it went live, or else was announced for, or else is asked for."""
        return self.implemented_on or self.applies_from or self.go_live

    @property
    def misses_binding_date(self) -> bool:
        """Art. 19(2): a legal requirement, still to go live, whose date is too late."""
        if not (self.legal_basis and self.binding_date and self.go_live):
            return False
        return self.state in (*UNDECIDED, State.ACCEPTED) and self.go_live > self.binding_date

    @property
    def backers(self) -> list[Party]:
        return [self.originator, *self.joined_by.all()]

    @property
    def yet_to_join(self) -> list[Party]:
        """A common proposal is one once all those that it names have joined it."""
        colleges = {Party.Kind.NEMO, Party.Kind.TSO} if self.common_to == CommonTo.ALL else {self.common_to}
        backers = {self.originator_id, *(party.pk for party in self.joined_by.all())}
        named = [party for party in _parties() if colleges & set(party.colleges) and party.takes_part_on(clock.today())]
        return [party for party in named if party.pk not in backers]

    @property
    def needs_check(self) -> bool:
        """Art. 17(3), from which Art. 14(5) frees a bug fix."""
        return not self.checked and self.path != Path.BUG_FIX

    @property
    def numbered_revisions(self) -> models.QuerySet["Revision"]:
        """Those since submission. A draft's saves are its party's own."""
        return self.revisions.exclude(number=None)

    @property
    def latest_revision(self) -> "Revision":
        return self.revisions.get(version=self.version)


TO_ASSESS = Related("window", lambda: Request.objects.in_a_set().in_brief().order_by("pk"))


@remembered
def _parties() -> list[Party]:
    return list(Party.objects.all())


def as_content(values: dict[str, Any]) -> dict[str, Any]:
    return {name: value.isoformat() if isinstance(value, date) else value for name, value in values.items()}


def touched_by(content: Content) -> list[str]:
    """A request that names no market is for the auction of its own timeframe."""
    named = content.get("markets") or [content["algorithm"]]
    return [market for market in _MARKETS if market in named]


def operations_in(market: str, content: Content) -> list[dict[str, Any]]:
    """Those of a request that act on this market, as it stores them."""
    stored = content["operations"] if market in touched_by(content) else []
    operations = change_from_operations(stored).operations
    acting = kind_of(market).acting(operations)
    return [data for data, operation in zip(stored, operations, strict=True) if operation in acting]
