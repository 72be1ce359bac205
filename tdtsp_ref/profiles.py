"""§1.1: the travel time c_a(θ) of one arc, as a table or computed on demand.

A travel time is an integer ≥ 0, or None while the arc is closed.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from itertools import count
from numbers import Real
from operator import sub
from typing import cast

from . import limits
from .errors import InputError, brief
from .values import as_integer, is_no_way

TravelTime = int | None
REAL_TIMES = "; real times need a Timetable, or a version 2 file"


class Profile(ABC):
    """One arc's travel time as a function of the time at which it is entered."""

    __slots__ = ("longest", "shortest", "steady_from")
    shortest: int  # no travel time is below this
    longest: int  # no travel time is above this
    steady_from: int | None  # the travel time never changes after this; None if it may

    @abstractmethod
    def at(self, time: int) -> TravelTime:
        """c_a(time)."""

    def last_change(self, end: int) -> int:
        """A time after which nothing changes up to `end`."""
        return end if self.steady_from is None else min(end, self.steady_from)

    def table(self, end: int) -> Sequence[TravelTime]:
        """c_a(0), c_a(1), …, with the last entry holding up to `end`."""
        return [self.at(time) for time in range(self.last_change(end) + 1)]

    def possible_drops(self, end: int) -> Iterable[int]:
        """Times θ ≤ end, among them each at which leaving arrives earlier than leaving at θ − 1."""
        times = self.table(end)
        if None not in times:
            numbers = cast(Sequence[int], times)
            if max(map(sub, numbers, numbers[1:]), default=0) <= 1:
                return ()
        return range(1, len(times))


class Table(Profile):
    """Travel times listed by time step. The last entry holds from then on."""

    __slots__ = ("_last", "times")
    times: tuple[TravelTime, ...]

    def __init__(self, times: Iterable[TravelTime]) -> None:
        entries = tuple(times)
        if len(entries) == 1 and type(only := entries[0]) is int and 0 <= only <= limits.TIME:
            self.times, self.shortest, self.longest = entries, only, only  # a million of these
            self.steady_from = self._last = 0
            return
        if not entries:
            raise InputError("the list of travel times is empty")
        if not set(map(type, entries)) <= {int, type(None)}:
            entries = travel_times(entries, count())
        values = [c for c in set(entries) if c is not None]
        self.shortest, self.longest = min(values, default=0), max(values, default=0)
        if self.shortest < 0 or self.longest > limits.TIME:
            travel_times(entries, count())  # names the entry
        last = len(entries) - 1
        while last and entries[last] == entries[last - 1]:
            last -= 1
        self.times = entries[: last + 1]
        self.steady_from = self._last = last

    def at(self, time: int) -> TravelTime:
        return self.times[time if time < self._last else -1]

    def table(self, end: int) -> Sequence[TravelTime]:
        return self.times[: end + 1]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Table) and self.times == other.times

    def __hash__(self) -> int:
        return hash(self.times)

    def __repr__(self) -> str:
        return repr(list(self.times))


def travel_times(given: Sequence[object], times: Iterable[object]) -> tuple[TravelTime, ...]:
    """Any whole numbers as integers, and infinity and NaN as closed. `times` are for messages."""
    entries = []
    for time, value in zip(times, given):
        if (entry := as_time(value)) is None and not is_no_way(value):
            if (whole := as_integer(value)) is not None:
                cause = "is negative" if whole < 0 else f"is above the limit of {limits.TIME:.0e}"
            else:
                cause = "is not an integer" + isinstance(value, Real) * REAL_TIMES
            raise InputError(f"the travel time {brief(value)} at time {time} {cause}")
        entries.append(entry)
    return tuple(entries)


def as_time(value: object) -> int | None:
    """The integer that this number equals, if that can stand for a time."""
    time = as_integer(value)
    return time if time is not None and 0 <= time <= limits.TIME else None
