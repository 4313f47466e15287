"""The yearly report's chapter on how good the projections were."""

from core.wording import duration, in_words
from harness.rules.verdict import rise
from transparency.models import Publication
from transparency.public import projections
from transparency.public.withholding import Data
from transparency.reports.parts import MADE_UP, Chapter, table
from voting.report import Block
from voting.rules.projections import STRETCH_DAYS, Stage

METHOD = (
    "A decision rests on a projection of production's mean time to a first solution. Here it is set beside the mean "
    f"of the {STRETCH_DAYS} days from the go-live. An error above zero means that the projection was too high."
)


def chapter(publication: Publication) -> Chapter:
    found = projections.comparisons(algorithm=publication.algorithm)
    so_far = [each for each in found if each.own.day.year <= publication.year]
    blocks = [Block(text=f"No published change went live on a projection in {publication.year}.")]
    if own := projections.worded([each for each in reversed(so_far) if each.own.day.year == publication.year]):
        columns = ["Request", "Go-live", "Projected", "Production", "Error"]
        blocks = [Block(text=METHOD), table(columns, map(_row, own))]
    if so_far:
        text = f"All go-lives up to the end of {publication.year}: {projections.summary(so_far)['in_words']}"
        blocks.append(Block(text=text, sums_up=[each.own.reference for each in so_far]))
        blocks += [MADE_UP] * so_far[0].basis.data_set.made_up
    return Chapter("projections", "How good the projections were", "Optional: what explains the errors.", blocks)


def _row(line: Data) -> list[str]:
    remarks = ["so far"] * (line["stage"] == Stage.SO_FAR)
    remarks += ["with other changes"] * bool(line["other_changes"] or line["not_yet_live"])
    error = "too early" if line["stage"] == Stage.TOO_EARLY else "too few times"
    if line["error_percent"] is not None:
        error = ", ".join([rise(line["error_percent"]), *remarks])
    return [
        f"{line['reference']}: {line['title']}",
        in_words(line["go_live"]),
        duration(line["projected_seconds"]) + ", from an assumed time" * line["assumed"],
        duration(line["production_seconds"]) if line["production_seconds"] else "not known",
        error,
    ]
