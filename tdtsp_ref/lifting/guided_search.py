"""Lifting, step 2: Held–Karp over the graph, dropping the labels that the bounds rule out."""

import math
from collections.abc import Iterable
from functools import cache
from operator import itemgetter
from typing import Any

from ..branch_and_price.time_expansion import ROOT
from ..progress import Progress
from .bounds import Bounds
from .outlook import Outlook

# The slack that is left, the node reached, the visited set as a bit mask, and the label before.
Label = tuple[int, int, int, Any]

WIDE = 100_000  # a layer that takes long enough to be worth a line in the log


def guided_search(bounds: Bounds, width: int, beam: int, fifo: bool, progress: Progress) -> bool:
    """Offer the best tour found with `width` labels a layer, or `beam` once a layer was cut.

    True if no layer had to be cut: then no tour in the graph beats the incumbent. Under FIFO, of
    two labels with the same set and vertex, the earlier can copy whatever the later goes on to do.
    That makes an improving tour, and the graph holds all of those.
    """
    graph = bounds.graph
    if (slack := bounds.slack(progress.cutoff)) < 0:
        return True
    extender = _Extender(bounds, slack, fifo, progress)
    layer: list[Label] = [(slack, ROOT, 0, None)]
    complete = True
    for stop in range(1, graph.n):
        before = len(layer)
        layer, was_cut = extender.next_layer(layer, width)
        if len(layer) > WIDE:
            progress.record("layer", f"{stop} of {graph.n - 1}, {len(layer):,} labels")
        if was_cut or (complete and _outgrows(width, before, len(layer), graph.n)):
            complete, width = False, beam  # with no proof in sight, a narrow beam will do
            layer = _best(layer, beam)

    returns = [
        (graph.time[j], position)
        for position, (_, i, _, _) in enumerate(layer)
        for j in graph.successors[i]
        if graph.vertex[j] == graph.source
    ]
    if returns:
        label, backwards = layer[min(returns)[1]], [graph.source]
        while label:
            backwards.append(graph.vertex[label[1]])
            label = label[3]
        progress.offer(backwards[::-1], "guided search")
    return complete


def _best(labels: Iterable[Label], count: int) -> list[Label]:
    return sorted(labels, key=itemgetter(0), reverse=True)[:count]


def _outgrows(width: int, before: int, now: int, n: int) -> bool:
    """A guess whether the layers will pass the width, so that a vain attempt ends early.

    Growth slows steadily, and adds up to two or three more layers at the present rate.
    """
    return now > width / 16 and math.pow(now / before, min(n / 10, 2.8)) * now > width


class _Extender:
    def __init__(self, bounds: Bounds, slack: int, fifo: bool, progress: Progress) -> None:
        self.graph, self.fifo, self.progress = bounds.graph, fifo, progress
        self.outlook = Outlook(bounds, slack, progress)
        vertex, source = bounds.graph.vertex, bounds.graph.source
        self.onward = cache(
            lambda i: [d for d in bounds.detours(i, slack) if vertex[d[1]] != source]
        )

    def next_layer(self, layer: list[Label], width: int) -> tuple[list[Label], bool]:
        """The `width` extensions with the most slack left, and whether others were left out."""
        n, vertex, time, fifo = self.graph.n, self.graph.vertex, self.graph.time, self.fifo
        masks, step = self.outlook.masks, self.outlook.step
        labels: dict[int, Label] = {}
        floor, was_cut = 0, False
        for count, label in enumerate(layer):
            left, i, visited, _ = label
            needed = Outlook.needed(n, visited)
            for detour, j in self.onward(i):
                if (rest := left - detour) < floor:
                    break
                v = vertex[j]
                if not visited >> v & 1 and masks[j] >> rest // step * 2 * n & needed == needed:
                    key = (visited if fifo else time[j] << n | visited) * n + v
                    rival = labels.get(key)
                    if rival is None or time[j] < time[rival[1]]:
                        labels[key] = rest, j, visited | 1 << v, label
            if len(labels) > 1.25 * width:  # the layer will be cut anyway, so make no worse labels
                best = sorted(labels.items(), key=lambda item: -item[1][0])[:width]
                labels, floor, was_cut = dict(best), best[-1][1][0] + 1, True
            if not count % 1024:
                self.progress.check_time()
        if was_cut or len(labels) > width:
            return _best(labels.values(), width), True
        return sorted(labels.values(), key=itemgetter(1)), False  # by node, for the memory's caches
