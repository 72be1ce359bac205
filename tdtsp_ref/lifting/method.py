"""Lifting: the rounds of price, search, remember, halve and lift. Exact on either model, FIFO or
not, with a fixed start.

Invariant: every tour that beats the incumbent is a path through the nodes whose intervals hold its
true times. So the incumbent is optimal once the bound passes it, or the search gets through the
graph without cutting a layer.
"""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from .. import limits
from ..branch_and_price.time_expansion import Path
from ..errors import TooLargeError, UnsuitableError
from ..instance import Instance
from ..limits import no_garbage_collection
from ..progress import Progress, SizeLimit
from ..real_time.timetable import Timetable
from ..tours.annealing import Annealer
from ..tours.estimates import Estimates
from ..tours.local_search import improve_locally
from ..tours.opening import FIRST_BEAM, open_search
from .bounds import Bounds, Multipliers
from .first_grid import first_grid
from .graph import Graph, interval_graph, step_graph
from .grid import Intervals
from .guided_search import guided_search
from .halving import halve, should_halve
from .master import BoxedMaster
from .memories import lift, remember
from .multipliers import improve_on_cores
from .static_start import static_start
from .subgradient import by_subgradient, first_guess

# These change the time that a proof takes, never its truth.
MOST_STEPS, STEPS_PER_VERTEX = 1200, 30  # an Instance with more than both goes on intervals
LP_FROM_ARCS = 400_000  # on steps, smaller graphs start without the LP; so do all on intervals,
LP_FROM_ROUND = 4  # and call on it only if they are still open by this round
BIG_ARCS = 500_000  # on intervals, a larger graph gets the LP from the second round on
LP_CORES, SUBGRADIENT_CORES, INTERVAL_CORES = 8, 2, 4
PROOF_WIDTH, SMALL_PROOF_WIDTH, BEAM_WIDTH = 4, 1.5, 0.015  # on steps, times the nodes
INTERVAL_WIDTH, DEADLINE_WIDTH, INTERVAL_BEAM = 0.4, 1.0, 0.003  # on intervals, times the arcs
LEAST_WIDTH = 64
ANNEAL_FROM_VERTICES = 26
TWO_COOLINGS = range(33, 46)  # vertices; fewer need no second, and more need a bound first
ANNEAL_ABOVE_LEGS = 1.5  # with less slack than this many legs of a tour, the search does better
NODES_PER_COOLING, ARCS_PER_COOLING, MOST_COOLINGS = 50_000, 300_000, 4
NEW_MEMORIES, MORE_EACH_ROUND = 1.3, 0.4  # per vertex; later cycles are longer
DEEP, SHALLOW, SHALLOW_FROM_NODES = 0.6, 0.45, 150_000  # memory's depth, as a share of the slack


class Round(NamedTuple):
    """What a checker needs to replay a round. The last round lifts nothing."""

    multipliers: Multipliers
    memories: list[int] | None = None
    depth: int = 0
    halves: bool = False


@dataclass
class Proof:
    """Filled in as the method runs."""

    grid: Intervals | None = None  # the first; None on steps
    rounds: list[Round] = field(default_factory=list)


def solve_by_lifting(
    progress: Progress,
    proof: Proof | None = None,
    *,
    is_open: bool = False,
    width: int | None = None,
    interval: int | None = None,
) -> None:
    """Find an optimal tour, or prove that there is none.

    `is_open` says that `open_search` has run. `width` is the search's first width, and `interval`
    that of the first intervals in ticks; by default they follow the instance.

    >>> from tdtsp_ref import load
    >>> solve_by_lifting(progress := Progress(load("paper-n6-s0")))
    >>> progress.objective
    143
    """
    if isinstance(model := progress.model, Timetable) and model.has_free_start:
        raise UnsuitableError("lifting needs a fixed start; use --method held-karp, or --start")
    try:
        with no_garbage_collection():
            if not is_open:
                open_search(progress, width or FIRST_BEAM)
            _run_rounds(progress, proof or Proof(), width, interval)
    except TooLargeError as error:
        raise SizeLimit(error) from None


