import uuid
from datetime import date
from decimal import Decimal
from typing import Any, ClassVar, NamedTuple

from django.conf import settings
from django.contrib.auth import models as auth
from django.core import signing
from django.core.exceptions import PermissionDenied
from django.db import models, transaction
from django.urls import reverse
from django.utils.crypto import salted_hmac

from accounts import clock
from accounts.dated import ALWAYS, value_on


class Algorithm(models.TextChoices):
    """Each has its own windows, electorate and thresholds."""

    DAY_AHEAD = "day_ahead", "Day-ahead"
    INTRADAY = "intraday", "Intraday"


class Market(models.TextChoices):
    """The three algorithms of Art. 1(1). Each is assessed and monitored on its own data."""

    DAY_AHEAD = "day_ahead", "Day-ahead"
    INTRADAY = "intraday", "Intraday auction"
    CONTINUOUS = "continuous", "Continuous trading"


def timeframe_of(market: str) -> str:
    """The `Algorithm` whose windows, electorate and settings govern this market."""
    return Algorithm.INTRADAY.value if market == Market.CONTINUOUS else market


class AppendOnlyQuerySet(models.QuerySet[Any]):
    def update(self, **kwargs: Any) -> int:
        raise TypeError(f"{self.model.__name__} is part of the record, and is never edited")

    def delete(self) -> tuple[int, dict[str, int]]:
        raise TypeError(f"{self.model.__name__} is part of the record, and is never deleted")


class AppendOnly(models.Model):
    created_at = models.DateTimeField(default=clock.now, editable=False)

    objects: ClassVar[models.Manager[Any]] = AppendOnlyQuerySet.as_manager()

    class Meta:
        abstract = True
        ordering = ["pk"]

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise TypeError(f"{type(self).__name__} is part of the record, and is never edited")
        super().save(*args, **kwargs)

    def delete(self, *args: Any, **kwargs: Any) -> tuple[int, dict[str, int]]:
        raise TypeError(f"{type(self).__name__} is part of the record, and is never deleted")


class Figures(NamedTuple):
    population: int
    consumption: Decimal


class MemberState(models.Model):
    """Its fields hold the figures before any revision. `present` and `figures_on` apply the revisions."""

    name = models.CharField(max_length=100, unique=True)
    population = models.PositiveIntegerField(help_text="Weighs the State's vote in a qualified majority.")
    consumption = models.DecimalField(
        "consumption (TWh a year)", max_digits=8, decimal_places=2, help_text="Weighs its share of common costs."
    )

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("parties")

    @property
    def dated_figures(self) -> dict[date, Figures]:
        revised = {each.starts_on: Figures(each.population, each.consumption) for each in self.revisions.all()}
        return {ALWAYS: Figures(self.population, self.consumption)} | revised

    def figures_on(self, day: date) -> Figures:
        return value_on(day, self.dated_figures, Figures(self.population, self.consumption))

    @property
    def present(self) -> Figures:
        return self.figures_on(clock.today())


class StateRevision(models.Model):
    state = models.ForeignKey(MemberState, models.CASCADE, related_name="revisions")
    starts_on = models.DateField()
    population = models.PositiveIntegerField()
    consumption = models.DecimalField(max_digits=8, decimal_places=2)

    class Meta:
        ordering = ["starts_on"]
        constraints = [models.UniqueConstraint(name="one_state_revision_a_day", fields=["state", "starts_on"])]

    def __str__(self) -> str:
        return f"{self.state} from {self.starts_on}"


class Party(models.Model):
    class Kind(models.TextChoices):
        NEMO = "nemo", "NEMO"
        TSO = "tso", "TSO"
        BOTH = "both", "NEMO and TSO"
        REGULATOR = "regulator", "Regulator"

    NEMO_KINDS = (Kind.NEMO, Kind.BOTH)

    name = models.CharField(max_length=100, unique=True)
    kind = models.CharField(max_length=20, choices=Kind)
    joins_on = models.DateField(null=True, blank=True, help_text="The first day on which it votes and bears costs.")
    leaves_on = models.DateField(null=True, blank=True, help_text="The first day on which it no longer does.")

    class Meta:
        ordering = ["name"]
        verbose_name_plural = "parties"

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("parties")

    @property
    def colleges(self) -> list[str]:
        """The colleges in which this party may vote."""
        return [kind.value for kind in (self.Kind.NEMO, self.Kind.TSO) if self.kind in (kind, self.Kind.BOTH)]

    def takes_part_on(self, day: date) -> bool:
        return (self.joins_on or date.min) <= day < (self.leaves_on or date.max)


