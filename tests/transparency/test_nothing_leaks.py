"""Marked text goes into all that must stay inside, and then everything that is open is read."""

import gzip
import json
from datetime import date

from accounts.models import User
from assessment.market_data import streams
from assessment.market_data.models import DataSet
from assessment.monitoring import breaches
from assessment.studies.impact import study_impact
from assessment.studies.scalability import study_scalability
from rfc.services import originators, review
from rfc.zone_names import EUROPE
from roadmap.services import workshops
from roadmap.studies.forecast import run_forecast
from tests.assessment import trading
from tests.corrective.trouble import Trouble
from tests.roadmap import helpers as roadmap
from tests.sessions import store
from tests.transparency import helpers
from tests.transparency.crawler import Crawl, open_routes
from tests.world import in_days, session_bytes
from transparency.models import Publication
from transparency.services import library, responses
from transparency.services.decisions import publish
from transparency.services.measures import publish_measure_report
from voting.services.consulting import open_consultation

MARK, CONTROL = "Zqmark", "Zqcontrol"
HIDDEN_ZONES = [f"{MARK}-{name}" for name in ("draft", "hidden", "moved")]
PARTY_USAGE = 918_273_645
TEXTS = ("description", "technical_requirement", "anticipated_usage", "other_effects", "affected_areas")
BY_ZONE = [
    "/public/zones/",
    "/public/requests/",
    "/public/feed.atom",
    "/public/calendar.ics",
    "/api/v1/public/requests/",
]


def marked(title, **more):
    return {"title": f"{MARK} {title}"} | dict.fromkeys(TEXTS, MARK) | more


def new_zone(name):
    """A zone that only one request names."""
    return [{"op": "split_zone", "zone": "NORD", "new_zone": name, "share": 0.5, "capacity": 100}]


def import_marked_order_book(world):
    content = session_bytes(date(2026, 3, 1))
    session = json.loads(gzip.decompress(content) if content[:1] != b"{" else content)
    for block in session["blocks"]:
        block.update({name: MARK + block[name] for name in ("id", "parent") if block.get(name)})
    store(world.secretariat, json.dumps(session).encode(), file_name=f"{MARK}.json", name="day_ahead", made_up=True)


def publish_marked_trading(world):
    days = [trading.stream_bytes(date(2026, 3, day)).replace(b'"O', f'"{MARK}'.encode()) for day in (1, 2)]
    assert all(day.count(MARK.encode()) > 100 for day in days)
    data_set = store(world.secretariat, *days, file_name=MARK, name="streams", algorithm="continuous")
    streams.publish_prices(world.secretariat, data_set)
    trading.replay_days()


