"""§1.1: an instance, arrival times, and the tests for FIFO and the triangle inequality.

A tour leaves the source at time 0, never waits, visits every other vertex once and costs its
return time. It is written with the source at both ends. A closed or missing arc counts as
infinitely slow in both tests.
"""

import copy
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import pairwise, permutations
from typing import Self

from . import limits
from .errors import InputError, TooLargeError, brief, located
from .profiles import Profile, Table, TravelTime, is_time, step_function

Arc = tuple[int, int]
Tour = tuple[int, ...]
Matrix = Sequence[Sequence[TravelTime]]


class Instance:
    """A digraph with time-dependent travel times, a source and an optional horizon.

    `vertices` is a count or a list of names. `arcs` maps (u, v) to the travel times at time
    0, 1, …, the last of which holds from then on; None closes the arc. The horizon is inclusive.
    Instances do not change once made.

    >>> ring = Instance(3, {(0, 1): [2], (1, 2): [9, 9, 1], (2, 0): [4]})
    >>> ring.arrivals((0, 1, 2, 0))
    (0, 2, 3, 7)
    >>> ring.fifo_violation()  # on arc 1→2, leaving at 2 beats leaving at 1
    (1, 2, 1)
    """

    def __init__(
        self,
        vertices: int | Sequence[str],
        arcs: Mapping[Arc, Iterable[TravelTime] | Profile],
        *,
        source: int = 0,
        horizon: int | None = None,
        name: str | None = None,
        coordinates: Sequence[tuple[float, float]] | None = None,
    ) -> None:
        self.n = vertex_count(vertices)
        self.names = None if isinstance(vertices, int) else tuple(vertices)
        self.source = self._vertex(source, "the source")
        self.horizon = _horizon(horizon)
        self.name = name
        self.coordinates = None if coordinates is None else tuple((x, y) for x, y in coordinates)
        if self.coordinates is not None and len(self.coordinates) != self.n:
            raise InputError(f"{len(self.coordinates)} coordinates for {self.n} vertices")
        profiles = {arc: self._profile(arc, times) for arc, times in arcs.items()}
        self.arcs: Mapping[Arc, Profile] = {arc: profiles[arc] for arc in sorted(profiles)}

    def _vertex(self, v: object, role: str) -> int:
        if type(v) is not int or not 0 <= v < self.n:
            raise InputError(f"{role} is an unknown vertex, {brief(v)}: use 0 to {self.n - 1}")
        return v

    def _profile(self, arc: Arc, times: Iterable[TravelTime] | Profile) -> Profile:
        u, v = arc
        try:
            if self._vertex(u, "its tail") == self._vertex(v, "its head"):
                raise InputError("an arc must join two different vertices")
            if not isinstance(times, Profile | Iterable):
                raise InputError(f"give a list of travel times, such as [{brief(times)}]")
            return times if isinstance(times, Profile) else Table(times)
        except InputError as error:
            raise InputError(f"arc {brief(u)}->{brief(v)}: {error}") from None

    # Other ways to make one

    @classmethod
    def from_function(
        cls,
        vertices: int | Sequence[str],
        travel_time: Callable[[int, int, int], TravelTime],
        *,
        horizon: int,
        source: int = 0,
        name: str | None = None,
    ) -> Self:
        """The complete digraph with c_uv(θ) = travel_time(u, v, θ), tabulated to the horizon."""
        n = vertex_count(vertices)
        if _horizon(horizon) is None:
            raise InputError("a function needs a horizon, up to which it is tabulated")
        _check_table_size(n * (n - 1) * (horizon + 1))
        arcs = {
            (u, v): [travel_time(u, v, time) for time in range(horizon + 1)]
            for u, v in permutations(range(n), 2)
        }
        return cls(vertices, arcs, source=source, horizon=horizon, name=name)

    @classmethod
    def from_slots(
        cls,
        matrices: Mapping[int, Matrix],
        *,
        period: int | None = None,
        names: Sequence[str] | None = None,
        source: int = 0,
        horizon: int | None = None,
        name: str | None = None,
    ) -> Self:
        """One matrix per time slot, keyed by the slot's start. Diagonals are ignored.

        The last slot lasts for ever, unless the slots repeat after `period`.

        >>> day = Instance.from_slots({0: [[0, 5], [5, 0]], 4: [[0, 8], [8, 0]]}, period=24)
        >>> day.duration((0, 1, 0))
        13
        """
        if not all(map(is_time, matrices)) or 0 not in matrices:
            raise InputError("slots must start at integer times ≥ 0, the first at 0")
        starts = sorted(matrices)
        if period is not None and not (is_time(period) and period > starts[-1]):
            raise InputError(f"the period must be an integer above the last start, {starts[-1]}")
        n = len(matrices[0] if names is None else names)
        for start, matrix in matrices.items():
            if len(matrix) != n or any(len(row) != n for row in matrix):
                raise InputError(f"the matrix of the slot at {start} is not {n} by {n}")
        arcs = {}
        for u, v in permutations(range(n), 2):
            with located(f"arc {u}->{v}"):
                arcs[u, v] = step_function(starts, [matrices[t][u][v] for t in starts], period)
        return cls(n if names is None else names, arcs, source=source, horizon=horizon, name=name)

    @classmethod
    def from_factors(
        cls,
        matrix: Sequence[Sequence[float | None]],
        factors: Mapping[int, float],
        *,
        period: int | None = None,
        names: Sequence[str] | None = None,
        source: int = 0,
        horizon: int | None = None,
        name: str | None = None,
    ) -> Self:
        """One matrix times a factor per time slot, rounded up. Otherwise as `from_slots`."""

        def scaled(time: float | None, factor: float) -> TravelTime:
            try:  # through decimals, or 10 × 1.1 would round up to 12
                exact = None if time is None else Fraction(str(time)) * Fraction(str(factor))
            except ValueError:
                raise InputError(f"cannot multiply {brief(time)} by {brief(factor)}") from None
            if exact is not None and exact < 0:
                raise InputError(f"the travel time {time} × {factor} is negative")
            return None if exact is None else math.ceil(exact)

        matrices = {
            start: [
                [0 if u == v else scaled(time, factor) for v, time in enumerate(row)]
                for u, row in enumerate(matrix)
            ]
            for start, factor in factors.items()
        }
        return cls.from_slots(
            matrices, period=period, names=names, source=source, horizon=horizon, name=name
        )

    def with_horizon(self, horizon: int | None) -> Self:
        """The same instance under another horizon."""
        other = copy.copy(self)
        other.horizon = _horizon(horizon)
        return other

    # Arrival times

    def travel_time(self, u: int, v: int, time: int) -> TravelTime:
        """c_uv(time), or None if the arc is closed or missing."""
        profile = self.arcs.get((u, v))
        return None if profile is None else profile.at(time)

    def moves(self, u: int, time: int, latest: int) -> list[tuple[int, int]]:
        """Each (v, arrival) that leaving u at `time` reaches by `latest`."""
        left = latest - time
        return [
            (v, time + c)
            for v, at in self._outgoing[u]
            if (c := at(time)) is not None and c <= left
        ]

    @cached_property
    def _outgoing(self) -> list[list[tuple[int, Callable[[int], TravelTime]]]]:
        outgoing: list[list[tuple[int, Callable[[int], TravelTime]]]] = [[] for _ in range(self.n)]
        for (u, v), profile in self.arcs.items():
            outgoing[u].append((v, profile.at))
        return outgoing

    def arrivals(self, walk: Sequence[int]) -> tuple[int, ...]:
        """θ_arr along a walk that starts at time 0. Ends early at a closed or missing arc."""
        times = [0]
        for u, v in pairwise(walk):
            if (c := self.travel_time(u, v, times[-1])) is None:
                break
            times.append(times[-1] + c)
        return tuple(times)

    def duration(self, tour: Sequence[int]) -> int | None:
        """c(T), or None if this is not a feasible tour."""
        return None if self.tour_fault(tour) else self.arrivals(tour)[-1]

    def tour_fault(self, tour: Sequence[int]) -> str | None:
        """Why this is not a feasible tour, or None if it is one."""
        for v in tour:
            if type(v) is not int or not 0 <= v < self.n:
                return f"{brief(v)} is not a vertex: use 0 to {self.n - 1}"
        if len(tour) < 2 or tour[0] != self.source or tour[-1] != self.source:
            return f"it must start and end at the source, {self.source}"
        if len(set(tour[1:])) < len(tour) - 1:
            return f"it visits {next(v for v in tour[1:] if tour[1:].count(v) > 1)} twice"
        if len(tour) <= self.n:
            return f"it misses {min(set(range(self.n)) - set(tour))}"
        times = self.arrivals(tour)
        if len(times) < len(tour):
            u, v = tour[len(times) - 1], tour[len(times)]
            state = f"is closed at time {times[-1]}" if (u, v) in self.arcs else "does not exist"
            return f"arc {u}->{v} {state}"
        if self.horizon is not None and times[-1] > self.horizon:
            return f"it returns at {times[-1]}, after the horizon {self.horizon}"
        return None

    @cached_property
    def _slowest_tour(self) -> int:
        slowest = [0] * self.n
        for (u, _), profile in self.arcs.items():
            slowest[u] = max(slowest[u], profile.longest)
        return sum(slowest)

    @property
    def latest_return(self) -> int:
        """A time by which every feasible tour is back, whether or not there is a horizon."""
        return self._slowest_tour if self.horizon is None else min(self.horizon, self._slowest_tour)

    @property
    def last_time(self) -> int:
        """θmax: the horizon, or else a time past every tour and every listed change."""
        if self.horizon is not None:
            return self.horizon
        return max([self._slowest_tour, *(p.steady_from or 0 for p in self.arcs.values())])

    def tables(self, end: int) -> dict[Arc, Sequence[TravelTime]]:
        """Every arc's travel times from 0 on, the last entry holding up to `end`."""
        _check_table_size(sum(p.last_change(end) + 1 for p in self.arcs.values()))
        return {arc: profile.table(end) for arc, profile in self.arcs.items()}

    # Properties that a method must test before it relies on them

    def fifo_violation(self) -> tuple[int, int, int] | None:
        """A witness (u, v, θ) that leaving at θ + 1 arrives before leaving at θ, or None."""
        end = self.last_time
        for (u, v), profile in self.arcs.items():
            for time in profile.possible_drops(end):
                if _or_infinity(profile.at(time - 1)) > 1 + _or_infinity(profile.at(time)):
                    return u, v, time - 1
        return None

    def triangle_violation(self) -> tuple[int, int, int, int] | None:
        """A witness (u, v, w, θ) that u→v→w arrives before u→w, leaving at θ, or None."""
        end = self.last_time
        steps = max((p.last_change(end) for p in self.arcs.values()), default=0) + 1
        _check_table_size(steps * len(self.arcs))
        for time in range(steps):
            for u in range(self.n):
                direct = dict(self.moves(u, time, end + limits.TIME))
                for v, stop in self.moves(u, time, end):
                    for w, arrival in self.moves(v, stop, end + limits.TIME):
                        if w != u and arrival < direct.get(w, math.inf):
                            return u, v, w, time
        return None

    def is_fifo(self) -> bool:
        """Whether leaving later never means arriving earlier."""
        return self.fifo_violation() is None

    def is_metric(self) -> bool:
        """Whether the time-dependent triangle inequality holds."""
        return self.triangle_violation() is None

    def is_static(self) -> bool:
        """Whether no travel time changes while a tour can be under way."""
        end = self.latest_return
        profiles = [p for p in self.arcs.values() if p.last_change(end)]
        if sum(p.last_change(end) for p in profiles) > limits.TABLE_ENTRIES:
            return False  # too long to test, and no is always a safe answer
        return all(len(set(p.table(end))) == 1 for p in profiles)

    def label(self, v: int) -> str:
        """The vertex's name, or its number."""
        return str(v) if self.names is None else self.names[v]

    def _key(self) -> tuple[object, ...]:
        return self.n, self.names, self.source, self.horizon, self.name, self.coordinates

    def __eq__(self, other: object) -> bool:
        """Computed travel times are compared for as long as a tour can last."""
        if not isinstance(other, Instance) or (self._key(), *self.arcs) != (
            other._key(),
            *other.arcs,
        ):
            return False
        end = min(self.latest_return, other.latest_return)
        return all(
            p == q if type(p) is type(q) is Table else Table(p.table(end)) == Table(q.table(end))
            for p, q in zip(self.arcs.values(), other.arcs.values())
        )

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        small = sum(p.steady_from or 0 for p in self.arcs.values()) + len(self.arcs) < 5_000
        arcs = self.arcs if small else f"<{len(self.arcs)} arcs>"
        vertices = list(self.names) if self.names else self.n
        return f"Instance({vertices}, {arcs}, source={self.source}, horizon={self.horizon})"