class Role(models.TextChoices):
    STAFF = "staff", "Staff of a NEMO or TSO"
    VOTER = "voter", "Voting member of the decision body"
    SECRETARIAT = "secretariat", "Secretariat"
    REGULATOR = "regulator", "Regulator"


class UserManager(auth.UserManager["User"]):
    def create_superuser(self, *args: Any, **fields: Any) -> "User":
        """The first account, from which all others are made."""
        return super().create_superuser(*args, **{"role": Role.SECRETARIAT} | fields)


class User(auth.AbstractUser):
    role = models.CharField(max_length=20, choices=Role)
    party = models.ForeignKey(Party, models.PROTECT, null=True, blank=True, related_name="people")
    sessions_ended = models.PositiveIntegerField(db_default=0, default=0, editable=False)

    objects: ClassVar[UserManager] = UserManager()

    class Meta:
        ordering = ["username"]
        constraints = [
            models.CheckConstraint(
                name="only_the_secretariat_has_no_party",
                condition=models.Q(role=Role.SECRETARIAT, party=None)
                | (~models.Q(role=Role.SECRETARIAT) & models.Q(party__isnull=False)),
                violation_error_message="The secretariat belongs to no party, and everyone else to one.",
            )
        ]

    def __str__(self) -> str:
        return self.get_full_name() or self.username

    def save(self, *args: Any, **kwargs: Any) -> None:
        """Django and allauth save the whole row as they read it, which could give back rights just taken away."""
        with transaction.atomic():
            if self.pk and not kwargs.get("update_fields"):
                stored = User.objects.select_for_update().filter(pk=self.pk).first()
                if stored and stored.sessions_ended > self.sessions_ended:
                    raise PermissionDenied("Your session has just ended. Sign in again.")
            super().save(*args, **kwargs)

    def get_absolute_url(self) -> str:
        return reverse("person", args=[self.pk])

    def _get_session_auth_hash(self, secret: str | None = None) -> str:
        """A session holds this, so raising `sessions_ended` ends them all, as a new password does."""
        of_password: str = super()._get_session_auth_hash(secret)  # type: ignore[misc]
        if not self.sessions_ended:
            return of_password
        return salted_hmac("session", f"{of_password}{self.sessions_ended}", secret, algorithm="sha256").hexdigest()

    @property
    def has_second_factor(self) -> bool:
        return bool(self.authenticator_set.filter(type="totp").exists())  # type: ignore[attr-defined]

    @property
    def needs_second_factor(self) -> bool:
        return settings.PRODUCTION and (self.is_voter or self.is_secretariat)

    @property
    def is_secretariat(self) -> bool:
        return self.role == Role.SECRETARIAT

    @property
    def is_voter(self) -> bool:
        return self.role == Role.VOTER

    @property
    def may_originate(self) -> bool:
        return self.role in (Role.STAFF, Role.VOTER)

    @property
    def oversees(self) -> bool:
        """Only these see order books: NEMOs compete, so their staff see indicators and totals."""
        return self.role in (Role.SECRETARIAT, Role.REGULATOR)

    @property
    def body(self) -> str:
        return self.party.name if self.party else "Secretariat"


class Event(AppendOnly):
    """One entry of the audit trail. `core.audit` words it."""

    code = models.CharField(max_length=60)
    data = models.JSONField(default=dict)
    subject = models.CharField(max_length=80, db_index=True)
    actor = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    body = models.CharField(max_length=100, help_text="Whom the actor acted for at the time.")
    previous = models.CharField(max_length=64, help_text="The digest of the event before it.")
    digest = models.CharField(max_length=64, db_index=True, help_text="See `accounts.chain`.")

    def __str__(self) -> str:
        return f"{self.code} on {self.subject}"


class PolicyVersion(AppendOnly):
    """One version of a figure that the regulation leaves to contracts. `core.policies` reads it."""

    name = models.CharField(max_length=40)
    algorithm = models.CharField(max_length=20, choices=Algorithm)
    version = models.PositiveIntegerField()
    starts_on = models.DateField()
    values = models.JSONField()

    class Meta(AppendOnly.Meta):
        constraints = [models.UniqueConstraint(name="one_policy_version", fields=["name", "algorithm", "version"])]

    def __str__(self) -> str:
        return f"{self.name}, version {self.version}"

    def get_absolute_url(self) -> str:
        return reverse("policies")


