"""Beam search: Held–Karp with only a few labels a layer. It stands in for §4.1's static tour T_0.

The earlier its tour returns, the smaller the time-expanded graph. Labels that have missed a
deadline are dropped, which lets it find a first tour under windows.
"""

import heapq

from ..instance import Instance, Tour
from ..progress import Progress
from ..real_time.ticks import START, When

MOST_WORK = 1_000_000  # the beam's width times n²
Label = tuple[int, When, int, Tour]  # the rank, the time, the visited set and the walk


def find_first_tour(progress: Progress, width: int) -> None:
    """Offer the best tour of a beam search with `width` labels a layer."""
    ticks, latest, overdue = progress.ticks, progress.cutoff, progress.deadlines.overdue
    n, s, advance = ticks.n, ticks.source, ticks.advance
    width = max(1, min(width, MOST_WORK * (8 if ticks.has_deadlines else 1) // n**2))
    credit = _credits(progress)
    before = [overdue(v, ticks.stays[v][0]) for v in range(n)]
    beam: list[Label] = [(0, START, 1 << s, (s,))]
    for _ in range(n - 1):
        labels: dict[tuple[int, int], Label] = {}
        for rank, when, visited, walk in beam:
            progress.check_time()
            for v in range(n):
                if visited >> v & 1 or before[v] & ~visited:
                    continue
                then = advance(walk[-1], v, when)
                if then and then[0] <= latest and not overdue(v, then[0]) & ~visited:
                    key = visited | 1 << v, v
                    if key not in labels or then[0] < labels[key][1][0]:
                        labels[key] = rank + then[0] - when[0] - credit[v], then, key[0], walk
        best = heapq.nsmallest(width, labels.items(), key=lambda item: item[1][0])
        beam = [(rank, when, visited, (*walk, v)) for (_, v), (rank, when, visited, walk) in best]
    tours = [(back[0], (*w, s)) for _, when, _, w in beam if (back := advance(w[-1], s, when))]
    if tours and (quickest := min(tours))[0] <= latest:
        progress.try_tour(quickest[1], "beam search")


def _credits(progress: Progress) -> list[int]:
    """Crediting each visit with a cheap way in stops the beam from leaving remote vertices behind.
    Under deadlines, an urgent vertex earns more."""
    ticks, credit = progress.ticks, [0] * progress.ticks.n
    for u in range(ticks.n):
        progress.check_time()
        for v in range(ticks.n):
            if ticks.has_deadlines:
                time = ticks.least(u, v)
            else:
                time = (then := ticks.advance(u, v, START)) and then[0]
            if time is not None and time <= progress.cutoff:
                credit[v] = min(credit[v] or time, time)
    if ticks.has_deadlines:
        closes = [min(last, progress.cutoff) for _, last in ticks.stays]
        credit = [c + (max(closes) - last) // 8 for c, last in zip(credit, closes)]
    return credit


def trial_run(instance: Instance, width: int) -> Progress:
    """The beam search on its own: free of any search's incumbent, trace and time limit."""
    trial = Progress(instance)
    find_first_tour(trial, width)
    return trial
