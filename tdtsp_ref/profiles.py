"""§1.1: the travel time c_a(θ) of one arc, as a table or as a formula.

A travel time is an integer ≥ 0, or None while the arc is closed.
"""

from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from operator import sub
from typing import cast

from . import limits
from .errors import InputError, brief

TravelTime = int | None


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

    def __init__(self, times: Iterable[TravelTime]) -> None:
        entries = tuple(times)
        if not entries:
            raise InputError("the list of travel times is empty")
        if not set(map(type, entries)) <= {int, type(None)}:
            raise _bad_entry(enumerate(entries))
        values = [c for c in set(entries) if c is not None]
        self.shortest, self.longest = min(values, default=0), max(values, default=0)
        if self.shortest < 0 or self.longest > limits.TIME:
            raise _bad_entry(enumerate(entries))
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


def _bad_entry(entries: Iterable[tuple[int, object]]) -> InputError:
    time, value = next((t, c) for t, c in entries if c is not None and not is_time(c))
    if type(value) is not int:
        cause = "is not an integer"
    else:
        cause = "is negative" if value < 0 else f"is above the limit of {limits.TIME:.0e}"
    return InputError(f"the travel time {brief(value)} at time {time} {cause}")


def is_time(value: object) -> bool:
    """Whether the value is an integer (not a bool) that can stand for a time."""
    return type(value) is int and 0 <= value <= limits.TIME


class Formula(Profile):
    """Travel times computed on demand, so that a long horizon costs no memory.

    The maker vouches for `longest` and `steady_from`, and that the arrival time can fall only at
    the times that `drops(end)` lists.
    """

    __slots__ = ("_drops", "_function")

    def __init__(
        self,
        function: Callable[[int], TravelTime],
        *,
        longest: int,
        steady_from: int | None,
        drops: Callable[[int], Iterable[int]],
    ) -> None:
        self._function, self._drops = function, drops
        self.shortest, self.longest, self.steady_from = 0, longest, steady_from

    def at(self, time: int) -> TravelTime:
        return self._function(time)

    def possible_drops(self, end: int) -> Iterable[int]:
        return (time for time in self._drops(end) if 0 < time <= end)

    def __repr__(self) -> str:
        return "<formula>"


def step_function(starts: list[int], times: list[TravelTime], period: int | None) -> Profile:
    """The profile that takes times[i] from starts[i] on, kept as its break points."""
    if not all(time is None or is_time(time) for time in times):
        raise _bad_entry(zip(starts, times))
    if len(set(times)) == 1:
        return Table(times[:1])

    def drops(end: int) -> Iterable[int]:
        days = range(0, end + 1, period) if period else [0]
        return (day + start for day in days for start in starts)

    return Formula(
        lambda t: times[bisect_right(starts, t % period if period else t) - 1],
        longest=max(time or 0 for time in times),
        steady_from=None if period else starts[-1],
        drops=drops,
    )
