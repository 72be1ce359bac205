"""Lifting, step 1: multipliers that give a high bound. Any multipliers give a valid one.

Nearly all of a large graph is too dear to matter to the multipliers. So they are improved on a
core of cheap paths, within a box in which the core can be trusted, and only then tried on the
whole graph.
"""

import math
from collections.abc import Callable
from dataclasses import replace

from .. import lp
from ..branch_and_price.column_generation import generate_columns
from ..branch_and_price.cuts.separation import separate
from ..branch_and_price.master import MasterSolution
from ..branch_and_price.path_formulation import PathMaster
from ..branch_and_price.pricing import Duals, Priced
from ..branch_and_price.stabilization import Stabilizer
from ..branch_and_price.time_expansion import Path, TimeExpansion
from ..progress import Progress
from .bounds import UNIT, Bounds, Multipliers

CORE_MARGIN, CORE_LEGS = 0.3, 1  # the lesser share of the slack and of a tour's average leg
CORE_DEGREE = 5
FIRST_RADIUS = 0.12  # of the margin
LEAST_GAIN = 0.015  # of the slack: after the first, a core that promises less is the last
PRICING_GAP = 0.015  # of the slack: pricing stops when the LP can gain no more than this
SMOOTHING = 0.3
COLUMNS_PER_SWEEP = 8

# From bounds on a core and a radius: better bounds, and the paths that hold them down.
Improve = Callable[[Bounds, int, Progress], tuple[Bounds, list[Path]]]


def improve_on_cores(
    best: Bounds, improve: Improve, cores: int, progress: Progress
) -> tuple[Bounds, list[Path]]:
    """Better bounds on the whole graph, and the paths that hold them down, chief ones first."""
    graph, trust = best.graph, FIRST_RADIUS
    paths: list[Path] = []
    for attempt in range(cores):
        if (slack := best.slack(progress.cutoff)) < 0:
            break
        margin = min(int(CORE_MARGIN * slack), int(CORE_LEGS * progress.cutoff * UNIT / graph.n))
        core = Bounds(best.core(margin, CORE_DEGREE), best.multipliers)
        on_core, paths = improve(core, 1 + int(trust * margin), progress)
        on_whole = Bounds(graph, on_core.multipliers)
        promised, gained = on_core.value - best.value, on_whole.value - best.value
        if gained < promised / 3:
            trust /= 2
        elif gained > promised * 0.8:
            trust *= 1.5
        if gained > 0:
            best = on_whole
            progress.raise_bound(best.lower_bound)
        if attempt and promised < LEAST_GAIN * slack:
            break
    return best, paths


class BoxedMaster(PathMaster):
    """§3.2's path master with subtour cuts, its duals held within a radius of a centre."""

    def __init__(self, graph: TimeExpansion) -> None:
        super().__init__(graph, columns_per_vertex=6)
        self._centre, self._radius = Multipliers([0] * graph.n), 0

    def artificial_columns(self, rows: lp.Rows) -> list[lp.Column]:
        """A unit column of cost c says "dual ≤ c". The source's dual cancels out of the bound,
        and is left free so that the box always has room."""
        middles = [(v, m) for v, m in enumerate(self._centre.cover) if v != self.graph.source]
        return [
            lp.Column((sign * middle + self._radius) / UNIT, {row: sign})
            for row, middle in (*middles, *((c, self._centre.cuts.get(c, 0)) for c in self.cuts))
            for sign in (1, -1)
        ]

    def solve(self, seconds: float = math.inf) -> MasterSolution:
        """The box's columns are part of this LP, so using them is no infeasibility."""
        return replace(super().solve(seconds), feasible=True)

    def improve(self, start: Bounds, radius: int, progress: Progress) -> tuple[Bounds, list[Path]]:
        """§3.3.1's stabilised column generation over the core, then one round of cuts."""

        def price(duals: Duals) -> Priced:
            progress.check_time()
            bounds = Bounds(start.graph, Multipliers.near(duals))
            return Priced(duals, bounds.value / UNIT, bounds.cheapest_paths(COLUMNS_PER_SWEEP))

        def enough(value: float, bound: float) -> bool:
            return value - bound <= PRICING_GAP * (progress.cutoff + 1 - bound)

        self._centre, self._radius = start.multipliers, radius
        self.new_problem()
        stabilizer = Stabilizer(price, SMOOTHING, start.multipliers.as_duals())
        self.add_paths(stabilizer.price(stabilizer.centre))
        solution, _, duals = generate_columns(self, stabilizer, progress, enough)

        in_use = {*duals.cuts, *solution.duals.cuts, *start.multipliers.cuts}
        self.cuts = [cut for cut in self.cuts if cut in in_use]
        self.add_cuts(
            cut
            for cut in separate(self.graph, solution.flow, ["sec"])
            # The box lets the flow break rows that are there already: covering rows, or cuts.
            if len(cut.compound) >= self.graph.n
            and all(cut.compound != old.compound for old in self.cuts)
        )
        paths = sorted(solution.weights, key=solution.weights.__getitem__, reverse=True)
        return Bounds(start.graph, Multipliers.near(duals)), paths
