"""Lifting: the Lagrangean bound of §3.3.1 at every node, in exact integers.

A tour leaves each vertex once and each set S at least once. So for any multipliers λ_v and
π_S ≥ 0, it costs at least Σλ + Σπ plus its reduced cost: the return time, less λ_u for each
departure from u, less π_S for each exit from S. All of these count in steps of 1/UNIT.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from ..branch_and_price.cuts.inequality import Cut
from ..branch_and_price.pricing import Duals
from ..branch_and_price.time_expansion import ROOT, Path, TimeExpansion

UNIT = 1024


@dataclass(frozen=True)
class Multipliers:
    """Duals rounded to integers. The cuts are plain subtour cuts."""

    cover: Sequence[int]
    cuts: Mapping[Cut, int] = field(default_factory=dict)

    @classmethod
    def near(cls, duals: Duals) -> "Multipliers":
        cuts = {cut: units for cut, pi in duals.cuts.items() if (units := round(pi * UNIT)) > 0}
        return cls([round(dual * UNIT) for dual in duals.cover], cuts)

    def as_duals(self) -> Duals:
        cuts = {cut: pi / UNIT for cut, pi in self.cuts.items()}
        return Duals([m / UNIT for m in self.cover], cuts)

    @cached_property
    def total(self) -> int:
        return sum(self.cover) + sum(self.cuts.values())

    @cached_property
    def lengths(self) -> list[list[int]]:
        """What the arc u→v adds to a path's reduced cost."""
        lengths = [[-m] * len(self.cover) for m in self.cover]
        for cut, pi in self.cuts.items():
            for u, v in cut.compound:
                lengths[u][v] -= pi
        return lengths


class Bounds:
    """`back[i]` is the least reduced cost from node i to a sink. Assumes the graph has a path."""

    def __init__(self, graph: TimeExpansion, multipliers: Multipliers) -> None:
        self.graph, self.multipliers = graph, multipliers
        vertex, lengths = graph.vertex, multipliers.lengths
        back = [0] * len(graph)
        # The hot loop of the whole method. Spelled out, it is quicker than min().
        for i in reversed(range(len(graph))):
            if heads := graph.successors[i]:
                length, least = lengths[vertex[i]], None
                for j in heads:
                    cost = length[vertex[j]] + back[j]
                    if least is None or cost < least:
                        least = cost
                back[i] = least or 0
            else:
                back[i] = graph.time[i] * UNIT
        self.back = back
        self.value = back[ROOT] + multipliers.total  # no tour in the graph costs less

    @property
    def lower_bound(self) -> int:
        return -(-self.value // UNIT)

    def slack(self, cutoff: int) -> int:
        """How much dearer than the cheapest path a tour can be, if it is back by the cutoff."""
        return cutoff * UNIT - self.value

    def detours(self, i: int, most: float) -> list[tuple[int, int]]:
        """Each successor j with what going there adds to `back[i]`, up to `most`; least first.

        A path's reduced cost is `back[ROOT]` plus the detours of its arcs.
        """
        vertex, back = self.graph.vertex, self.back
        length, here = self.multipliers.lengths[vertex[i]], back[i]
        found = [
            (detour, j)
            for j in self.graph.successors[i]
            if (detour := length[vertex[j]] + back[j] - here) <= most
        ]
        found.sort()
        return found

    def cheapest_paths(self, count: int) -> list[Path]:
        """The cheapest path through each of the `count` best first arcs."""
        paths = []
        for _, first in self.detours(ROOT, math.inf)[:count]:
            nodes = [ROOT, first]
            while onward := self.detours(nodes[-1], 0):
                nodes.append(onward[0][1])
            paths.append(self.graph.path(nodes))
        return paths

    def core(self, margin: int, degree: int) -> TimeExpansion:
        """The arcs of the paths that cost at most `margin` more than the cheapest, but of each
        node only its `degree` best."""
        graph = self.graph
        spare = [-1] * len(graph)  # what the best way to each node leaves of the margin
        spare[ROOT] = margin
        kept = {}
        for i, left in enumerate(spare):
            if left >= 0:
                kept[i] = detours = self.detours(i, left)[:degree]
                for detour, j in detours:
                    if left - detour > spare[j]:
                        spare[j] = left - detour
        number = dict(zip(kept, range(len(kept))))
        return TimeExpansion(
            graph.n,
            graph.source,
            [graph.vertex[i] for i in kept],
            [graph.time[i] for i in kept],
            [[number[j] for _, j in detours] for detours in kept.values()],
        )
