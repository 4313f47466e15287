"""The report on a corrective measure, and its update after the end, Art. 12(13)."""

from accounts.models import User
from core.wording import counted, duration, in_words
from corrective import reading
from corrective.models import Measure, Stage
from corrective.services import reporting
from harness.rules.verdict import rise
from transparency.models import Publication, ReportEdition
from transparency.plain_words import engine_in_words
from transparency.public.withholding import Data, withheld
from transparency.reports.parts import MADE_UP, Chapter, Kind, table
from voting.report import Block


def _measure(publication: Publication) -> Measure:
    return Measure.objects.whole().get(request=publication.request)


def _chapters(publication: Publication) -> list[Chapter]:
    measure = reading.of_measure(_measure(publication))
    reasons = [Block(text=measure["cause"]), *_evidence(measure["evidence"]), *[MADE_UP] * measure["made_up"]]
    future = "The measures planned to address the problems that caused it. Needed once it has ended."
    return [
        Chapter("measure", "The measure", "Optional: what it means for traders.", [Block(facts=_facts(measure))]),
        Chapter(
            "reasons", "Why it was applied", "The reasons. Give no party's usage or limit.", reasons, required=True
        ),
        Chapter(
            "future",
            "What is planned next",
            future,
            required=measure["state"] == Stage.ENDED and bool(measure["report"]),
        ),
    ]


def _facts(measure: Data) -> list[list[str]]:
    facts = [
        ["What it does", "\n".join(f"{each}." for each in measure["what"])],
        ["Kind", "\n".join(f"{each['words']} (Art. {each['article']})" for each in measure["kinds"])],
        ["Request", f"{measure['reference']}, from {measure['originator']}"],
        ["State", measure["state_words"]],
    ]
    days = {
        "Accepted on": measure["accepted_on"],
        "First day": measure["starts_on"],
        "Last day" if measure["end_announced"] else "Last day, at the latest": measure["last_day"],
        "Extended by a proposal of": measure["amendment_submitted_on"],
    }
    return facts + [[label, in_words(day)] for label, day in days.items() if day]


def _evidence(evidence: Data | None) -> list[Block]:
    if not evidence:
        return []
    rises = {
        "Without the measure": evidence["without_percent"],
        "With the measure": evidence["with_percent"],
        "The most that the thresholds allow": evidence["allowed_percent"],
    }
    columns = ["Scenario", f"Change in the {evidence['rise_in']}"]
    rows = [[label, rise(percent)] for label, percent in rises.items() if percent is not None]
    if evidence["with_seconds"]:
        times = {"Without the measure": evidence["without_seconds"], "With the measure": evidence["with_seconds"]}
        columns.append("Mean projected time")
        rows = [[label, change, duration(times[label]) if label in times else ""] for label, change in rows]
    rank = "was" if evidence["least_restrictive"] else "was not"
    method = (
        f"Tested on {engine_in_words(evidence['engine_version'])}. {evidence['sessions'].rstrip('.')}. Of "
        f"{counted(evidence['measures_tried'], 'measure')} tried, this {rank} the least restrictive that worked."
        + (" The result was marginal." if evidence["marginal"] else "")
        + (f" A measure works if {evidence['works_if']}. {evidence['grounds']}" if evidence["works_if"] else "")
    )
    return [table(columns, rows, "The evidence"), Block(text=method)]


def _obstacle(publication: Publication) -> str:
    if not reading.shown().filter(request=publication.request).exists():
        return "This measure is no longer public."
    begun = _measure(publication).stage in (Stage.IN_FORCE, Stage.ENDED)
    return "" if begun else "The report can be published once the measure has begun."


def _record(actor: User, edition: ReportEdition) -> None:
    """The first edition is the report, and the first after the measure's end is its update."""
    measure, texts = _measure(edition.publication), withheld(edition.publication.texts)
    if reporting.record_report.allows(actor, measure):
        reporting.record_report(actor, measure, reasons=texts["reasons"], path=edition.get_absolute_url())
    measure.refresh_from_db()
    if texts.get("future") and reporting.record_update.allows(actor, measure):
        reporting.record_update(actor, measure, future_measures=texts["future"], path=edition.get_absolute_url())


KIND = Kind(
    "12(13)", "Which temporary limit was applied and why, and what is planned next.", _chapters, _obstacle, _record
)
