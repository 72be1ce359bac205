"""A walk's times on the clock, stop by stop."""

from collections.abc import Sequence
from typing import NamedTuple

from ..inputs.numbers import Time
from .function import Piecewise
from .leg import Leg


class Visit(NamedTuple):
    vertex: int
    arrives: Time
    begins: Time  # service; later than `arrives` by the wait for the window
    ends: Time
    leaves: Time  # later than `ends` only where waiting for a quicker drive is allowed


def visits(
    walk: Sequence[int], legs: Sequence[Leg | None], time: Time, side: int
) -> tuple[Visit, ...]:
    """Ends with the last stop that is reached. With a `side`, the times are those that are
    approached as the start nears `time` from there."""
    stops, arrives = [], time
    for v, leg in zip(walk, [*legs, None]):
        ends = time + (leg.service if leg else 0)
        leaves = leg.drive.leaving(ends) if leg and not side else ends
        stops.append(Visit(v, arrives, time, ends, leaves))
        driven = leg and _through(leg.drive, ends, side)
        if not (leg and driven and (begun := _through(leg.window, *driven))):
            break
        arrives, (time, side) = driven[0], begun
    return tuple(stops)


def _through(function: Piecewise | None, time: Time, side: int) -> tuple[Time, int] | None:
    if function is None:
        return time, side
    if side:
        return function.limit(time, side)
    return None if (later := function(time)) is None else (later, side)
