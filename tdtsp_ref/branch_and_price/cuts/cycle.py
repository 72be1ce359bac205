"""§3.4.5: cycle inequalities. A tour that enters a timed cycle must turn off it somewhere.

Unlike the printed form: the left side is the entering arc, the sum covers all k vertices of the
cycle at their own times, and turning off towards the source is always allowed.
"""

from collections import defaultdict
from collections.abc import Iterator

from ... import lp
from ..time_expansion import Flow, Path, TimedArc, TimeExpansion
from .inequality import Cut


def cycle_cut(graph: TimeExpansion, lasso: Path) -> Cut:
    """For the path u, u_1, …, u_k, u_1, in which only u_1 repeats and only u may be the source.

    >>> from tdtsp_ref import Instance
    >>> from tdtsp_ref.branch_and_price.time_expansion import own_expansion
    >>> unit = Instance.from_function(4, lambda u, v, t: 1, horizon=5)
    >>> to_and_fro = {(0, 1, 0): 1, (1, 2, 1): 1, (2, 1, 2): 1, (1, 0, 3): 1}  # 0, 1, 2, 1, 0
    >>> cycle_cut(own_expansion(unit), Path((0, 1, 2, 1), (0, 1, 2, 3))).surplus(to_and_fro)
    -1
    """
    vertices, times = lasso
    weights: dict[TimedArc, float] = {(vertices[0], vertices[1], times[0]): -1}
    for j in range(1, len(vertices) - 1):
        barred = set(vertices[: j + 2]) - {graph.source}
        for w in graph.moves(vertices[j], times[j]):
            if w not in barred:
                weights[vertices[j], w, times[j]] = 1
    return Cut(0, timed=weights)


def decompose(graph: TimeExpansion, flow: Flow) -> Iterator[tuple[Path, float]]:
    """Remark 2: the flow as weighted paths, each following the heaviest arcs that are left.

    >>> from tdtsp_ref import Instance
    >>> from tdtsp_ref.branch_and_price.time_expansion import own_expansion
    >>> unit = Instance.from_function(3, lambda u, v, t: 1, horizon=3)
    >>> flow = {(0, 1, 0): 1, (1, 0, 1): 0.25, (1, 2, 1): 0.75, (2, 0, 2): 0.75}
    >>> [(path.vertices, weight) for path, weight in decompose(own_expansion(unit), flow)]
    [((0, 1, 2, 0), 0.75), ((0, 1, 0), 0.25)]
    """
    left: dict[tuple[int, int], dict[int, float]] = defaultdict(dict)
    for (u, v, time), x in flow.items():
        left[u, time][v] = x
    while left[graph.source, 0]:
        vertices, times = [graph.source], [0]
        while heads := left[vertices[-1], times[-1]]:
            v = max(heads, key=heads.__getitem__)
            times.append(graph.moves(vertices[-1], times[-1])[v])
            vertices.append(v)
        path = Path(tuple(vertices), tuple(times))
        weight = min(left[u, time][v] for u, v, time in path.arcs())
        for u, v, time in path.arcs():
            left[u, time][v] -= weight
            if left[u, time][v] < lp.TOLERANCE:
                del left[u, time][v]
        yield path, weight


def candidates(graph: TimeExpansion, flow: Flow) -> Iterator[Cut]:
    for (vertices, times), _ in decompose(graph, flow):
        for start, end in simple_cycles(vertices):
            if vertices[start - 1] not in vertices[start:end]:
                yield cycle_cut(
                    graph, Path(vertices[start - 1 : end + 1], times[start - 1 : end + 1])
                )


def simple_cycles(walk: tuple[int, ...]) -> Iterator[tuple[int, int]]:
    """The positions (start, end) of each stretch v…v, v ≠ s, that repeats nothing else."""
    last_seen: dict[int, int] = {}
    latest_start = 0
    for end, v in enumerate(walk):
        if last_seen.get(v, 0) > latest_start:
            latest_start = last_seen[v]
            yield latest_start, end
        last_seen[v] = end
