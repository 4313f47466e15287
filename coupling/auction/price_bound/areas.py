"""Share the work among the areas in which the incumbent loses most, and add up their bounds."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from coupling.auction import pace
from coupling.auction.evaluation.evaluator import Evaluator
from coupling.auction.model.binaries import Fixings
from coupling.auction.model.program import Point
from coupling.auction.price_bound.area import Area
from coupling.auction.price_bound.area_search import AreaSearch
from coupling.auction.price_bound.partition import Partition
from coupling.tables import Bools

WORTH_IT = 0.02  # of the gap: an area with less at stake is not started, and a selection that promises less not tried
TRYING = 0.5  # the most pace that trying selections may take, for each unit that bounding takes


@dataclass(eq=False)
class Share:
    """An area's share of the gap."""

    area: Area
    floor: float  # the bounds of the areas that it has replaced
    at_stake: float = 0  # the incumbent's loss
    search: AreaSearch | None = None
    spent: int = 0  # in pace
    may_grow: bool = True
    selections: dict[bytes, float] = field(default_factory=dict)  # those found, with their bounds until they are tried

    @property
    def bound(self) -> float:
        return self.search.bound if self.search else self.floor

    @property
    def gap(self) -> float:
        """What its search may still add to the bound."""
        if self.search and self.search.is_finished:
            return 0
        return (self.search.cutoff if self.search else self.at_stake) - self.bound


class PriceBound:
    """`settle` prices a selection of all the orders, and says whether no other result with it is left to be found.

    `try_selection` only looks for a good solution near one.
    """

    def __init__(
        self,
        evaluator: Evaluator,
        root: Point,
        settle: Callable[[Fixings], bool],
        try_selection: Callable[[Fixings], None],
    ) -> None:
        self._evaluator, self._binaries, self._incumbent = evaluator, evaluator.binaries, evaluator.incumbent
        self._root, self._settle, self._try_selection = root, settle, try_selection
        self._partition, self._hours = Partition(self._binaries, root), self._binaries.program.session.hours
        self._shares: list[Share] = []
        self._settled: dict[bytes, bool] = {}
        self._best, self._bounding, self._trying = root, 0, 0
        self._seeded_at = np.inf  # the gap when areas were last started
        evaluator.global_bound = min(evaluator.global_bound, root.bound)
        self.ratios = root.values[self._binaries.columns]  # of the orders, at the last node of each area

    def step(self) -> bool:
        """False if there is nothing to do until the incumbent changes."""
        evaluator, incumbent = self._evaluator, self._incumbent
        self._follow_incumbent()
        evaluator.global_bound = min(evaluator.global_bound, self._bound)
        if self._gap <= 0:
            return False
        if self._gap < self._seeded_at / 2:
            self._seed()
        before, open_shares = incumbent.pace, [each for each in self._shares if each.gap > 0]
        if (self._trying <= TRYING * self._bounding or not open_shares) and self._try_best_selection():
            self._trying += incumbent.pace - before
            return True
        if any(map(self._grow, self._shares)) or not open_shares:
            return any(each.gap > 0 for each in self._shares)

        share = max(open_shares, key=lambda each: each.gap / (each.spent + pace.of_area(len(each.area.columns))))
        if share.search is None:
            incumbent.allow_run()
            share.search = AreaSearch(share.area, share.floor, share.at_stake, incumbent, partial(self._found, share))
            incumbent.count(0, pace.of_area(len(share.area.columns)))
        share.search.step()
        self.ratios[share.area.orders] = share.search.ratios[share.area.orders]
        share.spent, self._bounding = share.spent + incumbent.pace - before, self._bounding + incumbent.pace - before
        evaluator.global_bound = min(evaluator.global_bound, self._bound)
        return True

    @property
    def _bound(self) -> float:
        return self._root.bound - self._hours * sum(each.bound for each in self._shares)

    @property
    def _gap(self) -> float:
        return (self._bound - self._incumbent.welfare) / self._hours

    def _follow_incumbent(self) -> None:
        best = self._evaluator.best_point
        if best is not self._best:
            self._best, self._seeded_at = best, np.inf
            for share in self._shares:
                self._update_stake(share)

    def _update_stake(self, share: Share) -> None:
        whole = (self._root.bound - self._incumbent.welfare) / self._hours
        share.at_stake = whole if share.area.is_whole else share.area.loss_at(self._best)
        if share.search:
            share.search.cutoff = min(share.search.cutoff, share.at_stake)

    def _seed(self) -> None:
        """Start an area at each zone that has none, and in which the incumbent loses much."""
        losses, self._seeded_at = self._partition.losses(self._best), self._gap
        for zone in np.argsort(-losses, kind="stable")[: (losses > WORTH_IT * self._gap).sum()].tolist():
            taken = np.any([losses < -np.inf, *(each.area.zones for each in self._shares)], axis=0)
            if not taken[zone]:
                self._start(self._partition.around(zone, taken))

    def _grow(self, share: Share) -> bool:
        """Replace a finished area by a larger one, if the incumbent loses more there than its bound."""
        if share.gap > 0 or not share.may_grow:
            return False
        share.may_grow, relaxed = False, share.search.best_values if share.search else None
        values = self._best.values[share.area.columns] if relaxed is None else relaxed
        zones = self._partition.grown(share.area, values, [each.area for each in self._shares if each is not share])
        return zones is not None and self._start(zones)

    def _start(self, zones: Bools) -> bool:
        kept = [each for each in self._shares if not np.any(each.area.zones & zones)]
        floor = sum(each.bound for each in self._shares if each not in kept)
        share = Share(Area(self._binaries, self._root, zones, [each.area for each in kept]), floor)
        self._update_stake(share)
        if share.gap <= WORTH_IT * self._gap:
            return False
        self._shares = [*kept, share]
        return True

    def _found(self, share: Share, selection: Fixings, bound: float) -> bool:
        key = selection.tobytes()
        if not share.area.is_whole:
            share.selections[key] = max(bound, share.selections.get(key, 0))
            return False
        if key not in self._settled:
            self._settled[key] = self._settle(selection)
            self._follow_incumbent()
        return self._settled[key]

    def _try_best_selection(self) -> bool:
        """Try the incumbent with one area's orders replaced by the most promising selection found there."""
        options = [
            (each.at_stake - bound, key, each) for each in self._shares for key, bound in each.selections.items()
        ]
        if not options or (best := max(options, key=lambda option: option[0]))[0] <= WORTH_IT * self._gap:
            return False
        _, key, share = best
        share.selections[key], fixings, orders = np.inf, self._binaries.selection(self._best), share.area.orders
        if np.any(fixings[orders] != (selection := np.frombuffer(key, np.int8)[orders])):
            fixings[orders] = selection
            self._try_selection(fixings)
        return True
