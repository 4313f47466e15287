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
        /publishing/incidents/ /publishing/consultations/ /publishing/documents/ /publishing/calendar/{year}/
        /search/?q=border /search/?q=France /api/v1/search/?q=border /requests/?sort=title /notices/?q=ballot
        /ballots/?q=border /meetings/
        /api/v1/requests/ /api/v1/runs/ /api/v1/windows/ /api/v1/assessments/ /api/v1/studies/ /api/v1/ballots/
        /api/v1/runs/?trial__assessment={assessment} /api/v1/notices/ /api/v1/roadmap-entries/ /api/v1/programmes/
        /api/v1/roadmap-editions/ /api/v1/corrective-measures/ /api/v1/corrective-searches/ /api/v1/breaches/
        /api/v1/monitoring/ /api/v1/monitoring/usage/blocks/ /api/v1/publishing/incidents/ /api/v1/publishing/responses/
        /api/v1/publishing/reports/ /api/v1/publishing/documents/ /api/v1/settings/ /api/v1/parties/ /api/v1/people/
        /api/v1/states/ /api/v1/arbitrators/ /api/v1/engines/ /api/v1/tables/ /api/v1/uploads/ /api/v1/data-sets/
        /api/v1/production-days/ /api/v1/trading-days/ /api/v1/party-usage/ /api/v1/published-prices/ /api/v1/workshops/
    """,
    "staff": "/ /requests/ /notices/ /ballots/ /api/v1/runs/",
    "voter": "/ /ballots/ /ballots/{ballot}/",
    "regulator": "/ /ballots/",
    "public": """
        / /public/requests/ /public/requests/?status=Live /public/requests/?q=border /public/calendar/
        /public/roadmap/ /public/research/ /public/measures/ /public/performance/ /public/performance/day-ahead/
        /public/incidents/ /public/consultations/ /public/reports/ /public/library/ /public/feed.atom /public/intraday/
        /public/projections/ /public/data/ /api/v1/public/projections/summary/
        /public/zones/ /public/zones/de-lu/ /public/requests/?zone=FR /public/requests/?q=france
        /public/calendar/?zone=FR /public/roadmap/?zone=FR /public/feed.atom?zone=FR
    """,
    "prometheus": "/metrics",
}
# These routes are not paged: each returns all its rows in one response.
WHOLE = {
    "secretariat": """
        /requests/export.xlsx /api/v1/exports/requests/ /publishing/calendar/{year}.csv /api/v1/publishing/duties/
        /api/v1/steps/ /calendar/{feed}.ics
    """,
    "public": "/public/data/requests.csv /public/data/decisions.csv /public/calendar.ics",
}
SINGLE = {
    "secretariat": """
        /requests/{request}/ /api/v1/requests/{request}/ /assessments/{assessment}/ /api/v1/assessments/{assessment}/
        /api/v1/windows/{open_window}/ /api/v1/ballots/{ballot}/
    """,
    "staff": "/requests/new/ /requests/{request}/",
    "public": "/public/requests/{request}/",
}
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
