"""A good tour before any graph is built, in place of §4.1's static tour T_0.

The earlier it returns, the smaller the time-expanded graph. This is a heuristic: it assumes
nothing, and proves nothing.
"""

import heapq
from collections.abc import Iterator

from ..instance import Instance, Tour
from ..progress import Progress

MOST_WORK = 1_000_000  # the beam's width times n²


def find_first_tour(progress: Progress, width: int) -> None:
    """Offer the best tour of a beam search: Held–Karp with only `width` labels a layer."""
    instance, latest = progress.instance, progress.cutoff
    s, width = instance.source, max(1, min(width, MOST_WORK // instance.n**2))
    # Crediting each visit with a cheap way in stops the beam from leaving remote vertices behind.
    credit = [0] * instance.n
    for u in range(instance.n):
        for v, arrival in instance.moves(u, 0, latest):
            credit[v] = min(credit[v] or arrival, arrival)

    beam: list[tuple[int, int, int, Tour]] = [(0, 0, 1 << s, (s,))]  # rank, time, visited, walk
    for _ in range(instance.n - 1):
        progress.check_time()
        labels: dict[tuple[int, int], tuple[int, int, int, Tour]] = {}
        for rank, time, visited, walk in beam:
            for v, arrival in instance.moves(walk[-1], time, latest):
                if not visited >> v & 1:
                    key = visited | 1 << v, v
                    if key not in labels or arrival < labels[key][1]:
                        labels[key] = rank + arrival - time - credit[v], arrival, key[0], walk
        best = heapq.nsmallest(width, labels.items(), key=lambda item: item[1][0])
        beam = [(rank, time, visited, (*walk, v)) for (_, v), (rank, time, visited, walk) in best]
    tours = [
        (d, (*walk, s)) for *_, walk in beam if (d := instance.duration((*walk, s))) is not None
    ]
    if tours:
        progress.offer(min(tours)[1], "beam search")


def trial_run(instance: Instance, width: int) -> Progress:
    """The beam search on its own: free of any search's incumbent, trace and time limit."""
    trial = Progress(instance)
    find_first_tour(trial, width)
    return trial


def improve_locally(progress: Progress) -> None:
    """Move or reverse stretches of the incumbent for as long as that shortens it."""
    improved = True
    while improved and progress.tour:
        improved = False
        for tour in _neighbours(progress.tour):
            progress.check_time()
            times = progress.instance.arrivals(tour)
            if len(times) == len(tour) and times[-1] <= progress.cutoff:
                progress.offer(tour, "local search")
                improved = True


def _neighbours(tour: Tour) -> Iterator[Tour]:
    """The 2-opt and Or-opt neighbours."""
    for i in range(1, len(tour) - 1):
        for j in range(i + 2, len(tour)):
            yield tour[:i] + tour[i:j][::-1] + tour[j:]
        for j in range(i + 1, min(i + 4, len(tour))):
            rest = tour[:i] + tour[j:]
            for position in range(1, len(rest)):
                if position != i:
                    yield rest[:position] + tour[i:j] + rest[position:]
