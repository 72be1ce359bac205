"""Lifting, step 2: Held–Karp over the graph, dropping the labels that the bounds rule out.

Labels carry true times. On intervals a label takes the one successor whose interval holds its
arrival, and pays from its slack what the leg cost above the arc. So the search gives back the
graph's optimism as it goes, and its tours are exact.
"""

import math
from collections.abc import Iterable
from functools import cache
from operator import itemgetter
from typing import Any

from ..branch_and_price.time_expansion import ROOT
from ..errors import SolverError
from ..progress import Progress
from ..real_time.ticks import START, When, is_earlier, lowest_terms
from .bounds import Bounds
from .grid import Intervals
from .outlook import Outlook

# The slack that is left, the node reached, the visited set as a bit mask, the label before, and on
# intervals the true time.
Label = tuple[int, int, int, Any, Any]

BATCH = 64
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
    layer: list[Label] = [(slack, ROOT, 0, None, START)]
    complete = True
    for stop in range(1, graph.n):
        before = len(layer)
        layer, was_cut = extender.next_layer(layer, width)
        progress.work["labels"] += len(layer)
        if len(layer) > WIDE:
            progress.record("layer", f"{stop} of {graph.n - 1}, {len(layer):,} labels")
        if was_cut or (complete and _outgrows(width, before, len(layer), graph.n)):
            complete, width = False, beam  # with no proof in sight, a narrow beam will do
            layer = _best(layer, beam)

    best: tuple[When, Label] | None = None
    for label in layer:
        time = graph.time[label[1]]
        when = label[4] if graph.costs else (time, time, 1)
        back = progress.ticks.advance(graph.vertex[label[1]], graph.source, when)
        if back and back[0] <= progress.cutoff and (best is None or is_earlier(back, best[0])):
            best = back, label
    if best:
        label, backwards = best[1], [graph.source]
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
        self.outlook = Outlook(bounds, slack)
        vertex, source = bounds.graph.vertex, bounds.graph.source
        bit = [1 << v for v in range(bounds.graph.n)]
        # Each way on from a node, with its vertex as a bit: most are barred by that alone.
        self.onward = cache(
            lambda i: [
                (d, j, bit[vertex[j]]) for d, j in bounds.detours(i, slack) if vertex[j] != source
            ]
        )

    def next_layer(self, layer: list[Label], width: int) -> tuple[list[Label], bool]:
        """The `width` extensions with the most slack left, and whether others were left out."""
        extend = self._on_intervals if self.graph.costs else self._on_steps
        labels: dict[object, Label] = {}
        floor, was_cut = 0, False
        for count in range(0, len(layer), BATCH):
            extend(layer[count : count + BATCH], floor, labels)
            if len(labels) > 1.25 * width:  # the layer will be cut anyway, so make no worse labels
                best = sorted(labels.items(), key=lambda item: -item[1][0])[:width]
                labels, floor, was_cut = dict(best), best[-1][1][0] + 1, True
            self.progress.check_time()
        if was_cut or len(labels) > width:
            return _best(labels.values(), width), True
        return sorted(labels.values(), key=itemgetter(1)), False  # by node, for the memory's caches

    def _on_steps(self, batch: list[Label], floor: int, labels: dict[object, Label]) -> None:
        """Here a node's time is the true time."""
        n, vertex, time, fifo = self.graph.n, self.graph.vertex, self.graph.time, self.fifo
        masks, step, onward, everyone = (
            self.outlook.masks,
            self.outlook.step,
            self.onward,
            (1 << n) - 1,
        )
        bits = 2 * n
        for label in batch:
            left, i, visited, _, _ = label
            needed = everyone ^ visited | visited << n  # see Outlook
            most = left - floor
            for detour, j, bit in onward(i):
                if detour > most:
                    break
                if (
                    not visited & bit
                    and masks[j] >> (left - detour) // step * bits & needed == needed
                ):
                    key = (visited if fifo else time[j] << n | visited) * n + vertex[j]
                    rival = labels.get(key)
                    if rival is None or time[j] < time[rival[1]]:
                        labels[key] = left - detour, j, visited | bit, label, None

    def _on_intervals(self, batch: list[Label], floor: int, labels: dict[object, Label]) -> None:
        """Excesses are counted between ticks, so one can be negative, and what a label has left can
        pass the slack. That must be kept, since a later excess takes it back. But no tour's detours
        pass the slack, so the outlook is read at its top level then."""
        graph, grid, fifo = self.graph, self.graph.grid, self.fifo
        assert isinstance(grid, Intervals) and graph.costs
        n, vertex, time, costs = graph.n, graph.vertex, graph.time, graph.costs
        overdue = self.progress.deadlines.overdue
        borders, lines, advance = grid.borders, grid.lines, grid.ticks.advance
        masks, step, slack = self.outlook.masks, self.outlook.step, self.outlook.slack
        everyone, bits = (1 << n) - 1, 2 * n
        for label in batch:
            left, i, visited, _, when = label
            needed = everyone ^ visited | visited << n
            offset, slope = lines[time[i]]
            so_far = offset + slope * when[0]
            for detour, j, bit in self.onward(i):
                rest = left - detour
                if rest < floor:
                    break
                if visited & bit:
                    continue
                if masks[j] >> (rest if rest < slack else slack) // step * bits & needed != needed:
                    continue
                v = vertex[j]
                then, k = advance(vertex[i], v, when), time[j]
                if not then or not borders[k] <= then[0] < borders[k + 1]:
                    continue
                offset, slope = lines[k]
                excess = offset + slope * then[0] - so_far - costs[i][v]
                if excess < -slope * grid.reach:
                    raise SolverError("lifting has an arc that costs more than its leg")
                rest -= excess
                if rest < floor or overdue(v, then[0]) & ~visited:
                    continue
                if masks[j] >> (rest if rest < slack else slack) // step * bits & needed == needed:
                    key = visited * n + v if fifo else (visited, v, then := lowest_terms(then))
                    if (rival := labels.get(key)) is None or is_earlier(then, rival[4]):
                        labels[key] = rest, j, visited | bit, label, then