def fill(world, time_machine):
    """Gives every public page something to show. Returns the requests that must not be known of."""
    secretariat = world.secretariat
    for person in User.objects.all():
        User.objects.filter(pk=person.pk).update(
            username=f"{MARK}{person.pk}", first_name=MARK, last_name="Person", email=f"{MARK}@example.org"
        )
    import_marked_order_book(world)
    draft = world.draft(**marked("draft", operations=new_zone(HIDDEN_ZONES[0])))
    hidden = world.checked(**marked("router swap", type="I", operations=new_zone(HIDDEN_ZONES[1])))
    world.decide(world.own_ballot(hidden))
    # What a careless author might paste into any public text.
    text = f"{CONTROL}. See {str(draft).lower()}, {hidden.reference}, the {hidden.title.upper()} and {MARK} Person."

    leaving = world.checked(**marked("was public"))
    staying = world.checked(title=CONTROL, description=text, affected_areas=text)
    world.submitted(go_live="2029-09-01", operations=new_zone(f"{CONTROL} zone"))
    moved_out = world.submitted(**marked("new zone", go_live="2029-09-01", operations=new_zone(HIDDEN_ZONES[2])))
    originators.comment(world.staff, staying, text=MARK)
    world.assessed(staying.window, {leaving: 61})
    publish(secretariat, world.decide(world.ballot(staying.window)))

    planned = roadmap.entered(world, **marked("was planned", go_live="2028-09-01") | roadmap.REDUCED)
    consulted = world.submitted(go_live="2029-02-01")
    roadmap.entered(world, needs=[planned], go_live="2028-10-01", description=text)
    data_set = DataSet.objects.get()
    for study in (run_forecast, study_impact, study_scalability):
        roadmap.finish(study(secretariat, data_set=data_set), lambda trial: 110)
    roadmap.edition(world)
    researched = roadmap.admitted(world, **marked("was research"))
    roadmap.programme(world, researched, roadmap.admitted(world), expected_impact=text)
    workshops.announce(secretariat, day=in_days(90), venue=text[:200], details=text)

    trouble = Trouble(world, time_machine)
    measure = trouble.in_force()
    trouble.uses("2026-03-01", "blocks", {world.nemo: PARTY_USAGE})
    breaches.record_step(secretariat, measure.search.breach, point="b", text=MARK)
    publish_measure_report(secretariat, measure, reasons=text)

    helpers.incident(world, listed=True, title=text[:200], cause=text)
    helpers.incident(world, title=MARK, day=date(2027, 1, 1))
    for kind, year in (("monitoring", 2026), ("incidents", 2026), ("scalability", 2027), ("research", 2027)):
        helpers.published(world, helpers.started(world, kind, year), text)
    helpers.written(world, helpers.started(world, "monitoring", 2027), MARK)
    version = helpers.version(world, helpers.document(world, title=text[:200], summary=text), name=f"{MARK}.txt")
    library.consult_on_version(secretariat, version, question=text, respond_by=in_days(9))
    open_consultation(secretariat, consulted, preliminary_decision=text, respond_by=in_days(9))
    key = f"{consulted.reference}-1"
    helpers.respond(key, MARK, organisation=MARK, may_be_published=True)
    response = helpers.respond(key, f"{MARK}!", email=f"{MARK}@example.org", may_be_published=True)
    responses.publish_response(secretariat, response, public_text=text)

    for rfc in (leaving, moved_out, planned, researched):
        if rfc is planned:
            rfc.refresh_from_db()
            world.amend(rfc, **roadmap.THE_REST)
        review.recategorise(secretariat, rfc, type="I", reason=MARK, go_live=in_days(20))
    publish_marked_trading(world)
    return [draft, hidden, leaving, moved_out, planned, researched]


def test_nothing_marked_reaches_any_open_route(world, time_machine):
    secret = [rfc.reference for rfc in fill(world, time_machine)]
    # The requests name NORD or all zones, so FR shows all that any other of Europe's zones does.
    alike = [f"/public/zones/{zone.slug}/" for zone in EUROPE.values() if zone.code not in ("NORD", "FR")]
    crawl = Crawl("/", skipping=alike)
    crawl.guess(
        {
            "reference": secret,
            "key": [f"{reference}-1" for reference in secret],
            "slug": [*Publication.objects.values_list("slug", flat=True), *HIDDEN_ZONES],
            "pk": [1, 2],
        }
    )
    crawl.follow(
        f"/api/v1/public/requests/{world.client().get('/api/v1/public/requests/').json()['results'][0]['reference']}/"
    )

    # A new public route fails here until `fill` gives it something to show, and a public page links to it.
    assert {route for route, *_ in open_routes() if "public" in route} - crawl.routes == set()
    echoes = {path for path in crawl.pages if any(reference in path for reference in secret)}
    assert set(crawl.naming(MARK, str(PARTY_USAGE), *secret)) == set()
    assert (
        len({crawl.pages[path] for path in echoes if path.startswith("/public/requests/") and path.count("/") == 4})
        == 1
    )

    # The crawl would have seen it: it finds the public control text in every format.
    seen = crawl.naming(CONTROL)
    for ending in ("/pdf/", ".csv", ".xlsx", ".atom", ".ics", "/api/v1/public/requests/", "/public/roadmap/"):
        assert any(path.endswith(ending) for path in seen), ending
    for start in ("/public/zones/zqcontrol-zone/", "/public/feed.atom?zone=", "/public/calendar.ics?zone="):
        assert any(path.startswith(start) for path in seen), start

    # A zone that only hidden requests name answers as one that never existed.
    for path in ("/public/zones/{}/", *(f"{each}?zone={{}}" for each in BY_ZONE)):
        answers = [(name, world.client().get(path.format(name))) for name in ("Atlantis", *HIDDEN_ZONES)]
        assert len({(each.status_code, each.text.replace(name, "")) for name, each in answers}) == 1, path
    for query in (MARK, *HIDDEN_ZONES, "router", *secret, secret[1][4:]):
        assert world.client().get("/api/v1/public/requests/", {"q": query}).json()["count"] == 0
