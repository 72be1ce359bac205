"""§2, Remark 1: the Held–Karp recursion over (set of visited vertices, last vertex).

Under FIFO the earliest arrival per state is enough. Otherwise a later arrival can finish sooner,
so every arrival time is kept.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from functools import lru_cache

from .. import limits
from ..errors import TooLargeError
from ..instance import Instance, Tour
from ..progress import Progress, SizeLimit

# The visited set as a bit mask → the (last vertex, arrival time) pairs that are kept for it.
Layer = dict[int, list[tuple[int, int]]]


def held_karp(
    instance: Instance,
    progress: Progress,
    earliest_only: bool | None = None,
    prepare: Callable[[Progress], None] = lambda _: None,
) -> None:
    """Offer an optimal tour, if there is one.

    `earliest_only` is the recursion as printed, which is exact under FIFO alone. By default the
    instance is tested for that. `prepare` may find a tour and a bound for a run that is stopped;
    the recursion makes no use of them.

    >>> ring = Instance(3, {(0, 1): [2], (1, 2): [9, 9, 1], (2, 0): [4]})
    >>> held_karp(ring, progress := Progress(ring))
    >>> progress.tour, progress.objective
    ((0, 1, 2, 0), 7)
    """
    if instance.n > limits.HELD_KARP_VERTICES:
        raise TooLargeError(
            f"Held-Karp takes at most {limits.HELD_KARP_VERTICES} vertices, not {instance.n}; "
            "use --method lifting"
        )
    prepare(progress)
    s, latest = instance.source, instance.latest_return
    if earliest_only is None:
        earliest_only = instance.with_horizon(latest).is_fifo()

    layers: list[Layer] = [{1 << s: [(s, 0)]}]
    room = limits.HELD_KARP_LABELS
    for _ in range(instance.n - 1):
        layers.append(_next_layer(instance, layers[-1], earliest_only, room, progress))
        room -= (count := sum(map(len, layers[-1].values())))
        progress.work["labels"] += count
        if instance.horizon is None and not progress.ticks.has_deadlines:
            _require_room(instance.n, len(layers) - 1, count, room)
        times = (time for labels in layers[-1].values() for _, time in labels)
        progress.raise_bound(min(times, default=latest + 1))

    returns = [
        (arrival, u, time)
        for labels in layers[-1].values()
        for u, time in labels
        for v, arrival in instance.moves(u, time, latest)
        if v == s
    ]
    if returns:
        _, u, time = min(returns)
        progress.offer(_trace_back(instance, layers, u, time), "Held-Karp")


def _require_room(n: int, done: int, count: int, room: int) -> None:
    """Where nothing closes, later layers have at least as many times per state as this one."""
    states = [k * math.comb(n - 1, k) for k in range(done, n)]
    if (estimate := count * sum(states[1:]) // states[0]) > room:
        raise SizeLimit(
            f"Held-Karp would need about {estimate:,} labels or more, above its limit of "
            f"{limits.HELD_KARP_LABELS:,}; use --method auto"
        )


def _next_layer(
    instance: Instance, layer: Layer, earliest_only: bool, room: int, progress: Progress
) -> Layer:
    """C(S ∪ {v}, v) for every S in the layer and every v outside it."""
    latest = instance.latest_return
    shared: dict[tuple[int, int], tuple[int, int]] = {}  # equal labels share their memory

    @lru_cache(maxsize=200_000)
    def arrivals(label: tuple[int, int]) -> list[int]:
        """The arrival at each vertex, with a time too late where there is no way."""
        reached = dict(instance.moves(*label, latest))
        return [reached.get(v, latest + 1) for v in range(instance.n)]

    following: Layer = defaultdict(list)
    for visited, labels in layer.items():
        progress.check_time()
        for v, times in enumerate(zip(*map(arrivals, labels))):
            if not visited >> v & 1:
                for time in (min(times),) if earliest_only else set(times):
                    if time <= latest:
                        label = v, time
                        following[visited | 1 << v].append(shared.setdefault(label, label))
                        room -= 1
        if room < 0:
            raise SizeLimit(
                f"Held-Karp needs more than its limit of {limits.HELD_KARP_LABELS:,} labels; "
                "use --method lifting"
            )
    return following


def _trace_back(instance: Instance, layers: list[Layer], v: int, time: int) -> Tour:
    """The tour whose last stop is v at `time`."""
    backwards = [instance.source, v]
    visited = (1 << instance.n) - 1
    for layer in reversed(layers[:-1]):
        visited ^= 1 << v
        v, time = min(
            (u, t) for u, t in layer[visited] if instance.travel_time(u, v, t) == time - t
        )
        backwards.append(v)
    return tuple(reversed(backwards))
