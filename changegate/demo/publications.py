"""Made-up incidents, documents, responses and report texts. The reports' figures come from the demo's own data."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, timedelta
from typing import Any

from django.core.files.uploadedfile import SimpleUploadedFile

from accounts import clock
from accounts.models import Algorithm, User
from changegate.demo.requests import INTRADAY_BLOCKS
from rfc.models import Request
from transparency.models import Document, DocumentVersion, Publication
from transparency.public import consultations
from transparency.reports import drafting
from transparency.services import incidents, library, reporting, responses
from voting import report
from voting.models import Consultation
from voting.services import consulting
from voting.services.consulting import open_consultation

FEWER_BLOCKS = INTRADAY_BLOCKS | {
    "title": "A lower limit on each trader's blocks in the intraday auctions",
    "description": "Lowers the number of block orders that one trader may submit, so that results come sooner.",
    "operations": [{"op": "scale_usage", "product": "blocks", "factor": 0.8}],
}
# Each is placed this many days into last year, or this many days ago if negative.
INCIDENTS: dict[int, dict[str, Any]] = {
    72: {
        "title": "Capacities arrived late from one region",
        "description": "A grid operator's capacities came 25 minutes late. They were sent by the back-up channel, and "
        "the results were published 18 minutes after the usual time.",
        "procedure": "backup",
        "minutes": 18,
        "cause": "A certificate on the usual channel had expired.",
        "remedy": "Certificates are now renewed automatically, with a warning a month ahead.",
    },
    205: {
        "algorithm": "intraday",
        "title": "Continuous trading halted for a restart",
        "description": "Trading across borders stopped while the matching system was moved to its second site.",
        "procedure": "backup",
        "minutes": 42,
        "cause": "A disk array failed at the first site.",
        "remedy": "The array was replaced, and the move between sites is now rehearsed each quarter.",
    },
    290: {
        "title": "Two zones decoupled after an order book was lost",
        "description": "One exchange could not deliver its orders by the deadline. Its two zones were cleared apart, "
        "and their border capacity was sold by shadow auction.",
        "procedure": "partial_fallback",
        "areas": "SARD and SICI",
        "minutes": 65,
        "cause": "A software update at the exchange rejected orders with a new field.",
        "remedy": "Exchanges' updates are now tried in the joint test system first.",
    },
    -9: {
        "title": "Results confirmed late",
        "description": "One party's check of the results timed out, and it confirmed them by telephone.",
        "procedure": "backup",
        "minutes": 11,
    },
}
# Each kind's title, and what its example says.
DOCUMENTS = {
    "day_ahead": (
        "How the day-ahead auction is cleared",
        "The orders, the grid model, and how prices and flows follow.",
    ),
    "continuous": ("How continuous trading is matched", "The shared order book, priority, and routing across borders."),
    "intraday_auction": ("How intraday auctions are cleared", "What differs from the day-ahead auction."),
    "contract": ("Operating agreement", "The parts that concern the market: roles, voting and the sharing of costs."),
    "operational": ("Daily operating procedure", "The timetable of a normal day, from capacities to final prices."),
    "change_control": ("Change control procedure", "How a request is submitted, tested, ranked and decided."),
    "monitoring": ("Monitoring procedure", "The indicators that are recorded each day, and their thresholds."),
    "fallback": ("Fallback procedure", "When markets are decoupled, and how capacity is then sold."),
    "backup": ("Back-up procedure", "The other ways to exchange data when the usual ones fail."),
}
RESPONSES = (
    ("Example Traders' Association", "We support this, and ask for three months' notice so that members can adapt."),
    ("Example Wind Producer", "Please publish the test results for windy days apart, since those matter most to us."),
    ("", "A confidential response, which only the secretariat and the regulators can read."),
)
NO_DATA = "The figures for this chapter were not on record here when this edition was published."
# By kind, then by chapter. A chapter that needs words and has none here gets `NO_DATA`.
TEXTS = {
    "monitoring": {
        "summary": "This made-up report shows how fast the auctions were solved, month by month, and how much each "
        "kind of order was used.",
        "usage": "Production's own counts of the orders that cleared are not part of this example.",
        "cases": "The slow days had far more block orders than usual. A faster search is being researched.",
        "fora": "The stakeholder forum discussed these figures, and asked that the growth of block orders be watched.",
    },
    "incidents": {"summary": "This made-up report gives each incident of the year, with its cause and its remedy."},
    "scalability": {
        "summary": "This made-up report estimates whether the algorithm will stay fast enough as trading grows.",
        "usage": "The usage range had not been studied when this edition was published.",
        "outlook": "Where the estimate falls short, the research programme and the roadmap's order are the remedies.",
    },
    "research": {
        "summary": "This made-up report gives the state of research on the algorithm, and what is planned next.",
        "status": "Work concentrated on shortening the time to a first solution.",
        "plans": "The work on a faster first solution continues, with about the same workload and budget.",
    },
}


@contextmanager
def _on(day: date) -> Iterator[None]:
    with clock.pretend(min(clock.now(), clock.end_of(day) - timedelta(hours=14))):
        yield


class Publisher:
    def __init__(self, secretariat: User) -> None:
        self.secretariat, self.today = secretariat, clock.today()

    def fill(self, to_consult_on: Request) -> None:
        self._incidents()
        self._library()
        self._yearly_reports()
        respond_by = self.today + timedelta(days=25)
        decision = "The decision body means to accept it. As it changes how traders bid, it first asks for their views."
        open_consultation(self.secretariat, to_consult_on, preliminary_decision=decision, respond_by=respond_by)
        self._respond(f"{to_consult_on.reference}-1")

    def _incidents(self) -> None:
        for offset, details in INCIDENTS.items():
            if offset < 0:  # it has no remedy yet, so it would hold up last year's report
                day = max(self.today + timedelta(offset), date(self.today.year, 1, 1))
            else:
                day = date(self.today.year - 1, 1, 1) + timedelta(offset)
            given: dict[str, Any] = {
                "algorithm": Algorithm.DAY_AHEAD,
                "day": day,
                "remedy_applied": "remedy" in details,
            } | details
            with _on(day + timedelta(days=3)):
                incidents.save_incident(self.secretariat, listed=True, **given)

    def _library(self) -> None:
        began = self.today - timedelta(days=400)
        with _on(began):
            for kind, (title, summary) in DOCUMENTS.items():
                self._version(library.save_document(self.secretariat, title=title, kind=kind, summary=summary), began)
        description = Document.objects.get(kind=Document.Kind.DAY_AHEAD)
        with _on(revised := self.today - timedelta(days=170)):
            self._version(description, revised, "Adds offshore zones.")
        with _on(self.today - timedelta(days=12)):
            draft = self._version(description, None, "Describes periods of 15 minutes.")
            question, until = (
                "Is the account of 15-minute periods clear enough to trade on?",
                self.today + timedelta(18),
            )
            self._respond(library.consult_on_version(self.secretariat, draft, question=question, respond_by=until).key)

    def _version(self, document: Document, applies_from: date | None, changes: str = "") -> DocumentVersion:
        sections = [
            report.Section("What the real one would cover", [report.Block(text=f"{document.summary} {changes}")])
        ]
        pdf = report.as_pdf(report.Document(document.title, "A made-up example, with no legal force.", sections))
        file = SimpleUploadedFile("example.pdf", pdf)
        return library.publish_version(
            self.secretariat, document, file=file, applies_from=applies_from, changes=changes
        )

    def _yearly_reports(self) -> None:
        """Last year's, in time. This year's research is being consulted on."""
        last_year, in_time = self.today.year - 1, min(self.today, date(self.today.year, 6, 15))
        for algorithm in reversed(Algorithm.values):
            with _on(in_time - timedelta(days=40)):
                research = self._draft("research", algorithm, last_year)
                consultation = self._consult(research, days=28)
            with _on(in_time):
                outcome = "Respondents asked for more notice of changes. The roadmap now gives it."
                consulting.conclude(self.secretariat, consultation, outcome=outcome)
                for kind in ("research", "incidents", "scalability", "monitoring"):
                    reporting.publish_report(self.secretariat, self._draft(kind, algorithm, last_year))
        self._consult(self._draft("research", Algorithm.DAY_AHEAD, self.today.year), days=30)

    def add_studies(self) -> None:
        """New editions of last year's reports, once today's studies have ended."""
        for kind, reason in (
            ("scalability", "Adds the study of scalability."),
            ("monitoring", "Adds each product's impact."),
        ):
            publication = Publication.objects.get(kind=kind, algorithm=Algorithm.DAY_AHEAD, year=self.today.year - 1)
            reporting.begin_edition(self.secretariat, publication, reason=reason)
            reporting.publish_report(self.secretariat, self._write(publication))

    def _draft(self, kind: str, algorithm: str, year: int) -> Publication:
        return self._write(reporting.start_report(self.secretariat, kind=kind, algorithm=algorithm, year=year))

    def _write(self, publication: Publication) -> Publication:
        own, texts = TEXTS[publication.kind], {}
        for chapter in drafting.chapters(publication):
            has_figures = chapter.blocks or chapter.key in ("summary", "fora", "plans")
            texts[chapter.key] = (
                "" if not chapter.required else own.get(chapter.key, NO_DATA) if has_figures else NO_DATA
            )
        reporting.write(self.secretariat, publication, texts=texts)
        return publication

    def _consult(self, publication: Publication, days: int) -> Consultation:
        question, until = "Does the research address what matters most to you?", clock.today() + timedelta(days)
        consultation = reporting.consult(self.secretariat, publication, question=question, respond_by=until)
        self._respond(consultation.key)
        return consultation

    def _respond(self, key: str) -> None:
        found = consultations.find(key)
        assert found
        for organisation, text in RESPONSES:
            given: dict[str, Any] = {"text": text, "organisation": organisation, "may_be_published": bool(organisation)}
            response = responses.respond(found[0], address=key, **given)
            if organisation:
                responses.publish_response(
                    self.secretariat, response, public_text=text, public_organisation=response.organisation
                )
