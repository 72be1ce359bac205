"""Lifting: which vertices a path can still visit, and still avoid, with the slack it has left.

The bounds alone let a partial tour leave a vertex behind, or head for one that it has seen. Most
labels of the search have little slack and so few ways on, and this test rules out most of them.
"""

from .bounds import Bounds

LEVELS = 12


class Outlook:
    """Detours count in whole steps here, rounded down, so that no way on is overlooked.

    `masks[i]` has 2n bits for each level ℓ. Bit v is set if some way on from node i with at most ℓ
    steps of detour enters v, and bit n + v if some such way does not. Entering node i counts.
    A label needs the bit v of each vertex that it has not visited, and n + v of each that it has.
    """

    def __init__(self, bounds: Bounds, slack: int) -> None:
        graph, back, lengths = bounds.graph, bounds.back, bounds.multipliers.lengths
        free = [0] * graph.n
        costs, n, vertex = graph.costs, graph.n, graph.vertex
        self.step = step = slack // LEVELS + 1
        each_level = sum(1 << 2 * n * level for level in range(LEVELS))
        in_range = (1 << 2 * n * LEVELS) - 1
        enters = [each_level << v for v in range(n)]
        avoids_others = [in_range ^ each_level << n + v for v in range(n)]
        self.masks = masks = [0] * len(graph)
        for i in graph.backwards():
            u, here = vertex[i], back[i]
            length, cost = lengths[u], costs[i] if costs else free
            mask = 0 if graph.successors[i] else ((1 << n) - 1 << n) * each_level
            for j in graph.successors[i]:
                v = vertex[j]
                if (detour := cost[v] + length[v] + back[j] - here) <= slack:
                    mask |= masks[j] << detour // step * 2 * n
            masks[i] = mask & avoids_others[u] | enters[u]
