"""What has been published lately. The home page and the Atom feed show this."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from django.urls import reverse

from accounts import clock
from core.wording import in_words
from rfc.choices import State
from transparency.public import consultations, plans, publications, register
from transparency.public.withholding import requests

MOST = 50


@dataclass(frozen=True)
class Item:
    key: str  # never changes, so that a feed reader shows it once
    day: date
    topic: str
    title: str
    text: str
    path: str


def latest(count: int = MOST) -> list[Item]:
    found = [*_measures(), *_consultations(count), *_publications(count), *_plans(), *_register(count)]
    return sorted(found, key=lambda item: item.day, reverse=True)[:count]


def _register(count: int) -> Iterator[Item]:
    for each in register.decision_lines(register.brief_reports().order_by("-created_at", "-pk")[:count]):
        title, text = f"{each['label']}: {each['title']}", f"{each['caveat']} {each['reasons']}".strip()
        yield Item(each["report"], each["published_on"], "Decision", title, text, each["report"])
    live = requests().filter(register.in_status(str(State.IMPLEMENTED.label))).order_by("-implemented_on")
    for each in register.brief_entries(live[:count]):
        yield Item(
            f"{each['path']}#live", each["go_live"], "Now live", each["title"], each["description"], each["path"]
        )
    for each in register.brief_entries(requests()[:count]):
        yield Item(each["path"], each["issued_on"], "New request", each["title"], each["description"], each["path"])


def _measures() -> Iterator[Item]:
    for measure in plans.measures():
        for notice in measure["notices"]:
            key, title = f"{measure['path']}#{notice['id']}", f"{measure['title']}: {notice['words']}"
            day = clock.day_of(notice["announced_at"])
            yield Item(key, day, "Corrective measure", title, notice["text"], measure["path"])


def _consultations(count: int) -> Iterator[Item]:
    for each in consultations.latest(count):
        path, text = each["path"], f"Respond by {in_words(each['respond_by'])}. {each['question']}"
        yield Item(path, each["opened_on"], "Consultation", each["title"], text, path)
        if day := each["concluded_on"]:
            yield Item(f"{path}#outcome", day, "Consultation outcome", each["title"], each["conclusion"], path)


def _publications(count: int) -> Iterator[Item]:
    for each in publications.final_editions():
        topic = "Report" if each["edition"] == 1 else "Updated report"
        yield Item(each["path"], each["published_on"], topic, each["title"], each["summary"], each["path"])
    for document in publications.documents():
        for each in (version for version in document["versions"] if version["file"]):
            title, text = f"{document['title']}, version {each['number']}", each["changes"] or document["summary"]
            yield Item(each["file"], each["published_on"], "Document", title, text, document["path"])
    listed = publications.listed_incidents().order_by("-listed_on", "-day", "-pk")
    for each in publications.incident_lines(listed[:count]):
        yield Item(each["path"], each["listed_on"], "Incident", each["title"], each["description"], each["path"])


def _plans() -> Iterator[Item]:
    for each in plans.roadmap_headings():
        yield Item(each["path"], each["agreed_on"], "Roadmap", each["title"], each["introduction"], each["path"])
    for each in plans.programme_headings():
        yield Item(each["path"], each["agreed_on"], "Research", each["title"], each["targets"], each["path"])
    for each in plans.workshops():
        path, title = reverse("public-roadmap"), f"Roadmap workshop on {in_words(each['day'])}"
        yield Item(f"{path}#{each['id']}-{each['day']}", each["announced_on"], "Workshop", title, each["venue"], path)
