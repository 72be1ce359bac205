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
from .annealing import Annealer
from .bounds import UNIT, Bounds, Multipliers
from .guided_search import guided_search
from .memories import lift, remember
from .multipliers import BoxedMaster, improve_on_cores
from .subgradient import by_subgradient, first_guess

FIRST_BEAM = 20
LP_FROM_ARCS = 400_000  # smaller graphs start without the LP,
LP_FROM_ROUND = 4  # and call on it only if they are still open by this round
LP_CORES, SUBGRADIENT_CORES = 8, 2
MEMORIES_PER_VERTEX = 3  # added in one round
DEPTH_OF_SLACK, DEPTH_IN_LEGS = 0.4, 0.6  # in a large graph, paths remember up to the greater
PROOF_WIDTH, BEAM_WIDTH = 40, 0.3  # times the nodes per vertex
LEAST_WIDTH = 64
FIRST_COOLINGS, NODES_PER_COOLING, MOST_COOLINGS = 2, 40_000, 4
ANNEAL_ABOVE_LEGS = 1.5  # with less slack than this, the search does better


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
    annealer = Annealer(progress)
    annealer.cool(FIRST_COOLINGS)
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
            bounds, paths = improve_on_cores(bounds, master.improve, LP_CORES, progress)
        elif rounds:
            bounds, paths = improve_on_cores(bounds, by_subgradient, SUBGRADIENT_CORES, progress)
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

        leg = progress.cutoff * UNIT / n
        if bounds.slack(progress.cutoff) > ANNEAL_ABOVE_LEGS * leg:
            annealer.cool(min(len(graph) // NODES_PER_COOLING, MOST_COOLINGS))

        # 3. Remember.
        memories = remember(memories, paths, int(MEMORIES_PER_VERTEX * n))
        depth = bounds.slack(progress.cutoff)
        if large:
            depth = int(max(DEPTH_OF_SLACK * depth, DEPTH_IN_LEGS * leg))

        # 4. Lift and prune.
        rounds.append(Round(multipliers, memories, depth))
        graph = lift(bounds, memories, depth, progress)


def _widths(nodes_per_vertex: int, done: int, forced: int | None) -> tuple[int, int]:
    """The search's widths for a proof and for a beam, so that it costs about as much as a lift.

    The least width doubles each round, so the method ends even if no lift helps.
    """
    least = (forced or LEAST_WIDTH) << done
    if least > 16 * limits.SEARCH_WIDTH:
        raise TooLargeError(
            f"the search needs more than {limits.SEARCH_WIDTH:,} labels a layer; use fewer stops"
        )
    if forced:
        return least, forced
    proof = min(max(least, PROOF_WIDTH * nodes_per_vertex), limits.SEARCH_WIDTH)
    return proof, 10 + int(BEAM_WIDTH * nodes_per_vertex)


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
