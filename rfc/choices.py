"""The regulation's lists."""

from django.db import models

from rfc.rules.priority import NATURES


class Type(models.TextChoices):
    """Art. 14(3)."""

    NON_NOTIFIABLE = "I", "Type I: non-notifiable"
    FAST_TRACK = "II", "Type II: fast-track"
    STANDARD = "III", "Type III: standard"
    RESEARCH = "IV", "Type IV: research and development"


class Purpose(models.TextChoices):
    """Art. 14(1)."""

    COMPLIANCE = "compliance", "Comply with a legal or regulatory requirement"
    BUG_FIX = "bug_fix", "Fix a bug or an incomplete requirement"
    CORRECTIVE_MEASURE = "corrective_measure", "Apply a corrective measure"
    PERFORMANCE = "performance", "Change the algorithm's performance"
    REQUIREMENT = "requirement", "Add, remove or change a product or requirement"
    RELEASE = "release", "Introduce a new release of the algorithm"
    TOPOLOGY = "topology", "Change the topology: borders, lines, areas or hubs"
    CONFIGURATION = "configuration", "Change numerical tolerances or heuristics"
    HARDWARE = "hardware", "Update hardware"


class LegalBasis(models.TextChoices):
    """Art. 14(2)."""

    ALGORITHM_REQUIREMENTS = "algorithm_requirements", "It is among the day-ahead or intraday algorithm requirements"
    SCALABILITY = "scalability", "It scales the coupling to all eligible bidding zones"
    DAY_AHEAD_PRODUCTS = "day_ahead_products", "It concerns single-period orders or simple block orders"
    INTRADAY_PRODUCTS = "intraday_products", "It concerns continuous or mandatory intraday products"


class CostCategory(models.TextChoices):
    """CACM Art. 80(2)."""

    COMMON = "common", "Common: all NEMOs and TSOs"
    REGIONAL = "regional", "Regional: those of one region"
    NATIONAL = "national", "National: those of one State"


NATURE_CHOICES = [(nature, f"It {words}") for nature, words in NATURES.items()]


class State(models.TextChoices):
    DRAFT = "draft", "Draft"
    INCOMPLETE = "incomplete", "Incomplete"
    SUBMITTED = "submitted", "Submitted"
    NEEDS_DEVELOPMENT = "needs_development", "Needs development"
    IN_DEVELOPMENT = "in_development", "In development"
    VOTING = "voting", "On a ballot"
    AMENDMENT_REQUESTED = "amendment_requested", "Amendment requested"
    ACCEPTED = "accepted", "Accepted"
    IMPLEMENTED = "implemented", "Live"
    IN_RESEARCH = "in_research", "Admitted to research"
    REJECTED = "rejected", "Rejected"
    WITHDRAWN = "withdrawn", "Withdrawn"


# Submitted and undecided, with no ballot under way: it can still be amended and moved.
MOVABLE = (State.INCOMPLETE, State.SUBMITTED, State.NEEDS_DEVELOPMENT, State.IN_DEVELOPMENT, State.AMENDMENT_REQUESTED)
UNDECIDED = (*MOVABLE, State.VOTING)

# Art. 19(2), for those that were taken outside Changegate.
DECISIONS = {"accepted": "Accepted", "rejected": "Rejected", "postponed": "Postponed", "amended": "To be amended"}


class Development(models.TextChoices):
    """Art. 17(13)."""

    NONE = "", "Not needed"
    NEEDED = "needed", "Needed"
    STARTED = "started", "Started"
    DONE = "done", "Completed"


class Roadmap(models.TextChoices):
    """Art. 10(5)."""

    NONE = "", "Not entered"
    ENTERED = "entered", "Entered"
    LATE = "late", "Entered, and not complete in time"


class CommonTo(models.TextChoices):
    """Art. 15(6)."""

    NEMOS = "nemo", "all NEMOs"
    TSOS = "tso", "all TSOs"
    ALL = "all", "all NEMOs and all TSOs"


class CheckItem(models.TextChoices):
    """Art. 17(3). Its point (d) is the impact assessment, and (e) the need for development."""

    PURPOSE_AND_TYPE = "a", "(a) The purpose and the type are right"
    PARTIES = "b", "(b) The originator and the impacted parties are known"
    PRIORITY = "c", "(c) The criteria for priority are right"
    WINDOW = "f", "(f) The go-live window and the timeline are right"
    OBJECTIVES = "g", "(g) It fulfils the objectives of Art. 3 of the CACM Regulation"
