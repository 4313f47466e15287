"""What must be published about a measure, and by when."""

from core.duties import Duty
from corrective.models import Announcement, Measure
from corrective.rules import dates


def of_measure(measure: Measure) -> list[Duty]:
    """None until it is announced. While it is extended, nothing is due about its end."""
    if not measure.starts_on:
        return []
    announced = {each.of: each.announced_on for each in measure.announcements.all()}
    reported, updated = (each.published_on if each else None for each in (measure.report, measure.update))
    start = announced[Announcement.Of.START]
    found = [
        Duty("start", "Notice of the start", "12(12)", dates.announce_by(measure.starts_on), start),
        Duty("report", "Report", "12(13)", dates.report_by(measure.starts_on), reported),
    ]
    if measure.last_day:
        end = announced[Announcement.Of.END] if measure.end_announced else None
        found += [
            Duty("end", "Notice of the end", "12(12)", dates.announce_by(measure.last_day), end),
            Duty("update", "Update of the report", "12(13)", dates.update_by(measure.last_day), updated),
        ]
    return found
