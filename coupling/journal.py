"""The log of tie rules, heuristics and branching decisions that Annex 1, 1.2(b) and (f), asks for."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice

EXAMPLES = 20

RULES = {
    "node": ("search", "A combination of orders was evaluated."),
    "branch": ("search", "The search split on whether an order is active, or on a line's direction."),
    "fixed_by_bound": ("search", "An order kept its decision, because the other would cost more than could be gained."),
    "price_node": ("search", "A range of decisions and prices was bounded, given that no active order may lose money."),
    "no_prices": ("search", "A combination of orders had no valid prices."),
    "better_solution": ("search", "A valid solution of more welfare was found."),
    "dive_reject": ("heuristic", "To reach a solution sooner, an order taken in part, or a rival of it, was rejected."),
    "dive_direction": ("heuristic", "To reach a solution sooner, a line with losses kept its main direction."),
    "dive_weakest": ("heuristic", "To reach valid prices, one of the least profitable orders was rejected."),
    "dive_again": ("heuristic", "To improve on a solution, a rejected order and its zone were decided afresh."),
    "moved": ("heuristic", "An order was accepted or rejected on a forecast of how the prices would answer."),
    "pun_search": ("heuristic", "The volume of PUN orders was found by bisection."),
    "shortage": ("heuristic", "No result was found with prices within their limits, so curtailment is shared."),
    "long_curve_cut": ("heuristic", "Part of a curve of several periods was rejected, as it would have lost money."),
    "storage_cut": ("heuristic", "A storage order was left idle, as it would have lost money at the limited prices."),
    "curtailment_shared": ("heuristic", "Curtailment ratios were levelled, whatever that cost in welfare."),
    "left_open": ("heuristic", "A combination was neither settled nor ruled out, and still counts in the bound."),
    "gave_up": ("heuristic", "The search stopped: it had ceased to improve, and a proof was out of reach."),
    "tied_selections": ("tie rule", "Of combinations of equal welfare, least curtailment and then most volume won."),
    "least_curtailment": ("tie rule", "Of volumes of equal welfare, those that curtail least were taken."),
    "equal_curtailment": ("tie rule", "Curtailment ratios were made as equal as the network allows."),
    "capacity_to_energy": ("tie rule", "Cross-zonal capacity worth the same to energy and reserves went to energy."),
    "linked_to_energy": ("tie rule", "Linked MW worth the same as energy and as reserve were sold as energy."),
    "border_priority": ("tie rule", "Capacity worth the same to several reserves went by the border's priority."),
    "demand_priority": ("tie rule", "Scarce reserves met a TSO's demands in the order of its priority."),
    "least_spare": ("tie rule", "Reserves that cost nothing were not bought beyond need."),
    "least_substitution": ("tie rule", "aFRR did not stand in for mFRR where that saved nothing."),
    "linked_priority": ("tie rule", "Linked MW worth the same as several reserves went by the zone's priority."),
    "most_volume": ("tie rule", "Of volumes of equal welfare, those that trade most were taken."),
    "merit_order": ("tie rule", "Merit orders at the money were accepted by their numbers."),
    "pro_rata": ("tie rule", "Orders at the money were accepted in proportion to their volumes."),
    "least_long_term": ("tie rule", "Long-term allocations were used no more than welfare needed."),
    "least_flows": ("tie rule", "Of flows that serve the same net positions, the least in squares were taken."),
    "mid_point": ("tie rule", "A price was a range, and was set as near to its mid-point as is valid."),
    "ties_out_of_time": ("tie rule", "Time ran out in the tie rules, and the valid solution before them was kept."),
    "tie_unresolved": ("tie rule", "A tie rule could not be applied, and the valid solution before it was kept."),
}


@dataclass(frozen=True)
class LogEntry:
    code: str
    count: int
    examples: tuple[str, ...]  # the first orders or places concerned

    @property
    def kind(self) -> str:
        return RULES[self.code][0]

    @property
    def sentence(self) -> str:
        return RULES[self.code][1]


class Journal:
    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()
        self._examples: defaultdict[str, list[str]] = defaultdict(list)

    def note(self, code: str, count: int = 1, examples: Iterable[str] = ()) -> None:
        self._counts[code] += int(count)
        self._examples[code] += islice(examples, EXAMPLES - len(self._examples[code]))

    def absorb(self, other: "Journal") -> None:
        for entry in other.entries():
            self.note(entry.code, entry.count, entry.examples)

    def entries(self) -> tuple[LogEntry, ...]:
        return tuple(
            LogEntry(code, self._counts[code], tuple(self._examples[code])) for code in RULES if self._counts[code]
        )
