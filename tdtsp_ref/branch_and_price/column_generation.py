"""§3.3 and §3.4: the column-and-cut loop, for both formulations."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from .. import lp
from ..progress import Progress
from . import stabilization
from .arc_formulation import ArcMaster
from .cuts.inequality import MIN_VIOLATION
from .cuts.separation import separate
from .master import Master, MasterSolution
from .options import Options
from .path_formulation import PathMaster
from .pricing import Duals, Priced, price
from .stabilization import Stabilizer
from .time_expansion import Path, TimeExpansion

Enough = Callable[[float, float], bool]  # given the LP's value and the bound: stop pricing early?


class Relaxation(NamedTuple):
    solution: MasterSolution
    bound: float  # Lagrangean, so valid however roughly the LP was solved
    duals: Duals  # those that prove the bound


def is_hopeless(bound: float, progress: Progress) -> bool:
    """Whether a lower bound rules out every improving tour. Times are integers, so it rounds up."""
    return lp.round_up(bound) > progress.cutoff


def generate_columns(
    master: Master,
    stabilizer: Stabilizer,
    progress: Progress,
    enough: Enough,
    single_arcs: bool = False,
    hopeless: Callable[[float], bool] | None = None,
) -> Relaxation:
    """Solve the master and price in turn, until no column improves or the bound passes the cutoff.

    In the second case the solution may be infeasible: no improving tour is in the graph. A
    master whose costs are not return times says itself which bounds are `hopeless`.

    Two pairs of vertices lie far apart. Half of the flow never leaves the source's pair:

    >>> from tdtsp_ref import Instance
    >>> from tdtsp_ref.branch_and_price.time_expansion import own_expansion
    >>> pairs = Instance.from_function(4, lambda u, v, t: 1 if u // 2 == v // 2 else 4, horizon=12)
    >>> graph = own_expansion(pairs)
    >>> plain = Stabilizer(lambda duals: price(graph, duals, k=1), 1, Duals([0] * 4))
    >>> relaxed = generate_columns(PathMaster(graph), plain, Progress(pairs), lambda *_: False)
    >>> round(relaxed.bound, 3), relaxed.solution.weights[Path((0, 1, 0), times=(0, 1, 2))]
    (7.0, 0.5)
    """
    hopeless = hopeless or partial(is_hopeless, progress=progress)

    def is_new(path: Path) -> bool:
        return any(column not in master.columns for column in master.columns_of(path))

    while True:
        solution = master.solve(progress.seconds_left())
        progress.note("lp", master, solution)
        columns = stabilizer.improving_paths(solution.duals, is_new)
        if single_arcs and isinstance(master, ArcMaster):
            columns = master.improving_arcs(solution)
        close = enough(solution.value, stabilizer.bound)
        solved = solution.feasible and (close or not columns)
        if solved or hopeless(stabilizer.bound):
            return Relaxation(solution, stabilizer.bound, stabilizer.centre)
        added = master.add_paths(columns)
        progress.work["columns"] += added
        if not added:
            master.raise_penalty()


def price_and_cut(
    master: Master, centre: Duals, options: Options, progress: Progress, enough: Enough
) -> Iterator[Relaxation]:
    """Generate columns, then cuts, and again, until no cut is found.

    Yields each round's relaxation. The caller may shrink the master's graph then, or stop.

    On the instance of `generate_columns`, subtour cuts raise the bound to the optimum:

    >>> from tdtsp_ref import Instance
    >>> from tdtsp_ref.branch_and_price.time_expansion import own_expansion
    >>> pairs = Instance.from_function(4, lambda u, v, t: 1 if u // 2 == v // 2 else 4, horizon=12)
    >>> master, options = PathMaster(own_expansion(pairs)), Options("path", k=1, cuts=("sec",))
    >>> rounds = price_and_cut(master, Duals([0] * 4), options, Progress(pairs), lambda *_: False)
    >>> [round(relaxed.bound, 3) for relaxed in rounds]
    [7.0, 10.0]
    """

    def pricer(duals: Duals) -> Priced:
        progress.note("price", priced := price(master.graph, duals, options.k, progress.check_time))
        return priced

    weight = stabilization.WEIGHT if options.stabilization else 1
    single_arcs = options.pricing == "arcs"
    previous = -math.inf
    while True:
        stabilizer = Stabilizer(pricer, weight, centre)
        progress.work["columns"] += master.add_paths(stabilizer.price(centre))
        relaxation = generate_columns(master, stabilizer, progress, enough, single_arcs)
        graph, centre = master.graph, relaxation.duals
        yield relaxation
        if is_hopeless(relaxation.bound, progress):
            return
        cuts = separate(graph, relaxation.solution.flow, options.cuts, progress.check_time)
        if not cuts:
            return
        if relaxation.bound > previous + MIN_VIOLATION:  # or dropped cuts could return for ever
            master.drop_idle_cuts(relaxation.solution)
            previous = relaxation.bound
        progress.note("cuts", cuts, relaxation.solution.flow)
        progress.work["cuts"] += len(cuts)
        master.add_cuts(cuts)


def new_master(graph: TimeExpansion, options: Options) -> Master:
    return ArcMaster(graph) if options.formulation == "arc" else PathMaster(graph)
