"""An instance as a file gives it, in real time, and its rounding to integer time steps."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import pairwise, takewhile

from .. import limits
from ..errors import InputError
from ..instance import Arc, Instance
from ..profiles import Formula, Profile, Table
from .legs import EPSILON, Leg, after_service, constant, into_window, stepwise, with_waiting


@dataclass(frozen=True)
class Timetable:
    vertices: int | Sequence[str]
    legs: Mapping[Arc, Leg | float]  # a plain number does not depend on time
    whole: bool  # whole departure times give whole arrival times
    source: int = 0
    start: float = 0
    horizon: float | None = None
    windows: Sequence[tuple[float, float]] | None = None
    service: Sequence[float] | None = None
    source_closes: float | None = None  # its window is in the arcs, but also bounds every tour
    in_minutes: bool = False
    name: str | None = None
    coordinates: Sequence[tuple[float, float]] | None = None
    notes: Sequence[str] = field(default_factory=list)

    @classmethod
    def of(cls, instance: Instance) -> "Timetable":
        """An integer instance, in which each time step lasts until the next."""
        legs = {}
        for arc, times in instance.tables(instance.last_time).items():
            starts = [t for t in range(len(times)) if not t or times[t] != times[t - 1]]
            legs[arc] = stepwise(starts, [times[t] for t in starts])
        return cls(
            instance.names or instance.n,
            legs,
            whole=True,
            source=instance.source,
            horizon=instance.horizon,
            name=instance.name,
            coordinates=instance.coordinates,
        )

    def folded(self, allow_waiting: bool) -> "Timetable":
        """The same problem, with waiting, service times and windows inside the travel times."""
        for v, (earliest, latest) in enumerate(self.windows or ()):
            if earliest > latest:
                raise InputError(f"the window of vertex {v} closes at {latest}, before {earliest}")
        legs: dict[Arc, Leg | float] = {}
        for (u, v), leg in self.legs.items():
            if allow_waiting and isinstance(leg, Leg):
                leg = with_waiting(leg)
            if self.service and self.service[u] and u != self.source:
                leg = after_service(_as_leg(leg), self.service[u])
            legs[u, v] = into_window(_as_leg(leg), *self.windows[v]) if self.windows else leg
        closes = self.windows[self.source][1] if self.windows else None
        return replace(self, legs=legs, windows=None, service=None, source_closes=closes)

    def duration(self, tour: Sequence[int]) -> float | None:
        """A tour's unrounded duration, or None if it is not feasible. Assumes `folded`."""
        elapsed = 0.0
        for arc in pairwise(tour):
            if (
                arc not in self.legs
                or (leg := _as_leg(self.legs[arc]).duration(self.start + elapsed)) is None
            ):
                return None
            elapsed += leg
        late = self.horizon is not None and self.start + elapsed > self.horizon + EPSILON
        return None if late else elapsed

    def rounded(self, scale: Fraction, up: bool) -> Instance:
        """The instance with `scale` steps per unit of time, from the start on. Assumes `folded`.

        Rounding one way keeps FIFO. Under FIFO, rounding down gives a lower bound on the real
        optimum, and rounding up an upper bound.
        """
        clock = _Clock(self.start, scale.numerator, scale.denominator, up)
        if self.horizon is not None and self.horizon < self.start:
            raise InputError(f"the start, {self.start}, is after the horizon, {self.horizon}")
        horizons = [] if self.horizon is None else [clock.last_step_by(self.horizon)]
        if self.source_closes is not None:
            horizons.append(max(0, clock.last_step_by(self.source_closes) + 1))
        constants: dict[float, Profile] = {}  # a big matrix has few different entries
        arcs = {}
        for arc, leg in self.legs.items():
            if isinstance(leg, Leg):
                arcs[arc] = clock.profile(leg)
            else:
                arcs[arc] = constants.get(leg) or constants.setdefault(
                    leg, Table([clock.steps(leg)])
                )
        return Instance(
            self.vertices,
            arcs,
            source=self.source,
            horizon=min(horizons, default=None),
            name=self.name,
            coordinates=self.coordinates,
        )


def _as_leg(leg: Leg | float) -> Leg:
    return leg if isinstance(leg, Leg) else constant(leg)


@dataclass(frozen=True)
class _Clock:
    """Step 0 is at the time `start`, and `count` steps take the time `span`."""

    start: float
    count: int
    span: int
    up: bool

    def steps(self, duration: float) -> int:
        exact = duration * self.count / self.span
        if exact > limits.TIME:
            raise InputError(f"the travel time {duration} is too large at this scale")
        if (nearest := round(exact)) == exact or abs(exact - nearest) <= EPSILON + 4e-16 * exact:
            return nearest
        return math.ceil(exact) if self.up else math.floor(exact)

    def last_step_by(self, time: float) -> int:
        return math.floor((time - self.start) * self.count / self.span + EPSILON)

    def profile(self, leg: Leg) -> Profile:
        start, count, span, steps, duration = (
            self.start,
            self.count,
            self.span,
            self.steps,
            leg.duration,
        )

        def at(step: int) -> int | None:
            time = duration(start + step * span / count)
            return None if time is None else steps(time)

        def drops(end: int) -> Iterator[int]:
            real = leg.drops(start) if leg.drops else ()
            for step in takewhile(lambda step: step <= end, map(self.last_step_by, real)):
                yield from (step, step + 1)

        if leg.steady_from is not None and leg.steady_from <= start:
            return Table([at(0)])
        steady_from = None if leg.steady_from is None else self.last_step_by(leg.steady_from) + 1
        return Formula(at, longest=steps(leg.longest) + 1, steady_from=steady_from, drops=drops)


def all_whole(values: Iterable[float | None]) -> bool:
    return all(value is None or value == int(value) for value in values)
