"""§3, Definition 1: the time-expanded graph, whose nodes are copies v_θ of the vertices.

Every copy of the source but the first is a sink. (As printed, a tour could start late for free.)
Nodes from which no sink can be reached are left out. Neither FIFO nor the triangle inequality is
assumed.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from heapq import heappop, heappush
from itertools import pairwise
from typing import NamedTuple

from .. import limits
from ..errors import TooLargeError, UnsuitableError
from ..instance import Arc, Instance
from ..progress import Progress

TimedArc = tuple[int, int, int]  # (u, v, θ): the arc u→v, entered at time θ
Flow = Mapping[TimedArc, float]  # x, without its zeros
Lengths = Sequence[Sequence[float]]  # of arcs: by tail node, then by head vertex
ROOT = 0


class Path(NamedTuple):
    """A walk and its arrival times. It names no node numbers, so it outlives its graph."""

    vertices: tuple[int, ...]
    times: tuple[int, ...]

    def arcs(self) -> Iterator[TimedArc]:
        return zip(self.vertices, self.vertices[1:], self.times)

    def segments(self) -> Iterator["Path"]:
        """Each arc as a path of its own."""
        return map(Path, pairwise(self.vertices), pairwise(self.times))

    @property
    def duration(self) -> int:
        return self.times[-1] - self.times[0]


@dataclass(frozen=True, eq=False)
class TimeExpansion:
    """An acyclic graph in which every arc leads to a higher node number. Node 0 is s_0.

    Node i is a copy of `vertex[i]` at `time[i]`. A node's successors are copies of different
    vertices. Lifting and zero travel times make several copies of one v_θ.
    """

    n: int
    source: int
    vertex: Sequence[int]
    time: Sequence[int]
    successors: Sequence[Sequence[int]]

    def __len__(self) -> int:
        return len(self.vertex)

    @cached_property
    def arc_count(self) -> int:
        return sum(map(len, self.successors))

    @cached_property
    def horizon(self) -> int:
        """θmax as far as this graph goes: the time of its latest sink."""
        return max(self.time)

    @cached_property
    def _departures(self) -> dict[tuple[int, int], int]:
        return {key: i for i, key in enumerate(zip(self.vertex, self.time)) if self.successors[i]}

    def moves(self, u: int, time: int) -> dict[int, int]:
        """The arrival time at each vertex that u_θ leads to. Assumes one copy of each v_θ."""
        i = self._departures.get((u, time))
        return {} if i is None else {self.vertex[j]: self.time[j] for j in self.successors[i]}

    def arcs(self) -> Iterator[Path]:
        for u, time, successors in zip(self.vertex, self.time, self.successors):
            for j in successors:
                yield Path((u, self.vertex[j]), (time, self.time[j]))

    def path(self, nodes: Sequence[int]) -> Path:
        return Path(tuple([self.vertex[i] for i in nodes]), tuple([self.time[i] for i in nodes]))

    def contains(self, path: Path) -> bool:
        """Whether this path from s_0, or this single arc, is in the graph."""
        i = self._departures.get((path.vertices[0], path.times[0])) if path.times[0] else ROOT
        for v in path.vertices[1:]:
            if i is None:
                break
            i = next((j for j in self.successors[i] if self.vertex[j] == v), None)
        return i is not None

    def restricted(self, keep: Callable[[int], Sequence[int]]) -> "TimeExpansion":
        """The subgraph in which each node i has only the successors `keep(i)`."""
        successors: list[Sequence[int]] = [()] * len(self)
        reached, order = {ROOT}, []
        for i in range(len(self)):
            if i in reached:
                order.append(i)
                successors[i] = keep(i)
                reached.update(successors[i])
        return replace(self, successors=successors).trimmed(order)

    def trimmed(self, order: Sequence[int]) -> "TimeExpansion":
        """The nodes of `order` that lead to a sink, renumbered in that (topological) order."""
        alive = [v == self.source for v in self.vertex]
        for i in reversed(order):
            if not alive[i]:
                alive[i] = any(map(alive.__getitem__, self.successors[i]))
        kept = [i for i in order if alive[i]]
        number = [0] * len(self)  # no arc enters the root, so 0 can stand for "dropped"
        for new, i in enumerate(kept):
            number[i] = new
        renumber = number.__getitem__
        return TimeExpansion(
            self.n,
            self.source,
            [self.vertex[i] for i in kept],
            [self.time[i] for i in kept],
            [tuple(filter(None, map(renumber, self.successors[i]))) for i in kept],
        )


class _Frontier(dict[tuple[int, ...], int]):
    """Numbers each node when it is first looked up, and queues it: by time, and sinks last."""

    def __init__(self, source: int) -> None:
        self.source = source
        self.queue: list[tuple[bool, int, int, int, int]] = [(False, 0, 0, source, ROOT)]
        self.vertex, self.time = [source], [0]

    def __missing__(self, key: tuple[int, ...]) -> int:
        v, time, *just_left = key
        self[key] = number = len(self.vertex)
        self.vertex.append(v)
        self.time.append(time)
        heappush(self.queue, (v == self.source, time, sum(just_left), v, number))
        return number


def expand(
    instance: Instance,
    horizon: int,
    progress: Progress | None = None,
    watch: Callable[[list[int], int, int], None] = lambda *_: None,
) -> TimeExpansion:
    """Every timed walk from the source back to it by the horizon, in one forward sweep.

    The paper assumes positive travel times. To stay acyclic without that, a node also holds the
    set of vertices left at this very instant, and does not return to them in no time. `watch`
    hears the times of the nodes found so far, how many of them are done, and their arcs.

    >>> graph = expand(Instance(3, {(0, 1): [1], (1, 2): [1], (2, 1): [1], (1, 0): [1]}), horizon=4)
    >>> list(zip(graph.vertex, graph.time))
    [(0, 0), (1, 1), (2, 2), (1, 3), (0, 2), (0, 4)]
    """
    s = instance.source
    nodes = _Frontier(s)
    successors: dict[int, Sequence[int]] = {}
    arcs = 0
    while nodes.queue:
        is_sink, time, just_left, u, i = heappop(nodes.queue)
        moves = [] if is_sink else instance.moves(u, time, horizon)
        keys = [
            move if move[1] > time or move[0] == s else (*move, just_left | 1 << u)
            for move in moves
            if move[1] > time or move[0] == s or not just_left >> move[0] & 1
        ]
        successors[i] = tuple(map(nodes.__getitem__, keys))
        arcs += len(keys)
        check_size(len(nodes), arcs, limits.GRAPH_NODES)
        watch(nodes.time, len(successors), arcs)
        if progress:
            progress.check_time()
    by_number = [successors[i] for i in range(len(successors))]
    return TimeExpansion(instance.n, s, nodes.vertex, nodes.time, by_number).trimmed([*successors])


def check_size(nodes: int, arcs: int, most_nodes: int) -> None:
    if nodes > most_nodes or arcs > limits.GRAPH_ARCS:
        raise TooLargeError(
            f"the time-expanded graph outgrows the limit of {most_nodes:,} nodes and "
            f"{limits.GRAPH_ARCS:,} arcs; use a coarser scale, a shorter horizon or fewer stops"
        )


def paper_expansion(
    instance: Instance, horizon: int, progress: Progress | None = None
) -> TimeExpansion:
    """The graph under §3's assumption of positive travel times: one node for each v_θ."""
    graph = expand(instance, horizon, progress)
    for u, time, successors in zip(graph.vertex, graph.time, graph.successors):
        for j in successors:
            if graph.time[j] == time:
                raise UnsuitableError(
                    f"arc {u}->{graph.vertex[j]} takes no time at time {time}, and the paper's "
                    "formulations need positive travel times; use --method auto"
                )
    return graph


def own_expansion(instance: Instance, progress: Progress | None = None) -> TimeExpansion:
    """The paper's graph for exactly the instance's horizon, or else one that holds every tour."""
    horizon = instance.latest_return if instance.horizon is None else instance.horizon
    return paper_expansion(instance, horizon, progress)


def compound(flow: Flow) -> dict[Arc, float]:
    """§3.1: y_uv = Σ_θ x_uv,θ."""
    total: dict[Arc, float] = defaultdict(float)
    for (u, v, _), x in flow.items():
        total[u, v] += x
    return dict(total)


def flow_of(weighted: Iterable[tuple[Path, float]]) -> Flow:
    """The arc flow x of some weighted paths."""
    flow: dict[TimedArc, float] = defaultdict(float)
    for path, weight in weighted:
        for arc in path.arcs():
            flow[arc] += weight
    return dict(flow)
