"""An exact bound from the last windows to open. Assumes FIFO and a fixed start.

If the best tour waits for a late window, all that comes before hardly matters. Many tours then tie,
and a bound that is rounded down prunes no tie. But every tour has to visit the last few vertices
of that tour as well, none before it opens, and then get home. Doing only that, by the quickest ways
and from whichever opening, takes no longer.
"""

import math
from functools import cache
from heapq import heappop, heappush

from ..inputs.numbers import Time
from ..progress import Progress
from ..real_time.timetable import Timetable, as_timetable

MOST_VERTICES = 8


def last_windows_prove(progress: Progress) -> bool:
    """Whether the bound shows that no tour beats the incumbent."""
    tour = progress.tour
    if not (tour and any(progress.model.windows) and progress.model.is_fifo()):
        return False
    table = as_timetable(progress.model)
    stops = table.schedule(tour)
    waits = [i for i, stop in enumerate(stops) if stop.arrives < stop.begins]
    last = tour[waits[-1] : -1] if waits else ()
    if not 0 < len(last) <= MOST_VERTICES:
        return False
    home = _earliest_return(table, last, stops[-1].begins, progress)
    progress.raise_bound(math.floor((home - table.earliest_start) * progress.ticks.per_unit))
    return home >= stops[-1].begins


def _earliest_return(
    table: Timetable, wanted: tuple[int, ...], known: Time, progress: Progress
) -> Time:
    """Held–Karp over the wanted vertices alone, the first served as it opens. Gives `known` if
    nothing is back before that."""
    windows = [window or (table.earliest_start, known) for window in table.windows]

    @cache
    def quickest(start: int, time: Time) -> dict[int, Time]:
        """Dijkstra's method: when service can begin at each vertex, by any way."""
        settled: dict[int, Time] = {}
        queue, ahead = [(time, start)], [v for v in range(table.n) if windows[v][1] >= time]
        while queue and not settled.keys() >= {table.source, *wanted}:
            progress.check_time()
            time, u = heappop(queue)
            if u not in settled:
                settled[u] = time
                for v in ahead if u != table.source else ():
                    leg = None if v in settled else table.leg(u, v)
                    if leg and (then := leg(time)) is not None and then < known:
                        heappush(queue, (then, v))
        return settled

    layer = {(1 << v, v): max(windows[v][0], table.earliest_start) for v in wanted}
    for _ in wanted[1:]:
        following: dict[tuple[int, int], Time] = {}
        for (visited, u), time in layer.items():
            for v, then in quickest(u, time).items():
                if v in wanted and not visited >> v & 1:
                    key = visited | 1 << v, v
                    following[key] = min(then, following.get(key, then))
        layer = following
    return min(
        (quickest(u, t).get(table.source, known) for (_, u), t in layer.items()), default=known
    )
