"""What the scene of the routes lacks for every template to be drawn."""

from datetime import timedelta

from accounts import clock
from assessment.impact.effects import simulating
from assessment.impact.models import Measurement, Simulation
from assessment.market_data import data_sets
from assessment.monitoring.models import Breach
from assessment.studies.scalability import study_scalability
from assessment.studies.usage_range import study_usage_range
from corrective.models import Search
from roadmap.studies.forecast import run_forecast
from tests.assessment.market_data import test_uploads as uploads
from tests.assessment.market_data.test_session_view import ALL_FEATURES, cleared
from tests.assessment.production import correct, report
from tests.coupling.markets import document
from tests.coupling.reserves.cases import border
from tests.roadmap.helpers import finish
from tests.transparency.helpers import production
from tests.voting.meetings import scene as meetings
from tests.world import BUG_FIX, fresh, in_days
from transparency.services.decisions import publish
from voting.services import consulting, escalating

LONG = "Verylongword" * 12


def paths(world):
    production(world, {str(in_days(-days)): 600 + days for days in range(1, 60)})
    rows = [
        Search.objects.get().study,
        *_requests(world),
        *_studies(world),
        *meetings.other_states(world, LONG),
        cleared(world, document(**border(in_b=70))),
        cleared(world, ALL_FEATURES, "All features"),
    ]
    rows += [uploads.checked(world, files) for files in (uploads.MARKET, {"spoiled.json": b"{"})]
    rows += _corrections(world)
    return [row if isinstance(row, str) else row.get_absolute_url() for row in rows] + [
        "/monitoring/?algorithm=continuous",
        "/search/?q=e",
        f"/search/?q={LONG}&kind=request",
        "/notices/?q=e&since=soon",
    ]


def _requests(world):
    """Production was over its limit on the stored day, so only a change that saves work can pass."""
    decided = world.checked(go_live=in_days(1200), title=LONG, description=LONG)
    world.assessed(decided.window, {decided: -20})
    world.decide(world.ballot(decided.window))
    decided = fresh(decided)
    publish(world.secretariat, decided)
    escalating.challenge(world.voters[1], decided, grounds=LONG)
    consulted = world.checked(go_live=in_days(1400))
    world.amend(consulted, title="Amended")
    consulting.open_consultation(
        world.secretariat, fresh(consulted), preliminary_decision="No.", respond_by=in_days(30)
    )
    light, heavy = world.checked(go_live=in_days(1600)), world.checked(go_live=in_days(1600), title=LONG)
    earlier = list(Simulation.objects.values_list("pk", flat=True))
    negative = world.assessed(light.window, {light: -20, heavy: 90})
    for simulation in Simulation.objects.exclude(pk__in=earlier):
        simulating.SIMULATING.attempt(simulation.pk)
    world.own_ballot(world.submitted(**BUG_FIX | {"go_live": in_days(30)}))
    public = f"/public/requests/{decided.reference}/"
    others = [
        f"/assessments/{negative.pk}/effects/",
        *(f"/assessments/{negative.pk}/?tab={tab}" for tab in ("performance", "effects", "reliability", "method")),
        public,
        f"{public}reports/1/",
        f"/requests/{consulted.reference}/revisions/",
    ]
    return [decided, consulted, negative, light.window, f"/windows/{light.window.pk}/do/open-ballot/", *others]


def _studies(world):
    for start in (study_scalability, study_usage_range, run_forecast):
        yield finish(start(world.secretariat, data_set=world.data_set()), lambda trial: 120)
    yield finish(study_scalability(world.secretariat, data_set=world.data_set("intraday")), lambda trial: 120)
    running = world.start(world.checked(go_live=in_days(1800)).window)
    yield from (running, f"/assessments/{running.pk}/runs/")


def _corrections(world):
    """Last, since it leaves work waiting for so long that the home page warns of it."""
    session = world.data_set("intraday").sessions.get()
    data_sets.withdraw_session(world.secretariat, session, reason=LONG)
    report(world, [5_000], last=in_days(-70))
    correct(world, in_days(-70), 500)
    Measurement.objects.filter(state="waiting").update(touched_at=clock.now() - timedelta(minutes=5))
    run = Measurement.objects.filter(state="done").last()
    return [session, Breach.objects.latest("pk"), f"/runs/{run.pk}/inputs/", "/monitoring/", "/"]
