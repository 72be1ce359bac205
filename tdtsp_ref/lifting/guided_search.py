"""Lifting, step 2: Held–Karp over the graph, dropping the labels that the bounds rule out."""

from collections.abc import Callable
from functools import cache
from operator import itemgetter
from typing import Any

from ..branch_and_price.time_expansion import ROOT, TimeExpansion
from ..progress import Progress
from .bounds import Bounds

# The sum of the detours so far, the node reached, the visited set as a bit mask, the label before.
Label = tuple[int, int, int, Any]


def guided_search(bounds: Bounds, width: int, beam: int, fifo: bool, progress: Progress) -> bool:
    """Offer the best tour found with `width` labels a layer, or `beam` once a layer was cut.

    True if no layer had to be cut: then no tour in the graph beats the incumbent. Under FIFO, of
    two labels with the same set and vertex the earlier can copy whatever the later goes on to do.
    That makes an improving tour, and the graph holds all of those.
    """
    graph = bounds.graph
    slack = bounds.slack(progress.cutoff)
    detours = cache(lambda i: bounds.detours(i, slack))
    layer: list[Label] = [(0, ROOT, 1 << graph.source, None)]
    complete = True
    if slack < 0:
        return True
    for _ in range(graph.n - 1):
        layer, was_cut = _next_layer(graph, detours, layer, slack, width, fifo, progress)
        if was_cut:  # no proof any more, and a narrow beam does nearly as well for tours
            complete, width = False, beam
            del layer[beam:]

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


def _next_layer(
    graph: TimeExpansion,
    detours: Callable[[int], list[tuple[int, int]]],
    layer: list[Label],
    slack: int,
    width: int,
    fifo: bool,
    progress: Progress,
) -> tuple[list[Label], bool]:
    """The best `width` extensions, and whether any within the slack were left out."""
    n, vertex, time = graph.n, graph.vertex, graph.time
    labels: dict[int, Label] = {}
    was_cut = False
    for count, label in enumerate(layer):
        spent, i, visited, _ = label
        left = slack - spent
        if left < 0:
            break
        for detour, j in detours(i):
            if detour > left:
                break
            v = vertex[j]
            if not visited >> v & 1:
                key = visited * n + v if fifo else (time[j] << n | visited) * n + v
                rival = labels.get(key)
                if rival is None or time[j] < time[rival[1]]:
                    labels[key] = spent + detour, j, visited | 1 << v, label
        if len(labels) > 2 * width:  # the layer will be cut anyway, so make no dearer labels
            labels = dict(sorted(labels.items(), key=lambda item: item[1][0])[:width])
            slack, was_cut = max(map(itemgetter(0), labels.values())), True
        if not count % 1024:
            progress.check_time()
    return sorted(labels.values(), key=itemgetter(0))[:width], was_cut or len(labels) > width