class Notice(models.Model):
    """Shown in the app, and waiting here until it has been mailed."""

    user = models.ForeignKey(User, models.CASCADE, related_name="notices")
    key = models.CharField(max_length=200, help_text="A person gets one notice for each key.")
    text = models.TextField()
    path = models.CharField(max_length=200)
    calendar = models.TextField(blank=True, default="", db_default="", help_text="An invitation that its mail carries.")
    created_at = models.DateTimeField(default=clock.now)
    read_at = models.DateTimeField(null=True)
    mailed_at = models.DateTimeField(null=True, db_index=True)
    mailing_since = models.DateTimeField(null=True, help_text="A worker's claim on mailing it, which lapses.")

    class Meta:
        ordering = ["-pk"]
        constraints = [models.UniqueConstraint(name="each_notice_once", fields=["user", "key"])]
        indexes = [
            models.Index(name="notices_in_order", fields=["user", "-id"]),
            models.Index(name="unread_notices", fields=["user"], condition=models.Q(read_at=None)),
        ]

    def __str__(self) -> str:
        return self.text


class ForgottenPassword(models.Model):
    """Someone asked for a link to be sent to this address, which need not be an account's. Kept until it is mailed."""

    email = models.EmailField()
    created_at = models.DateTimeField(default=clock.now)
    mailed_at = models.DateTimeField(null=True)
    mailing_since = models.DateTimeField(null=True, help_text="A worker's claim on mailing it, which lapses.")

    def __str__(self) -> str:
        return self.email


class Invitation(models.Model):
    """Kept until it is accepted or withdrawn. Its link is signed, so the database alone does not give it away."""

    key = models.UUIDField(default=uuid.uuid4, unique=True, editable=False)
    email = models.EmailField()
    role = models.CharField(max_length=20, choices=Role)
    party = models.ForeignKey(Party, models.PROTECT, null=True, blank=True, related_name="+")
    first_name = models.CharField(max_length=150, blank=True, default="", db_default="")
    last_name = models.CharField(max_length=150, blank=True, default="", db_default="")
    invited_by = models.ForeignKey(
        User, models.PROTECT, null=True, related_name="invitations_sent", help_text="None for the server's command."
    )
    expires_on = models.DateField(help_text="The last day on which it works.")
    mailed_at = models.DateTimeField(null=True)
    mailing_since = models.DateTimeField(null=True, help_text="A worker's claim on mailing it, which lapses.")

    class Meta:
        ordering = ["email"]

    def __str__(self) -> str:
        return self.email

    def get_absolute_url(self) -> str:
        return reverse("people")

    @staticmethod
    def signer() -> signing.Signer:
        return signing.Signer(salt="invitation", sep=".")

    @property
    def link(self) -> str:
        return settings.SITE_URL + reverse("invitation", args=[self.signer().sign(self.key.hex)])

    @property
    def expired(self) -> bool:
        return self.expires_on < clock.today()

    @property
    def body(self) -> str:
        return self.party.name if self.party else "Secretariat"


class Scope(models.TextChoices):
    """How much of its owner's rights an API token has. Each includes those before it."""

    READ = "read", "Read only"
    IMPORT = "import", "Read, and import data"
    WORK = "work", "All but votes, their weights and accounts"
    ALL = "all", "All that you can do"

    def includes(self, other: "Scope") -> bool:
        return Scope.values.index(self) >= Scope.values.index(other)


class Token(models.Model):
    """A secret that stands for its user. Only its hash is kept."""

    class Use(models.TextChoices):
        API = "api", "REST API: lets a program act as you"
        CALENDAR = "calendar", "Calendar feed: reads your deadlines"

    user = models.ForeignKey(User, models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=100, help_text="So that you know later what uses it.")
    use = models.CharField(max_length=20, choices=Use, default=Use.API)
    scope = models.CharField(max_length=20, choices=Scope, default=Scope.ALL)
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(default=clock.now)
    expires_on = models.DateField(null=True, help_text="The last day on which it works.")
    last_used_on = models.DateField(null=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("account")

    @property
    def expired(self) -> bool:
        return self.expires_on is not None and self.expires_on < clock.today()


class CacheEntry(models.Model):
    """The table of Django's database cache, as a model so that `migrate` makes it.

    It counts failed sign-ins and remembers used codes. In the database, it holds for every web process, and while
    the broker is down.
    """

    cache_key = models.CharField(max_length=255, primary_key=True)
    value = models.TextField()
    expires = models.DateTimeField(db_index=True)

    def __str__(self) -> str:
        return self.cache_key


class FormerName(AppendOnly):
    """The name that a party or a person had until this row was created."""

    subject = models.CharField(max_length=80, help_text="As the audit trail names it.")
    name = models.CharField(max_length=301)

    def __str__(self) -> str:
        return self.name
