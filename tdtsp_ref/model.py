"""The protocol that both models meet: §1.1's `Instance`, and the `Timetable` beyond the paper.

Shared code asks the model, and does not test its type. An Instance answers as a timetable would
that starts at 0 and has no windows or service.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from .errors import InputError, quoted
from .inputs.arcs import Arcs
from .inputs.numbers import Time
from .inputs.vertices import Vertices

Window = tuple[Time, Time]  # service begins from the first time to the second, inclusive


class Visit(NamedTuple):
    vertex: int
    arrives: Time
    begins: Time  # service; later than `arrives` by the wait for the window
    ends: Time
    leaves: Time  # later than `ends` only where waiting for a quicker drive is allowed


@dataclass(frozen=True, eq=False)
class Ticks:
    """The integer clock of one search, which counts from the earliest start.

    An Instance's ticks are its time steps. If a model's times are not all `whole` ticks, a tick is
    a very short cell in which a time lies.
    """

    model: "Model"
    per_unit: Time  # ticks in one unit of the model's time
    whole: bool
    latest: int  # every feasible tour is back in this tick or before


class Model(Vertices, ABC):
    """A tour leaves the source, visits every other vertex once, and costs the time until it is
    back. It is written with the source at both ends."""

    arcs: Arcs[Any]  # each knows its `shortest` and `longest` duration
    horizon: Time | None
    earliest_start: Time
    latest_start: Time
    has_free_start: bool
    windows: Sequence[Window | None]
    service: Sequence[Time]
    version: int  # of our own file format
    is_exact: bool  # its times are fractions, which JSON gives as text too
    time_name: str  # for an axis

    @property
    @abstractmethod
    def latest_return(self) -> Time:
        """A time by which every feasible tour is back."""

    @property
    @abstractmethod
    def has_deadlines(self) -> bool:
        """Whether some vertex may be out of reach before the tour ends. No is always safe."""

    @abstractmethod
    def travel_time(self, u: int, v: int, time: Any) -> Time | None:
        """The drive alone. None if the arc is closed or missing."""

    @abstractmethod
    def schedule(self, walk: Any) -> tuple[Visit, ...]:
        """Each stop's times on the model's clock. Ends early if a leg fails."""

    @abstractmethod
    def arrivals(self, walk: Any) -> tuple[Time, ...]:
        """When each stop's service begins, counted from the start. Ends early if a leg fails."""

    @abstractmethod
    def duration(self, tour: Any) -> Time | None:
        """None if this is not a feasible tour."""

    @abstractmethod
    def tour_fault(self, tour: Any) -> str | None:
        """Why this is not a feasible tour, or None if it is one."""

    @abstractmethod
    def is_fifo(self) -> bool:
        """Whether leaving later never means arriving earlier."""

    @abstractmethod
    def ticks(self) -> Ticks:
        """A new clock for a search."""

    @abstractmethod
    def reported(self, time: Time) -> Time:
        """The time as the kind of number that results have."""

    @abstractmethod
    def shown_duration(self, duration: Time) -> str:
        """For people."""

    def best_start(self, tour: Any) -> Time | None:
        """When the tour leaves, if the model has a clock of its own and the tour is feasible."""
        return None

    def is_attained(self, tour: Sequence[int]) -> bool:
        """False if a free start only comes ever closer to the tour's duration."""
        return True


def require_model(given: object) -> Model:
    if not isinstance(given, Model):
        raise InputError(
            f"expected an Instance or a Timetable, not {quoted(given)}; load() reads one"
        )
    return given
