"""The breaches of a year, in a monitoring report (Art. 8(3)(d))."""

from assessment.monitoring.models import Breach
from core.wording import in_words
from transparency.reports.parts import table
from voting.report import Block

PROMPT = "The reasons for each case, and the remedies used or suggested (Art. 8(3)(d)). Give no party's usage."


def cases(market: str, year: int, made_up: bool) -> Block:
    """What was written on a breach is left out: it was for the regulators, and may give a party's usage."""
    found = Breach.objects.during(year).filter(algorithm=market, made_up__in=[False, made_up])
    rows = [
        [each.get_kind_display(), in_words(each.began_on), in_words(each.closed_on) if each.closed_on else "Still open"]
        for each in found.order_by("began_on")
    ]
    return table(["Case", "From", "Closed on"], rows) if rows else Block(text="No breach is on record.")
