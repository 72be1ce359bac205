"""Lifting: better tours by simulated annealing. A heuristic, which assumes and proves nothing.

The graph grows exponentially with the gap, so on a large instance a tour that is better by one
percent saves far more time than this takes.
"""

import math
import random
from itertools import pairwise

from ..progress import Progress

HOT, COLD = 0.35, 0.1  # the temperature, in average legs of the tour
NEIGHBOURS = 12
MOVES = 160  # for one cooling, times n²
VERTICES = range(26, 101)  # smaller instances are solved sooner without
MOST_TIMES = 10_000_000


class Annealer:
    """Seeded, so that every solve takes the same course. Does nothing where it would not pay."""

    def __init__(self, progress: Progress) -> None:
        instance, n = progress.instance, progress.instance.n
        self.progress, self.rng = progress, random.Random(0)
        self.late = late = min(instance.latest_return, progress.cutoff * 11 // 10 + 1) + 1
        # By tail, head and departure; `late` if there is no way.
        self.arrive: list[list[list[int]]] = []
        if not progress.tour or n not in VERTICES or n * n * late > MOST_TIMES:
            return
        steps = list(range(late + 1))  # shared, so that the tables stay in the processor's cache
        for u in range(n):
            progress.check_time()
            self.arrive.append(rows := [[late] * (late + 1) for _ in range(n)])
            for time in range(late):
                for v, arrival in instance.moves(u, time, late):
                    rows[v][time] = steps[arrival]
        self.near = []
        for u, rows in enumerate(self.arrive):
            ranked = sorted((sum(row), v) for v, row in enumerate(rows) if v != u)
            self.near.append([v for _, v in ranked[:NEIGHBOURS]])

    def cool(self, repeats: int) -> None:
        for _ in range(repeats if self.arrive else 0):
            self._cool_once()

    def _cool_once(self) -> None:
        progress, arrive, chance = self.progress, self.arrive, self.rng.random
        tour, n = list(progress.tour or ()), progress.instance.n
        times = self._arrivals(tour)
        leg, moves = times[-1] / n, MOVES * min(n, 60) ** 2
        for move in range(moves):
            if not move % 1024:
                progress.check_time()
                temperature = leg * (HOT + (COLD - HOT) * move / moves)
            same, changed = self._neighbour(tour)
            u, time = tour[same], times[same]
            for v in changed[same + 1 :]:
                time = arrive[u][v][time]
                u = v
            if time < self.late and time < times[-1] - temperature * math.log(1 - chance()):
                tour, times = changed, self._arrivals(changed)
                if time <= progress.cutoff:
                    progress.offer(tour, "annealing")

    def _arrivals(self, tour: list[int]) -> list[int]:
        times = [0]
        for u, v in pairwise(tour):
            times.append(self.arrive[u][v][times[-1]])
        return times

    def _neighbour(self, tour: list[int]) -> tuple[int, list[int]]:
        """A tour in which some vertex is followed by a near one, and the last position before it
        differs. Products of chances favour the nearest vertices and short stretches."""
        chance, n = self.rng.random, len(tour) - 1
        while True:
            i = int(chance() * n)
            near = self.near[tour[i]]
            j = tour.index(near[int(chance() * chance() * len(near))])
            if j and j != i + 1:
                break
        stretch, kind = chance() * chance() * chance(), chance()
        if j < i:  # move a stretch that starts at j to after i
            k = j + 1 + int(stretch * (i - j))
            return j - 1, tour[:j] + tour[k : i + 1] + tour[j:k] + tour[i + 1 :]
        if kind < 0.3:  # 2-opt
            return i, tour[: i + 1] + tour[j:i:-1] + tour[j + 1 :]
        k = j + 1 + int(stretch * (n - j))
        skipped = tour[i + 1 : j] if kind < 0.8 else tour[j - 1 : i : -1]
        return i, tour[: i + 1] + tour[j:k] + skipped + tour[k:]
