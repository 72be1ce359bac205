"""Lifting, step 1 without an LP: rough multipliers from a few subgradient steps.

On a small graph these cost less than starting CBC does. On a large one they give the LP a start.
"""

from collections import Counter

from ..branch_and_price.time_expansion import Path, TimeExpansion
from ..progress import Progress
from .bounds import UNIT, Bounds, Multipliers

STEPS = 20
PATHS_PER_STEP = 3
FIRST_PACE, SLOWING = 0.14, 0.9
AVERAGING = 0.35  # the share of the newest subgradient in the direction
DAMPING = 0.85  # raising all λ together flips between very short and very long paths


def first_guess(graph: TimeExpansion) -> Multipliers:
    """Most of the horizon, shared out by how long it takes to get away from each vertex."""
    away: list[list[int]] = [[] for _ in range(graph.n)]
    for i in range(0, len(graph), 1 + len(graph) // (50 * graph.n)):
        if heads := graph.successors[i]:
            away[graph.vertex[i]].append(min(map(graph.time.__getitem__, heads)) - graph.time[i])
    typical = [sum(times) / len(times) if times else 0 for times in away]
    share = 0.7 * graph.horizon * UNIT / (sum(typical) or 1)
    return Multipliers([round(time * share) for time in typical])


def by_subgradient(start: Bounds, radius: int, progress: Progress) -> tuple[Bounds, list[Path]]:
    """Raise λ_v where the cheapest paths miss v, and lower it where they repeat v, by at most
    `radius`. Gives the best bounds met, and the cheapest paths, the latest first."""
    n, centre = start.graph.n, start.multipliers.cover
    best = latest = start
    paths: list[Path] = []
    average, pace = [0.0] * n, FIRST_PACE
    for step in range(STEPS):
        if best.slack(progress.cutoff) < 0:
            break
        progress.check_time()
        cheapest = latest.cheapest_paths(PATHS_PER_STEP)
        paths.insert(0, cheapest[0])
        visits = Counter(v for path in cheapest for v in path.vertices[:-1])
        share = max(AVERAGING, 1 / (step + 1))
        average = [g + share * (1 - visits[v] / len(cheapest) - g) for v, g in enumerate(average)]
        common = DAMPING * sum(average) / n
        norm = max(1, sum(g * (g - common) for g in average))
        length = pace * (latest.slack(progress.cutoff) + UNIT) / norm
        cover = [
            max(middle - radius, min(middle + radius, m + round(length * (g - common))))
            for m, g, middle in zip(latest.multipliers.cover, average, centre)
        ]
        latest = Bounds(start.graph, Multipliers(cover))
        if latest.value > best.value:
            best = latest
        else:
            pace *= SLOWING
    return best, paths
