"""§3: branch-cut-and-price, as one recursive depth-first search.

A node is a master problem over a subgraph of the time-expanded graph. Every node prices, and is
pruned only on a Lagrangean bound, which holds whatever duals CBC returns. Assumes positive travel
times, and nothing else.
"""

import math
import random

from .. import lp
from ..complexity.static_tour import follow
from ..instance import Instance
from ..progress import Progress, Stop
from ..tours.beam import find_first_tour
from ..tours.local_search import improve_locally
from .branching import branching_arc, fix_arc, remaining_arcs
from .column_generation import Relaxation, is_hopeless, new_master, price_and_cut
from .heuristics import best_construction
from .master import Master
from .options import Options
from .pricing import Duals
from .propagation import fix_by_reduced_cost, propagate
from .time_expansion import Flow, compound, paper_expansion

Branch = tuple[tuple[int, int, int], ...]  # the decisions y_uv = b that lead to a node

PRICING_GAP = 0.05  # stop pricing when it can close only this share of the node's gap
CUT_GAIN = 0.05  # stop cutting when a round closes less than this share of it


def branch_cut_and_price(instance: Instance, progress: Progress, options: Options) -> None:
    """Find an optimal tour, or prove that there is none.

    >>> pairs = Instance.from_function(4, lambda u, v, t: 1 if u // 2 == v // 2 else 4, horizon=12)
    >>> bare = Options(k=1, cuts=(), propagation=False, fixing=False, first_tour=False)
    >>> branch_cut_and_price(pairs, progress := Progress(pairs), bare)
    >>> progress.objective, progress.nodes > 1  # the root's bound is only 7
    (10, True)
    """
    if options.first_tour:
        find_first_tour(progress, width=4 * instance.n**2)
        improve_locally(progress)
    master = new_master(paper_expansion(instance, progress.cutoff, progress), options)
    try:
        Search(options, progress).explore(master, Duals([0.0] * instance.n), (), 0, math.inf)
    except RecursionError:
        raise Stop("depth limit") from None


class Search:
    def __init__(self, options: Options, progress: Progress) -> None:
        self.options, self.progress = options, progress
        self.rng = random.Random(options.seed)

    def explore(
        self, master: Master, centre: Duals, branch: Branch, bound: float, elsewhere: float
    ) -> None:
        """Find the best improving tour in the master's graph.

        `bound` is inherited from the parent; `elsewhere` bounds the nodes that are still to come.
        """
        progress = self.progress
        progress.nodes += 1
        progress.note("node", branch, master)
        relaxation, bound = self.relax(master, centre, bound, elsewhere)
        if relaxation is None:
            progress.record("node", "pruned", branch=branch, node_bound=bound)
            return

        arc = branching_arc(master.graph, relaxation.solution.flow)
        if arc is None:
            self.try_successors(dict(remaining_arcs(master.graph)), "branching")
            progress.record("node", "decided", branch=branch, node_bound=bound)
            return

        progress.note("branch", arc, relaxation.solution.flow)
        progress.record("node", "branched", branch=branch, node_bound=bound)
        for value, waiting in (1, min(elsewhere, bound)), (0, elsewhere):
            child = master.copy()
            child.restrict(fix_arc(master.graph, arc, value))
            self.explore(child, relaxation.duals, (*branch, (*arc, value)), bound, waiting)

    def relax(
        self, master: Master, centre: Duals, bound: float, elsewhere: float
    ) -> tuple[Relaxation | None, float]:
        """Bound a node. Gives no relaxation if the node holds no improving tour."""
        progress = self.progress

        def enough(value: float, priced: float) -> bool:
            progress.raise_bound(lp.round_up(min(max(bound, priced), elsewhere)))
            return value - priced <= PRICING_GAP * (self.target(master) - priced)

        if is_hopeless(bound, progress):
            return None, bound
        previous = -math.inf
        for relaxation in price_and_cut(master, centre, self.options, progress, enough):
            bound = max(bound, relaxation.bound)
            if not is_hopeless(bound, progress):
                self.look_for_tours(master, relaxation.solution.flow)
            if is_hopeless(bound, progress):
                return None, bound
            self.shrink(master, relaxation.duals, bound)
            if relaxation.bound - previous < CUT_GAIN * (self.target(master) - bound):
                break
            previous = relaxation.bound
        return relaxation, bound

    def target(self, master: Master) -> int:
        """A bound that would close the node."""
        return min(self.progress.cutoff, master.graph.horizon) + 1

    def look_for_tours(self, master: Master, flow: Flow) -> None:
        rounded = {u: v for (u, v), y in compound(flow).items() if y > 0.5}
        self.try_successors(rounded, "LP solution")
        if tour := best_construction(master.graph, flow, self.options.heuristics, self.rng):
            self.progress.offer(tour.vertices, "construction heuristic")

    def try_successors(self, successor: dict[int, int], found_by: str) -> None:
        instance = self.progress.instance
        tour = follow(successor, instance.source, instance.n)
        if tour and instance.duration(tour) is not None:
            self.progress.offer(tour, found_by)

    def shrink(self, master: Master, duals: Duals, bound: float) -> None:
        graph, cutoff = master.graph, self.progress.cutoff
        if self.options.propagation:
            graph = propagate(graph, lp.round_up(bound), cutoff)
        if self.options.fixing:
            graph = fix_by_reduced_cost(graph, duals, cutoff)
        self.progress.note("shrink", master.graph, graph)
        master.restrict(graph)
