"""Lifting: the rounds of price, search, remember and lift. Exact on every instance.

Invariant: every tour that beats the incumbent is a path of the graph. So the incumbent is optimal
once the bound passes it, or the search gets through the graph without cutting a layer.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

from .. import limits
from ..branch_and_price.first_tour import find_first_tour, improve_locally
from ..branch_and_price.time_expansion import TimeExpansion, expand
from ..errors import TooLargeError
from ..instance import Instance
from ..progress import Progress, Stop
from .annealing import Annealer
from .bounds import UNIT, Bounds, Multipliers
from .guided_search import guided_search
from .memories import lift, remember
from .multipliers import BoxedMaster, improve_on_cores
from .subgradient import by_subgradient, first_guess

# Tuned on the paper's instances. These change the time that a proof takes, never its truth.
FIRST_BEAM = 20
LP_FROM_ARCS = 400_000  # smaller graphs start without the LP,
LP_FROM_ROUND = 4  # and call on it only if they are still open by this round
LP_CORES, SUBGRADIENT_CORES = 8, 2
PROOF_WIDTH, SMALL_PROOF_WIDTH, BEAM_WIDTH = 4, 1.5, 0.015  # times the nodes
LEAST_WIDTH = 64
FIRST_COOLINGS, NODES_PER_COOLING, MOST_COOLINGS = 2, 50_000, 4
ANNEAL_ABOVE_LEGS = 1.5  # with less slack than this many legs of a tour, the search does better
NEW_MEMORIES, MORE_EACH_ROUND = 1.3, 0.4  # per vertex; later cycles are longer
DEEP, SHALLOW, SHALLOW_FROM_NODES = 0.6, 0.45, 150_000  # memory's depth, as a share of the slack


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
            bounds, *_widths(len(graph), large, len(rounds), width), fifo, progress
        )
        if not proved and progress.objective != before:
            improve_locally(progress)
        progress.record("round", f"{len(graph):,} nodes, {graph.arc_count:,} arcs")
        if proved:
            rounds.append(Round(multipliers))
            return

        if bounds.slack(progress.cutoff) > ANNEAL_ABOVE_LEGS * progress.cutoff * UNIT / n:
            annealer.cool(min(len(graph) // NODES_PER_COOLING, MOST_COOLINGS))

        # 3. Remember.
        memories = remember(
            memories, paths, int(n * (NEW_MEMORIES + MORE_EACH_ROUND * len(rounds)))
        )
        share = SHALLOW if len(graph) > SHALLOW_FROM_NODES else DEEP if large else 1
        depth = int(share * bounds.slack(progress.cutoff))

        # 4. Lift and prune.
        graph, depth = _lift_within_limits(bounds, memories, depth, progress)
        rounds.append(Round(multipliers, memories, depth))


def _lift_within_limits(
    bounds: Bounds, memories: list[int], depth: int, progress: Progress
) -> tuple[TimeExpansion, int]:
    """A graph that grows too large gets a second try, in which paths forget sooner."""
    with suppress(TooLargeError):
        return lift(bounds, memories, depth, progress), depth
    return lift(bounds, memories, depth // 3, progress), depth // 3


def _widths(nodes: int, large: bool, done: int, forced: int | None) -> tuple[int, int]:
    """The search's widths for a proof and for a beam, so that it costs about as much as a lift.

    The least width doubles each round, so the method ends even if no lift helps.
    """
    least = (forced or LEAST_WIDTH) << done
    if least > 8 * limits.SEARCH_WIDTH:
        raise TooLargeError(
            f"the search needs more than {limits.SEARCH_WIDTH:,} labels a layer; use fewer stops"
        )
    if forced:
        return least, forced
    proof = min(
        max(least, int(nodes * (PROOF_WIDTH if large else SMALL_PROOF_WIDTH))), limits.SEARCH_WIDTH
    )
    return proof, 10 + int(BEAM_WIDTH * nodes)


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
