"""Held–Karp with exact times and a fixed start, pruned by deadlines and by the incumbent.

Under FIFO the earliest time per set and vertex is enough. Otherwise every time is kept. Tight
windows leave so few labels that the number of vertices hardly matters.
"""

from typing import Any

from .. import limits
from ..progress import Progress, SizeLimit
from ..real_time.ticks import START, When, is_earlier, lowest_terms
from ..tours.opening import leg_bounds
from .last_windows import last_windows_prove

# The time, the vertex, the visited set, a bound on the rest of the tour, and the label before.
Label = tuple[When, int, int, int, Any]


def held_karp(progress: Progress, width: int | None = None) -> None:
    """Offer an optimal tour, if one beats the incumbent. Stops if a layer outgrows `width`."""
    ticks, s = progress.ticks, progress.ticks.source
    if last_windows_prove(progress):
        return
    leaving, entering = leg_bounds(progress)
    layer: list[Label] = [(START, s, 1 << s, sum(leaving) + sum(entering), None)]
    for _ in range(ticks.n - 1):
        layer = _next_layer(progress, layer, leaving, entering, width or limits.TIMED_LABELS)
        progress.work["labels"] += len(layer)
        bounds = (when[0] + rest for when, _, _, rest, _ in layer)
        progress.raise_bound(min(bounds, default=progress.cutoff + 1))

    best: tuple[When, Label] | None = None
    for label in layer:
        back = ticks.advance(label[1], s, label[0])
        if back and back[0] <= progress.cutoff and (best is None or is_earlier(back, best[0])):
            best = back, label
    if best:
        label, backwards = best[1], [s]
        while label:
            backwards.append(label[1])
            label = label[4]
        progress.offer(backwards[::-1], "Held-Karp")


def _next_layer(
    progress: Progress, layer: list[Label], leaving: list[int], entering: list[int], width: int
) -> list[Label]:
    ticks, cutoff, overdue = progress.ticks, progress.cutoff, progress.deadlines.overdue
    n, advance, fifo = ticks.n, ticks.advance, ticks.is_fifo
    # Each vertex with what bars the way to it: having been there, or not having been elsewhere.
    heads = []
    for v in range(n):
        before = overdue(v, ticks.stays[v][0])
        heads.append((v, before | 1 << v, before))
    labels: dict[object, Label] = {}
    for count, label in enumerate(layer):
        when, u, visited, rest, _ = label
        for v in [v for v, relevant, before in heads if visited & relevant == before]:
            then, left = advance(u, v, when), rest - leaving[u] - entering[v]
            if then and then[0] + left <= cutoff and not overdue(v, then[0]) & ~visited:
                key = visited * n + v if fifo else (visited, v, then := lowest_terms(then))
                if (rival := labels.get(key)) is None or is_earlier(then, rival[0]):
                    labels[key] = then, v, visited | 1 << v, left, label
        if len(labels) > width:
            raise SizeLimit(f"Held-Karp needs more than {width:,} labels a layer")
        if not count % 64:
            progress.check_time()
    return list(labels.values())
