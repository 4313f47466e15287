"""What has been published lately. The home page and the Atom feed show this."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from django.urls import reverse

from accounts import clock
from core.wording import in_words
from rfc.affected_zones import AffectedZones
from rfc.choices import State
from transparency.public import consultations, plans, publications, register, zones
from transparency.public.withholding import Data, requests
from transparency.public.zones import Zones

MOST = 50


@dataclass(frozen=True)
class Item:
    key: str  # never changes, so that a feed reader shows it once
    day: date
    topic: str
    title: str
    what: str
    path: str
    where: AffectedZones | None = None
    when: str = ""
    why: str = ""
    caveat: str = ""

    @property
    def paragraphs(self) -> list[str]:
        """What changes, where and when, and only then the reasons."""
        labelled = (("Where", self.where and f"{self.where}."), ("When", self.when), ("Why", self.why))
        return list(filter(None, [self.what, self.caveat, *(f"{label}: {text}" for label, text in labelled if text)]))


def latest(count: int = MOST, chosen: Zones = ()) -> list[Item]:
    """If zones are `chosen`, only the news that affects them, and no general report or document."""
    found = [*_measures(chosen), *_consultations(count, chosen), *_incidents(count, chosen), *_register(count, chosen)]
    found += [] if chosen else [*_publications(), *_plans()]
    return sorted(found, key=lambda item: item.day, reverse=True)[:count]


def _register(count: int, chosen: Zones) -> Iterator[Item]:
    reports = zones.within(register.brief_reports(), chosen, "decision__request").order_by("-created_at", "-pk")
    decisions, listed = register.decision_lines(reports[:count]), zones.within(requests(), chosen)
    live = listed.filter(register.in_status(str(State.IMPLEMENTED.label))).order_by("-implemented_on")
    decided = requests().filter(reference__in=[each["reference"] for each in decisions]).order_by()
    groups = [list(decided), list(live[:count]), list(listed[:count])]
    summaries = {each["reference"]: each for each in register.summaries({rfc for group in groups for rfc in group})}

    for decision in decisions:
        each, path = summaries[decision["reference"]], decision["report"]
        head = (path, decision["published_on"], "Decision", f"{decision['label']}: {decision['title']}")
        yield Item(*head, each["what"], path, each["where"], each["when"], decision["reasons"], decision["caveat"])
    for each in (summaries[rfc.reference] for rfc in groups[1]):
        yield _on_request(each, f"{each['path']}#live", each["go_live"], "Now live")
    for each in (summaries[rfc.reference] for rfc in groups[2]):
        yield _on_request(each, each["path"], each["issued_on"], "New request")


def _on_request(each: Data, key: str, day: date, topic: str) -> Item:
    why = each["description"] if each["description"] != each["what"] else ""
    return Item(key, day, topic, each["title"], each["what"], each["path"], each["where"], each["when"], why)


def _measures(chosen: Zones) -> Iterator[Item]:
    for measure in plans.measures(chosen):
        what = " ".join(f"{each}." for each in measure["what"])
        for notice in measure["notices"]:
            key, title = f"{measure['path']}#{notice['id']}", f"{measure['title']}: {notice['words']}"
            head = (key, clock.day_of(notice["announced_at"]), "Corrective measure", title)
            yield Item(*head, what, measure["path"], measure["where"], measure["when"], notice["text"])


def _consultations(count: int, chosen: Zones) -> Iterator[Item]:
    for each in consultations.latest(count, chosen):
        path, title, where = each["path"], each["title"], each["where"]
        when = f"Respond by {in_words(each['respond_by'])}."
        yield Item(path, each["opened_on"], "Consultation", title, each["question"], path, where, when)
        if day := each["concluded_on"]:
            yield Item(f"{path}#outcome", day, "Consultation outcome", title, each["conclusion"], path, where)


def _incidents(count: int, chosen: Zones) -> Iterator[Item]:
    listed = publications.listed_incidents(chosen).order_by("-listed_on", "-day", "-pk")
    for each in publications.incident_lines(listed[:count]):
        head, when = (
            (each["path"], each["listed_on"], "Incident", each["title"]),
            f"Delivery day {in_words(each['day'])}.",
        )
        yield Item(*head, each["description"], each["path"], each["where"] or None, when, each["cause"])


def _publications() -> Iterator[Item]:
    for each in publications.final_editions():
        topic = "Report" if each["edition"] == 1 else "Updated report"
        yield Item(each["path"], each["published_on"], topic, each["title"], each["summary"], each["path"])
    for document in publications.documents():
        for each in (version for version in document["versions"] if version["file"]):
            title, text = f"{document['title']}, version {each['number']}", each["changes"] or document["summary"]
            yield Item(each["file"], each["published_on"], "Document", title, text, document["path"])


def _plans() -> Iterator[Item]:
    for each in plans.roadmap_headings():
        yield Item(each["path"], each["agreed_on"], "Roadmap", each["title"], each["introduction"], each["path"])
    for each in plans.programme_headings():
        yield Item(each["path"], each["agreed_on"], "Research", each["title"], each["targets"], each["path"])
    for each in plans.workshops():
        path, title = reverse("public-roadmap"), f"Roadmap workshop on {in_words(each['day'])}"
        yield Item(f"{path}#{each['id']}-{each['day']}", each["announced_on"], "Workshop", title, each["venue"], path)
