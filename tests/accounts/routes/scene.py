"""One row of every kind that a path can name. What a party can own is NEMO One's."""

import gzip
import json
from datetime import date

from allauth.mfa.recovery_codes.internal.auth import RecoveryCodes
from allauth.mfa.totp.internal.auth import TOTP
from allauth.socialaccount.models import SocialAccount
from django.contrib.auth.tokens import default_token_generator
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils.http import urlsafe_base64_encode

from accounts.models import User
from accounts.services import invitations
from accounts.services.operator import set_operator
from accounts.services.tokens import create_token
from assessment.impact import starting
from assessment.impact.models import EngineVersion, Measurement
from assessment.impact.policies import DISCLOSURE, Disclosure
from assessment.market_data import data_sets, streams
from assessment.market_data.models import PartyUsage, ProductionDay, PublishedPrices, TradingDay, Upload
from harness import runs
from rfc.choices import CheckItem
from rfc.services import imported, review, writing
from roadmap.services import prototypes, workshops
from tests.assessment import trading
from tests.assessment.impact.inputs import inputs_of
from tests.assessment.impact.test_assessing import use
from tests.assessment.impact.test_verdicts import simulate
from tests.core.test_operator import png
from tests.corrective.trouble import Trouble
from tests.rfc import supplying
from tests.rfc.register import importing
from tests.roadmap import helpers as roadmap
from tests.sessions import store
from tests.transparency import helpers as publishing
from tests.transparency.test_trading import two_trades
from tests.voting.meetings import scene as meetings
from tests.world import BLOCKS, fresh, in_days, session_bytes
from transparency.models import Report
from transparency.services import library
from transparency.services.decisions import publish
from voting.parties.workbook.importing import PARTIES

# Planted text, and the only roles that any answer may show it to.
SECRETS = {
    "Zqdraft": {"staff", "voter"},
    "Zqorder": {"secretariat", "regulator"},
    "918273645": {"staff", "voter", "secretariat", "regulator"},  # NEMO One's usage
    "Zqtable": {"staff", "voter", "secretariat", "regulator"},
    "Zqformer": {"staff", "voter", "rival", "secretariat", "regulator"},
    "Zqheldback": {"staff", "voter", "rival", "secretariat", "regulator"},
    "Zqresponse": {"secretariat", "regulator"},
    meetings.PLANTED: {"voter", "secretariat", "regulator"},
    "zqinvited": {"secretariat"},
}


def build(world, time_machine):
    """Each name of the table, with what stands for it in a path."""
    rows = {}
    for part in (_market_data, _trading, _requests, _plans):
        rows |= part(world)
    rows |= _measures(world, time_machine) | _publications(world) | meetings.rows(world)
    rows |= _register(world) | _accounts(world)
    return {name: getattr(row, "pk", row) for name, row in rows.items()}


def _market_data(world):
    content = session_bytes(date(2026, 3, 1))
    book = json.loads(gzip.decompress(content) if content[:1] != b"{" else content)
    for block in book["blocks"]:
        block.update({name: f"Zqorder{block[name]}" for name in ("id", "parent") if block.get(name)})
    store(world.secretariat, json.dumps(book).encode(), name="day_ahead", made_up=True)
    session = world.data_set().sessions.get()
    _clear(session)
    data_sets.name_as_counting(world.secretariat, session.data_set)
    day = {"algorithm": "day_ahead", "day": session.delivery_day, "made_up": True}
    return {
        "data_set": session.data_set,
        "session": session,
        "prices": PublishedPrices.objects.create(zone="NORD", prices=[50] * 24, **day),
        "upload": Upload.objects.create(title="Zqorder.csv", algorithm="day_ahead", created_by=world.secretariat),
        "engine": EngineVersion.objects.create(algorithm="day_ahead", version="next/1", engine="production"),
    }


def _clear(session):
    result, _ = runs.result_file(session.content(), session.file_name, 5, 5)
    name = default_storage.save("results/scene.json.gz", ContentFile(gzip.compress(result)))
    session.clearings.create(state="done", file_name=name)


def _trading(world):
    data_set = two_trades(world)
    streams.publish_prices(world.secretariat, data_set)
    trading.replay_days()
    seconds = {f"{kind}_{percentile}_seconds": 0.1 for kind in ("order", "output") for percentile in (95, 995)}
    day = TradingDay.objects.create(algorithm="continuous", day=date(2026, 10, 25), made_up=True, **seconds)
    return {"stream": data_set.sessions.get(), "trading_day": day}


