"""Short ways to an incident, a document, a report and a response, through the real services."""

from datetime import date

from django.core.files.uploadedfile import SimpleUploadedFile

from assessment.market_data.daily_figures import store_figures
from assessment.market_data.models import ProductionDay
from tests.world import fresh, in_days
from transparency.public import consultations
from transparency.reports import drafting
from transparency.services import incidents, library, reporting, responses
from voting.services import consulting

INCIDENT = {
    "algorithm": "day_ahead",
    "day": date(2026, 3, 1),
    "title": "Late results",
    "description": "They came late.",
    "procedure": "backup",
    "cause": "A disk failed.",
    "remedy": "A second disk.",
}


def incident(world, **details):
    return incidents.save_incident(world.secretariat, **INCIDENT | details)


def document(world, title="Fallback procedure", kind="fallback", summary="What to do."):
    return library.save_document(world.secretariat, title=title, kind=kind, summary=summary)


def version(world, of, content=b"Text.", name="file.txt", **more):
    details = {"applies_from": date(2027, 1, 1), "changes": "Clearer."} | more
    return library.publish_version(world.secretariat, of, file=SimpleUploadedFile(name, content), **details)


def production(world, seconds_by_day, made_up=True):
    rows = [
        {"day": date.fromisoformat(day), "auction": "", "first_solution_seconds": seconds, "mean_price": 50.0}
        for day, seconds in seconds_by_day.items()
    ]
    store_figures(world.secretariat, model=ProductionDay, rows=rows, made_up=made_up)


def started(world, kind, year=2026):
    return reporting.start_report(world.secretariat, kind=kind, algorithm="day_ahead", year=year)


def written(world, publication, text="Words."):
    reporting.write(world.secretariat, publication, texts={each.key: text for each in drafting.chapters(publication)})
    return publication


def published(world, publication, text="Words."):
    written(world, publication, text)
    if drafting.KINDS[publication.kind].consulted:
        consultation = reporting.consult(world.secretariat, publication, question=text, respond_by=in_days(9))
        consulting.conclude(world.secretariat, consultation, outcome=text, early=True)
    reporting.publish_report(world.secretariat, publication)
    return fresh(publication).editions.last()


def respond(key, text="My view.", address="192.0.2.1", **more):
    return responses.respond(consultations.find(key)[0], address=address, text=text, **more)


def tables_of(publication):
    """Every row and fact of the draft."""
    blocks = [block for section in drafting.document(publication, "").sections for block in section.blocks]
    return [line for block in blocks for line in (*block.rows, *block.facts)]
