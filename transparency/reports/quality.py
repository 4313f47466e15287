"""The monitoring report's chapter on surplus and repeatability, Art. 2(3)(c) and 8(3)."""

from core.wording import counted, listed
from harness.rules import quality
from transparency.models import Publication
from transparency.public import performance
from transparency.public.withholding import Data
from transparency.reports.parts import MADE_UP, Chapter, table
from voting.report import Block

EXPLANATION = (
    "The algorithm first finds a valid solution, and then searches for one with more surplus until its time is up. A "
    "run with extended time shows what that limit cost, and the gap is the most that any solution could have added. "
    "The algorithm is repeatable if a second run on the same inputs gives the same result. Amounts are means for each "
    "auction."
)


def chapter(publication: Publication, days: list[Data]) -> Chapter:
    """It says which indicators production did not report."""
    year = performance.summed(days)["quality"] if days else quality.summed([])
    given = [key for key in quality.REPORTED if year[key]["sessions"]]
    blocks = [Block(text=EXPLANATION)]
    if given:
        facts = [[quality.HEADINGS[key], _of_the_year(key, year, len(days))] for key in given]
        rows = [
            [f"{each['month']:%B}", *(each["quality"][key]["found"] for key in given)]
            for each in performance.by_month(days)
        ]
        blocks += [Block(facts=facts), table(["Month", *(quality.HEADINGS[key] for key in given)], rows)]
        blocks += [MADE_UP] * days[0]["made_up"]
    if missing := [f"“{quality.NAMES[key]}”" for key in quality.REPORTED if key not in given]:
        blocks.append(Block(text=f"Not reported for {publication.year}: {listed(missing)}."))
    prompt = "Optional: what moved these figures" + (", and why some were not reported." if missing else ".")
    return Chapter("quality", "How good and how repeatable its results were", prompt, blocks)


def _of_the_year(key: str, year: quality.Figures, auctions: int) -> str:
    return f"{year[key]['found']}, reported for {year[key]['sessions']:,} of {counted(auctions, 'auction')}"
