"""Lifting: the rounds of price, search, remember and lift. Exact on every instance.

Invariant: every tour that beats the incumbent is a path of the graph. So the incumbent is optimal
once the bound passes it, or the search gets through the graph without cutting a layer.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from .. import limits
from ..branch_and_price.first_tour import find_first_tour, improve_locally
from ..branch_and_price.time_expansion import expand
from ..errors import TooLargeError
from ..instance import Instance
from ..progress import Progress, Stop
from .bounds import UNIT, Bounds, Multipliers
from .guided_search import guided_search
from .memories import lift, remember
from .multipliers import BoxedMaster, improve_on_cores
from .subgradient import by_subgradient, first_guess

FIRST_BEAM = 20
LP_FROM_ARCS = 400_000  # smaller graphs start without the LP,
LP_FROM_ROUND = 3  # and call on it only if they are still open by this round
CYCLES_PER_VERTEX = 2
MEMORY_DEPTH = 0.4  # of the slack, while that is more than
FULL_MEMORY = 1.1  # this many average legs of a tour
BEAM, PROOF, CORES, SGC = 0.5, 4, 8, 2


class Round(NamedTuple):
    """What a checker needs to replay a round. The last round lifts nothing."""

    multipliers: Multipliers
    memories: list[int] | None = None
    depth: int = 0


def solve_by_lifting(
    instance: Instance,
    progress: Progress,
    rounds: list[Round] | None = None,
    width: int | None = None,
) -> None:
    """Find an optimal tour, or prove that there is none, noting the proof in `rounds`.

    `width` is the search's first width; by default it follows the size of the graph.
    """
    try:
        with collector_paused():
            find_first_tour(progress, FIRST_BEAM if width is None else width)
            _run_rounds(instance, progress, [] if rounds is None else rounds, width)
    except TooLargeError as error:
        raise Stop(f"size limit: {error}") from None


def _run_rounds(
    instance: Instance, progress: Progress, rounds: list[Round], width: int | None
) -> None:
    n = instance.n
    if progress.cutoff < 0:
        return
    graph = expand(instance, progress.cutoff, progress)
    fifo = instance.with_horizon(graph.horizon).is_fifo()
    master, multipliers, memories = BoxedMaster(graph), first_guess(graph), [0] * n
    large = graph.arc_count > LP_FROM_ARCS

    while graph.arc_count:
        # 1. Price.
        bounds = Bounds(graph, multipliers)
        if not rounds:
            bounds, paths = by_subgradient(bounds, progress.cutoff * UNIT, progress)
        if large or len(rounds) >= LP_FROM_ROUND:
            master.restrict(graph)
            bounds, paths = improve_on_cores(bounds, master.improve, CORES, progress)
        elif rounds:
            bounds, paths = improve_on_cores(bounds, by_subgradient, SGC, progress)
        multipliers = bounds.multipliers
        progress.raise_bound(bounds.lower_bound)

        # 2. Search.
        before = progress.objective
        proved = guided_search(
            bounds, *_widths(len(graph) // n, len(rounds), width), fifo, progress
        )
        if not proved and progress.objective != before:
            improve_locally(progress)
        progress.record("round", f"{len(graph):,} nodes, {graph.arc_count:,} arcs")
        if proved:
            rounds.append(Round(multipliers))
            return

        # 3. Remember.
        memories = remember(memories, paths, int(CYCLES_PER_VERTEX * n))
        depth = bounds.slack(progress.cutoff)
        if depth > FULL_MEMORY * progress.cutoff * UNIT / n:
            depth = int(MEMORY_DEPTH * depth)

        # 4. Lift and prune.
        rounds.append(Round(multipliers, memories, depth))
        graph = lift(bounds, memories, depth, progress)


def _widths(nodes_per_vertex: int, done: int, forced: int | None) -> tuple[int, int]:
    """The search's widths for a proof and for a beam, so that it costs about as much as a lift.

    The least width doubles each round. So the method ends even if no lift helps.
    """
    least = (forced or 64) << done
    if least > 2**8 * limits.SEARCH_WIDTH:
        raise TooLargeError(
            f"the search needs more than {limits.SEARCH_WIDTH:,} labels a layer; use fewer stops"
        )
    if forced:
        return least, forced
    return min(max(least, int(PROOF * nodes_per_vertex)), limits.SEARCH_WIDTH), 10 + int(
        BEAM * nodes_per_vertex
    )


@contextmanager
def collector_paused() -> Iterator[None]:
    """The graphs are millions of lists without cycles, which the collector would scan in vain."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()