def _run_rounds(progress: Progress, proof: Proof, width: int | None, interval: int | None) -> None:
    n, rounds = progress.ticks.n, proof.rounds
    on_steps = interval is None and _has_few_steps(progress)
    annealer = Annealer(estimates := Estimates(progress))
    anneals = n >= ANNEAL_FROM_VERTICES
    if not width:
        annealer.cool(anneals * (2 if on_steps or n in TWO_COOLINGS else 1))
        improve_locally(progress, estimates)
    proof.grid = None if on_steps else first_grid(progress, interval)
    graph = interval_graph(proof.grid, progress) if proof.grid else step_graph(progress)
    master, multipliers, memories = BoxedMaster(graph), Multipliers([0] * n), [0] * n
    large = on_steps and graph.arc_count > LP_FROM_ARCS

    while graph.arc_count:
        # 1. Price.
        bounds, paths = (
            (Bounds(graph, multipliers), []) if rounds else _first_bounds(graph, progress)
        )
        is_big = large or (not on_steps and graph.arc_count > BIG_ARCS)
        if large or len(rounds) >= (1 if is_big else LP_FROM_ROUND):
            master.move_to(graph)
            bounds, paths = improve_on_cores(bounds, master.improve, LP_CORES, progress)
        elif rounds or not on_steps:
            cores = SUBGRADIENT_CORES if on_steps else INTERVAL_CORES
            bounds, paths = improve_on_cores(bounds, by_subgradient, cores, progress)
        multipliers = bounds.multipliers
        progress.raise_bound(bounds.lower_bound)

        # 2. Search.
        before, widths = progress.objective, _widths(graph, large, len(rounds), width, progress)
        proved = guided_search(bounds, *widths, progress.ticks.is_fifo, progress)
        if not proved and progress.objective != before:
            improve_locally(progress, estimates)
        progress.record("round", f"{len(graph):,} nodes, {graph.arc_count:,} arcs")
        if anneals and not proved:
            annealer.cool(_coolings(bounds, progress.cutoff))
        if proved or bounds.slack(progress.cutoff) < 0:
            break

        # 3. Remember.
        count = int(n * (NEW_MEMORIES + MORE_EACH_ROUND * len(rounds)))
        memories = remember(memories, paths, count)

        # 4. Halve.
        if halves := should_halve(bounds, paths, progress):
            bounds = Bounds(graph := halve(bounds, progress), multipliers)

        # 5. Lift and prune.
        share = SHALLOW if len(graph) > SHALLOW_FROM_NODES else DEEP if large or not on_steps else 1
        depth = int(share * bounds.slack(progress.cutoff))
        if graph.arc_count:
            graph, depth = _lift_within_limits(bounds, memories, depth, progress)
        rounds.append(Round(multipliers, memories, depth, halves))
    rounds.append(Round(multipliers))


def _has_few_steps(progress: Progress) -> bool:
    n = progress.ticks.n
    most = min(max(MOST_STEPS, STEPS_PER_VERTEX * n), 4 * limits.GRAPH_ARCS // n**2)
    return isinstance(progress.model, Instance) and progress.cutoff <= most


def _first_bounds(graph: Graph, progress: Progress) -> tuple[Bounds, list[Path]]:
    limit = graph.grid.limit(progress.cutoff)
    if graph.costs is None:
        return by_subgradient(Bounds(graph, first_guess(graph)), limit, progress)
    progress.raise_bound((bounds := static_start(graph, limit, progress.check_time)).lower_bound)
    return bounds, []


def _coolings(bounds: Bounds, cutoff: int) -> int:
    """About as long as the round took, while a better tour would still save much."""
    graph = bounds.graph
    if bounds.slack(cutoff) <= ANNEAL_ABOVE_LEGS * graph.grid.limit(cutoff) / graph.n:
        return 0
    worth = (
        len(graph) // NODES_PER_COOLING
        if graph.costs is None
        else graph.arc_count // ARCS_PER_COOLING
    )
    return min(worth, MOST_COOLINGS)


def _lift_within_limits(
    bounds: Bounds, memories: list[int], depth: int, progress: Progress
) -> tuple[Graph, int]:
    """A graph that grows too large gets a second try, in which paths forget sooner."""
    with suppress(TooLargeError):
        return lift(bounds, memories, depth, progress), depth
    return lift(bounds, memories, depth // 3, progress), depth // 3


def _widths(
    graph: Graph, large: bool, done: int, forced: int | None, progress: Progress
) -> tuple[int, int]:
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
    if graph.costs is None:
        proof = len(graph) * (PROOF_WIDTH if large else SMALL_PROOF_WIDTH)
        beam = len(graph) * BEAM_WIDTH
    else:
        proof = graph.arc_count * (
            DEADLINE_WIDTH if progress.ticks.has_deadlines else INTERVAL_WIDTH
        )
        beam = graph.arc_count * INTERVAL_BEAM
    return min(max(least, int(proof)), limits.SEARCH_WIDTH), 10 + int(beam)
