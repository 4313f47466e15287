"""Good values for a form, found from the form itself: only a good form with one bad value gets far."""

from datetime import date
from html.parser import HTMLParser

from django import forms
from django.utils.choices import flatten_choices

from assessment.impact.models import Measurement
from core.imports import forms as import_forms
from rfc.forms.tables import HalvesForm
from rfc.register.importer import REGISTER
from tests.core.test_operator import png
from tests.rfc.supplying import HALVES
from tests.voting.meetings.helpers import pdf
from tests.world import PASSWORD, in_days, session_bytes
from voting.meetings.forms import PaperForm
from voting.parties.workbook.importing import PARTIES

BY_NAME = {"password": PASSWORD, "username": "someone", "version": "made-up/2"}
STORED_DAY = {"figures": "productionday", "first_day": "2026-03-01", "auction": None}
MEETING_TIMES = {"starts": "09:30", "ends": "16:00"}
MAPPINGS = {"sheets": ["Legend="], "columns": ["Ref=Reference"], "words": ["State:Sent in=Submitted"]}
FIXED = STORED_DAY | MEETING_TIMES | MAPPINGS

IMPORTERS = {importer.kind: importer for importer in (PARTIES, REGISTER)}
PEOPLE = b"Email,Party,Role\nsomeone@example.org,NEMO One,Voter\n"
REQUESTS = (
    b"Ref,Title,Originator,Algorithm,Type,Status,Received,Go-live\n"
    b"CR-9,More blocks,NEMO One,Intraday,III,Submitted,2027-02-01,2040-03-15\n"
)


def fill(form, dice, wholly=True):
    """As the page shows it, with its empty fields filled in. Other dice give other choices."""
    values = {}
    for bound in form:
        shown = bound.value()
        if shown not in (None, "", [], False) and (wholly or dice.random() < 0.7):
            values[bound.html_name] = _as_sent(shown)
        elif bound.field.required or wholly or dice.random() < 0.5:
            values[bound.html_name] = _made_up(bound.name, bound.field, dice)
    return {name: value for name, value in (values | _particular_to(form)).items() if value is not None}


def _particular_to(form):
    """The values that its fields alone do not tell."""
    match form:
        case HalvesForm():
            return {"file": ("halves.csv", HALVES)}
        case PaperForm():
            return {"file": ("paper.pdf", pdf("Made up"))}
        case REGISTER.upload_form():
            return {"file": ("register.csv", REQUESTS)}
        case PARTIES.upload_form():
            return {"file": ("people.csv", PEOPLE)}
        case import_forms.ConfirmForm():
            return {"preview_code": IMPORTERS[form.subject.kind].preview(form.subject).code}
    return {}


def _as_sent(value):
    if isinstance(value, list | tuple):
        return [_as_sent(each) for each in value]
    return "true" if value is True else value.isoformat() if isinstance(value, date) else str(value)


def _made_up(name, field, dice):
    if name in FIXED:
        return FIXED[name]
    if isinstance(field, forms.FileField):
        return FILES.get(name, lambda: ("notes.txt", b"Made up."))()
    if hasattr(field.widget, "choices"):
        choices = [str(value) for value, _ in flatten_choices(field.widget.choices) if str(value)]
        many = isinstance(field, forms.MultipleChoiceField | forms.ModelMultipleChoiceField)
        return choices[: dice.choice([2, None])] if many else dice.choice(choices or [None])
    if isinstance(field, forms.BooleanField):
        return "true"
    if isinstance(field, forms.DateField):
        return in_days(dice.choice([0, 20, 60, 200, 400])).isoformat()
    if isinstance(field, forms.IntegerField):
        return str(max(field.min_value or 0, min(field.max_value or 10, dice.choice([1, 10]))))
    return "someone@example.org" if isinstance(field, forms.EmailField) else BY_NAME.get(name, "Made up")


def _session():
    return "day.json", session_bytes(date(2026, 3, 2))


def _times():
    return "times.csv", f"run,before,after\n{Measurement.objects.filter(state='held').first().pk},10,11\n".encode()


FILES = {"files": _session, "times": _times, "logo": lambda: ("logo.png", png())}


def bounds_of(field):
    """The extremes that it takes."""
    return [str(each) for each in (getattr(field, f"{end}_value", None) for end in ("min", "max")) if each is not None]


class Page(HTMLParser):
    """Its forms, each as a method, an address and values; and the addresses that it links to."""

    def __init__(self, html):
        super().__init__()
        self.forms, self.links, self._values, self._select = [], [], {}, ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        given = {name: value or "" for name, value in attributes}
        name, value = given.get("name"), given.get("value")
        self.links += [given[each] for each in ("href", "hx-get") if each in given]
        if tag == "form":
            self._values = {}
            self.forms.append((given.get("method", "get").upper(), given.get("action", ""), self._values))
        elif tag == "select":
            self._select = name
        elif tag == "option" and value:
            self._values.setdefault(self._select, value)
        elif tag in ("input", "textarea", "button") and name and name != "csrfmiddlewaretoken":
            typical = {"date": in_days(400).isoformat(), "email": "someone@example.org", "password": PASSWORD}
            typical |= {"checkbox": "on", "number": "1"}
            self._values.setdefault(name, value or typical.get(given.get("type"), BY_NAME.get(name, "Made up")))
