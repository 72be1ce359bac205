"""Real-valued travel times of one arc, and waiting, service and time windows as changes to them."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count

EPSILON = 1e-9  # float noise, as opposed to a real difference between two times


@dataclass(frozen=True)
class Leg:
    """An arc's duration by departure time, None while it is closed, and what is known of it."""

    duration: Callable[[float], float | None]
    longest: float
    steady_from: float | None  # the duration never changes after this; None if it may
    # In order, the times after a given one at which the arrival can fall. None: the leg is FIFO.
    drops: Callable[[float], Iterable[float]] | None = None
    longest_closure: float = 0  # of those that end


def constant(duration: float) -> Leg:
    return Leg(lambda _: duration, duration, steady_from=0)


def stepwise(
    starts: Sequence[float], durations: Sequence[float | None], period: float | None = None
) -> Leg:
    """durations[i] holds from starts[i] on. Without a period, the first start must be 0."""
    slowness = [math.inf if d is None else d for d in durations]
    falls = [t for i, t in enumerate(starts) if slowness[i] < slowness[i - 1] and (i or period)]

    def duration(time: float) -> float | None:
        time += EPSILON
        # Before the day's first start the index is −1: the last slot of the day before.
        return durations[bisect_right(starts, time % period if period else time) - 1]

    def drops(after: float) -> Iterator[float]:
        for day in count(after // period * period, period) if period else [0]:
            for i in range(bisect_right(falls, after - day), len(falls)):
                yield day + falls[i]

    steady = len(set(durations)) == 1
    return Leg(
        duration,
        longest=max(d or 0 for d in durations),
        steady_from=0 if steady else None if period else starts[-1],
        drops=drops if falls else None,
        longest_closure=(period or starts[-1]) if None in durations else 0,
    )


def with_waiting(leg: Leg) -> Leg:
    """Leave at whichever later time arrives first. The result is FIFO."""
    if (drops := leg.drops) is None:
        return leg

    def duration(time: float) -> float | None:
        best = leg.duration(time)
        for later in drops(time):
            if best is not None and later - time >= best:
                break
            if (drive := leg.duration(later)) is not None and (
                best is None or later - time + drive < best
            ):
                best = later - time + drive
        return best

    return Leg(duration, leg.longest + leg.longest_closure, leg.steady_from)


def after_service(leg: Leg, service: float) -> Leg:
    """Spend the service time at the tail before driving."""

    def duration(time: float) -> float | None:
        drive = leg.duration(time + service)
        return None if drive is None else service + drive

    drops = leg.drops
    return replace(
        leg,
        duration=duration,
        longest=leg.longest + service,
        drops=drops and (lambda after: (time - service for time in drops(after + service))),
    )


def into_window(leg: Leg, earliest: float, latest: float) -> Leg:
    """Wait at the head until its window opens. The arc is closed for who would be late."""

    def duration(time: float) -> float | None:
        drive = leg.duration(time)
        if drive is None or time + drive > latest + EPSILON:
            return None
        return max(drive, earliest - time)

    return replace(
        leg, duration=duration, longest=max(leg.longest, earliest), steady_from=latest + 2 * EPSILON
    )