def vertex_count(vertices: int | Sequence[str]) -> int:
    """The number of vertices in a count or a list of names, checked."""
    if type(vertices) is int:
        n = vertices
    elif isinstance(vertices, list | tuple) and all(isinstance(v, str) for v in vertices):
        n = len(vertices)
        if n <= limits.VERTICES and len(set(vertices)) < n:
            twice = next(v for v in vertices if vertices.count(v) > 1)
            raise InputError(f"two vertices are named {brief(twice)}")
    else:
        raise InputError(f"vertices must be a count or a list of names, not {brief(vertices)}")
    if n < 2:
        raise InputError(f"a tour needs at least 2 vertices, not {n}")
    if n > limits.VERTICES:
        raise TooLargeError(
            f"{brief(n)} vertices are above the limit of {limits.VERTICES}; use fewer stops"
        )
    return n


def _horizon(horizon: int | None) -> int | None:
    if horizon is not None and not is_time(horizon):
        raise InputError(
            f"the horizon must be an integer from 0 to {limits.TIME:.0e}, not {brief(horizon)}"
        )
    return horizon


def _or_infinity(time: TravelTime) -> float:
    return math.inf if time is None else time


def _check_table_size(entries: int) -> None:
    if entries > limits.TABLE_ENTRIES:
        raise TooLargeError(
            f"listing every time step takes {entries:,} travel times, above the limit of "
            f"{limits.TABLE_ENTRIES:,}; use a shorter horizon or a coarser scale"
        )
