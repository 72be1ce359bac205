"""By when a tour at one vertex must have seen another, since no way reaches it in time after that.

Neither FIFO nor the triangle inequality is assumed. Ticks are rounded so that a deadline is never
too early.
"""

from bisect import bisect_left
from collections.abc import Callable
from itertools import accumulate
from operator import or_

from .rounding import Band
from .ticks import Ticks


class Deadlines:
    def __init__(self, ticks: Ticks, check_time: Callable[[], None]) -> None:
        n, self._ticks = ticks.n, ticks
        self._times: list[list[int]] = [[] for _ in range(n)]
        self._masks = [[0] for _ in range(n)]
        if not ticks.has_deadlines:
            return
        # For each head: its tails, with the least travel time and the last departure.
        self._ways: list[list[tuple[int, int, int]]] = [[] for _ in range(n)]
        for u, v in ticks.model.arcs:
            check_time()
            if (least := ticks.least(u, v)) is not None:
                self._ways[v].append((u, least, ticks.bands(u, v)[0][-1]))
        columns = []
        for goal in range(n):
            check_time()
            columns.append(self._latest_towards(goal))
        for u, row in enumerate(zip(*columns)):
            due = sorted((time, 1 << v) for v, time in enumerate(row) if v not in (u, ticks.source))
            self._times[u] = [time for time, _ in due]
            self._masks[u] = list(accumulate((bit for _, bit in due), or_, initial=0))

    def overdue(self, u: int, tick: int) -> int:
        """The vertices, as a bit mask, that are out of reach for who is at u in this tick."""
        return self._masks[u][bisect_left(self._times[u], tick)]

    def next_due(self, u: int, visited: int) -> int | None:
        """The last tick at u from which every vertex that is not visited is still in reach."""
        i = bisect_left(self._masks[u], True, key=lambda mask: bool(mask & ~visited))
        return self._times[u][i - 1] if i < len(self._masks[u]) else None

    def _latest_towards(self, goal: int) -> list[int]:
        """Dijkstra's method backwards in time: each vertex's last tick that can reach the goal."""
        ticks = self._ticks
        latest = [-1] * ticks.n
        latest[goal] = ticks.latest
        waiting = {goal, *range(ticks.n)} - ({ticks.source} - {goal})
        while waiting and latest[v := max(waiting, key=latest.__getitem__)] >= 0:
            waiting.remove(v)
            by = latest[v]
            for u, least, last in self._ways[v]:
                if last > latest[u] and by - least > latest[u]:
                    found = _last_departure(ticks.bands(u, v)[1], by, latest[u])
                    latest[u] = max(latest[u], min(found, by))
        return latest


def _last_departure(bands: list[Band], by: int, after: int) -> int:
    """A tick after which no departure arrives in the tick `by` or earlier."""
    for first, last, a, low, _, d in reversed(bands):
        if last <= after:
            break
        if a > 0:
            if (tick := min(last, ((by + 1) * d - low - 1) // a)) >= first:
                return tick
        elif (a * (last + 1) + low) // d <= by:
            return last
    return after
