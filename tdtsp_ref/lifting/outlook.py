"""Lifting: which vertices a path can still visit, and still avoid, with the slack it has left.

The bounds alone let a partial tour leave a vertex behind, or head for one that it has seen. Most
labels of the search have little slack and so few ways on, and this test rules out most of them.
"""

from ..progress import Progress
from .bounds import Bounds

LEVELS = 12


class Outlook:
    """Detours count in whole steps here, rounded down, so that no way on is overlooked.

    `masks[i]` has 2n bits for each level ℓ. Bit v is set if some way on from node i with at most ℓ
    steps of detour enters v, and bit n + v if some such way does not. Entering node i counts.
    """

    def __init__(self, bounds: Bounds, slack: int, progress: Progress) -> None:
        graph, back, lengths = bounds.graph, bounds.back, bounds.multipliers.lengths
        n, vertex = graph.n, graph.vertex
        self.step = step = slack // LEVELS + 1
        each_level = sum(1 << 2 * n * level for level in range(LEVELS))
        in_range = (1 << 2 * n * LEVELS) - 1
        enters = [each_level << v for v in range(n)]
        avoids_others = [in_range ^ each_level << n + v for v in range(n)]
        self.masks = masks = [0] * len(graph)
        for i in reversed(range(len(graph))):
            u, here = vertex[i], back[i]
            length = lengths[u]
            mask = 0 if graph.successors[i] else ((1 << n) - 1 << n) * each_level
            for j in graph.successors[i]:
                if (detour := length[vertex[j]] + back[j] - here) <= slack:
                    mask |= masks[j] << detour // step * 2 * n
            masks[i] = mask & avoids_others[u] | enters[u]
            if not i % 4096:
                progress.check_time()

    @staticmethod
    def needed(n: int, visited: int) -> int:
        """The bits of a level that a tour needs after entering these vertices."""
        return (1 << n) - 1 ^ visited | visited << n