def _requests(world):
    table, own = supplying.upload(world.staff), supplying.upload(world.staff, supplying.lines(1), name="Zqdraft.csv")
    draft = world.draft(title="Zqdraft", operations=[BLOCKS, supplying.step(own)])
    rfc = world.submitted(operations=[BLOCKS, supplying.step(table)])
    for each, name in ((draft, "Zqdraft.txt"), (rfc, "notes.txt")):
        writing.attach(world.staff, each, file=SimpleUploadedFile(name, b"<script>alert(1)</script>"))
    review.check(world.secretariat, rfc, confirmed=CheckItem.values)
    use(world, DISCLOSURE, Disclosure(least_days=1))
    assessment = world.assessed(rfc.window)
    simulate()
    run = Measurement.objects.filter(trial__assessment=assessment).first()
    inputs_of(world, run)
    ballot = world.ballot(rfc.window)
    publish(world.secretariat, world.decide(ballot))
    trial = roadmap.finish(starting.try_request(world.staff, draft, data_set=world.data_set()), lambda trial: 110)
    return {
        "draft_table": own,
        "table": table,
        "halves": supplying.upload(world.secretariat, supplying.HALVES, "halves", "Zqorder.csv"),
        "draft": draft.reference,
        "draft_attachment": draft.attachments.get(),
        "trial": trial,
        "trial_run": Measurement.objects.filter(trial__assessment=trial).first(),
        "request": rfc.reference,
        "attachment": rfc.attachments.get(),
        "window": rfc.window,
        "assessment": assessment,
        "run": run,
        "ballot": ballot,
        "motion": ballot.motions.get(),
        "decision": rfc.decisions.get(),
        "edition": Report.objects.get(),
        "arbitrator": world.tribunal()[0],
    }


def _plans(world):
    entry = roadmap.entered(world, go_live="2028-10-01").roadmap_entry
    edition, programme = roadmap.edition(world), roadmap.programme(world, roadmap.admitted(world))
    prototypes.open_round(world.secretariat, programme)
    solution = programme.solutions.get()
    study = prototypes.compare(world.secretariat, solution, version="next/1", data_set=world.data_set())
    return {
        "entry": entry,
        "roadmap_edition": edition,
        "programme": programme,
        "solution": solution,
        "study": study,
        "comparison": roadmap.finish(study, lambda trial: 80).comparison,
        "workshop": workshops.announce(world.secretariat, day=in_days(90), venue="Online", details="All day."),
    }


def _measures(world, time_machine):
    trouble = Trouble(world, time_machine)
    measure = trouble.in_force()
    trouble.uses("2027-07-01", "blocks", {world.nemo: 918_273_645, world.rival: 11})
    return {
        "measure": measure,
        "measure_request": measure.request.reference,
        "search": measure.search,
        "breach": measure.search.breach,
        "production_day": ProductionDay.objects.first(),
        "usage": PartyUsage.objects.get(count=918_273_645),
    }


def _publications(world):
    publication = publishing.started(world, "research", 2027)
    issue = publishing.published(world, publication)
    version = publishing.version(world, publishing.document(world))
    consultation = library.consult_on_version(world.secretariat, version, question="Clear?", respond_by=in_days(9))
    return {
        "publication": publication.slug,
        "issue": issue,
        "incident": publishing.incident(world, listed=True),
        "document": version.document,
        "version": version,
        "consultation": consultation.key,
        "response": publishing.respond(consultation.key, "Zqresponse"),
    }


def _register(world):
    """The open one is far enough ahead to hold nothing up."""
    ended = importing.OPEN | {"Ref": "Zqformer-2", "Status": "Rejected", "Reasons": "Too costly."}
    waiting = importing.OPEN | {"Ref": "Zqformer-1", "Title": "Zqheldback", "Algorithm": "ID", "Go-live": "H1 2040"}
    importing.store(world, waiting, ended)
    imported.publish(world.secretariat, requests=[published := importing.found("Zqformer-2")])
    return {
        "imported": importing.found("Zqformer-1").reference,
        "published_import": published.reference,
        "register_import": importing.held(world, waiting | {"Type": "II"}, ended | {"Ref": "Zqformer-3"}),
    }


def _accounts(world):
    for person in User.objects.all():
        TOTP.activate(person, "A" * 32)
        RecoveryCodes.activate(person)
        SocialAccount.objects.create(user=person, provider="nemo", uid=person.pk)
    invitation = invitations.invite(world.secretariat, email="new@example.org", role="staff", party=world.nemo)
    invitations.invite(world.secretariat, email="zqinvited@example.org", role="secretariat")
    feed, forgetful = create_token(world.rival_staff, name="Feed", use="calendar"), fresh(world.voters[2])
    create_token(world.staff, name="Script", use="api")
    set_operator(world.secretariat, name="Office", contact="office@example.org", logo=png())
    people = b"Email,Party,Role\nzqinvited.too@example.org,,Secretariat\nstaff@example.org,NEMO One,Voter"
    return {
        "parties_import": PARTIES.receive(world.secretariat, name="people.csv", content=people),
        "state": world.state,
        "party": world.nemo,
        "person": world.staff,
        "token": world.staff.tokens.get(),
        "feed": feed,
        "invitation": invitation,
        "invitation_link": invitation.link.split("/")[-2],
        "uid": urlsafe_base64_encode(str(forgetful.pk).encode()),
        "password_link": default_token_generator.make_token(forgetful),
    }
