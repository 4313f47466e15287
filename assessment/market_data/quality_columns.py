"""The optional columns for surplus and repeatability, in production's daily figures and in imported run times."""

from coupling.files.tabular.kinds import Column, Flag, Number
from harness.rules.quality import AMOUNTS, SAME


def columns(side: str = "") -> list[Column]:
    """With a `side`, each name begins with it."""

    def names(*spellings: str) -> list[str]:
        return [f"{side}_{each}" if side else each for each in spellings]

    first, extended, gap = AMOUNTS
    return [
        Number(
            *names(first, AMOUNTS[first]),
            low=0,
            units=["EUR"],
            required=False,
            about="The result's surplus, less that of the first valid solution.",
        ),
        Number(  # negative where the longer run took a worse path
            *names(extended, AMOUNTS[extended]),
            units=["EUR"],
            required=False,
            about="The surplus of a run with more time, less the result's. Empty if there was no such run.",
        ),
        Number(
            *names(gap, AMOUNTS[gap]),
            low=0,
            units=["EUR"],
            required=False,
            about="The proven bound on the surplus, less the result's surplus.",
        ),
        Flag(
            *names(SAME, "same on a second run", "repeatable"),
            required=False,
            about="Whether a second run on the same inputs gave the same result. Empty if there was no second run.",
        ),
    ]
