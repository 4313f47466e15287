"""Every list and dashboard, and who asks for it."""

from dataclasses import dataclass

from accounts import clock
from accounts.models import User
from accounts.services.tokens import create_token
from assessment.impact.models import Assessment
from assessment.market_data.models import DataSet
from rfc.models import Request, Window
from transparency.tables import TABLES
from voting.models import Ballot

ROLES = {"secretariat": "secretariat", "staff": "staff-0", "voter": "voter-0", "regulator": "regulator"}

LISTS = {
    "secretariat": """
        / /?page=2 /notices/ /requests/ /requests/?page=30 /requests/?state=submitted /requests/?q=border /windows/
        /windows/{past_window}/ /windows/{open_window}/ /ballots/ /ballots/{ballot}/ /assessments/{assessment}/runs/
        /roadmap/ /research/ /monitoring/ /monitoring/usage/blocks/ /studies/ /engines/ /corrective-measures/
        /market-data/ /market-data/{data_set}/ /parties/ /people/ /settings/ /publishing/ /publishing/reports/
        /publishing/incidents/ /publishing/consultations/ /publishing/documents/
        /api/v1/requests/ /api/v1/runs/ /api/v1/windows/?page_size=10 /api/v1/assessments/?page_size=10
        /api/v1/studies/?page_size=10 /api/v1/ballots/?page_size=10
        /api/v1/runs/?trial__assessment={assessment} /api/v1/notices/ /api/v1/roadmap-entries/ /api/v1/programmes/
        /api/v1/roadmap-editions/ /api/v1/corrective-measures/ /api/v1/corrective-searches/ /api/v1/breaches/
        /api/v1/monitoring/ /api/v1/publishing/incidents/ /api/v1/publishing/responses/
    """,
    "staff": "/ /requests/ /notices/ /ballots/ /api/v1/runs/",
    "voter": "/ /ballots/ /ballots/{ballot}/",
    "regulator": "/ /ballots/",
    "public": """
        / /public/requests/ /public/requests/?status=Live /public/requests/?q=border /public/calendar/
        /public/roadmap/ /public/research/ /public/measures/ /public/performance/ /public/incidents/
        /public/consultations/ /public/reports/ /public/library/ /public/feed.atom
    """,
    "prometheus": "/metrics",
}
# These give all that there is in one answer, or a page of bulky rows that the smaller site may not fill.
WHOLE = {
    "secretariat": """
        /requests/export.xlsx /publishing/calendar/{year}.csv /api/v1/publishing/duties/ /api/v1/steps/
        /calendar/{feed}.ics /api/v1/windows/ /api/v1/assessments/ /api/v1/studies/ /api/v1/ballots/
    """,
    "public": "/public/data/requests.csv /public/data/decisions.csv /public/calendar.ics",
}
SINGLE = {"staff": "/requests/new/ /requests/{request}/", "public": "/public/requests/{request}/"}
API_TABLES = [f"/api/v1/public/{name}/" for name in TABLES]


@dataclass(frozen=True)
class Route:
    group: str
    role: str
    name: str  # the same at every size
    path: str


def routes() -> list[Route]:
    secretariat = User.objects.get(username="secretariat")
    regular = Window.objects.filter(ad_hoc=False)
    waiting = Request.objects.filter(state="submitted", window__ad_hoc=False, checked=False).first()
    ids = {
        "past_window": regular.filter(ends_on__lt=clock.today(), assessments__isnull=False).last().pk,
        "open_window": waiting.window_id,
        "request": waiting.reference,
        "ballot": Ballot.objects.filter(state="open").exclude(assessment=None).first().pk,
        "assessment": Assessment.objects.exclude(window=None).first().pk,
        "data_set": DataSet.objects.first().pk,
        "year": clock.today().year,
        "feed": create_token(secretariat, name="Calendar", use="calendar"),
    }
    lists = LISTS | {"public": " ".join([LISTS["public"], *API_TABLES])}
    return [
        Route(group, role, name, name.format(**ids))
        for group, by_role in (("list", lists), ("whole", WHOLE), ("single", SINGLE))
        for role, names in by_role.items()
        for name in names.split()
    ]
