"""Either model on an integer clock that counts ticks from the start: what searches work on.

If all times are whole ticks, as an Instance's are, the clock is *whole*. Otherwise a tick is a
very short cell, in which a time lies. Bounds use just the ticks, rounded to the safe side, and
labels carry the exact time as well.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

from .. import limits
from ..inputs.numbers import Time
from ..inputs.profiles import Table
from ..instance import Instance
from .rounding import Band, Clock, ClockedLeg, Rounded, Rounding
from .timetable import Timetable

Model = Instance | Timetable
When = tuple[int, int, int]  # a tick, and the exact time in it as p / q, not in lowest terms
START: When = 0, 0, 1
TICKS_PER_LEG = 2**18  # roughly, where the clock is not whole
MOST_TICKS = 2**200  # in all, roughly: the heuristics count them in floats


def is_earlier(one: When, two: When) -> bool:
    return one[0] < two[0] or (one[0] == two[0] and one[1] * two[2] < two[1] * one[2])


def lowest_terms(when: When) -> When:
    tick, p, q = when
    return when if q == 1 else (tick, p // (common := math.gcd(p, q)), q // common)


class Ticks:
    """
    >>> ticks = Ticks(Timetable(2, {(0, 1): "4/3", (1, 0): 0.5}))
    >>> ticks.whole, ticks.per_unit, ticks.advance(0, 1, START)
    (True, 6, (8, 8, 1))
    """

    def __init__(self, model: Model) -> None:
        self.model, self.n, self.source = model, model.n, model.source
        self.per_unit: Time = 1
        self.whole = True
        if isinstance(model, Instance):
            self.latest = model.latest_return
        else:
            span = model.latest_return - model.earliest_start
            grain = None if model.has_free_start else model.grain()
            self.whole = grain is not None and grain * max(span, 1) <= limits.TIME
            self.per_unit = grain if grain and self.whole else _fine_scale(model)
            self._clock = Clock(model.earliest_start, self.per_unit)
            self.latest = math.floor(span * self.per_unit)
        self.end = self.latest  # later departures are of no interest; it may be lowered at any time
        self._bands: dict[int, tuple[list[int], list[Band]]] = {}

    def advance(self, u: int, v: int, when: When) -> When | None:
        """The start of service at v, for who starts it at u then. None if there is no way."""
        tick, p, q = when
        if (found := self._bands.get(u * self.n + v)) is not None:
            lasts, bands = found
            if (i := bisect_left(lasts, tick)) == len(lasts):
                return None
            first, last, a, _, b, d = bands[i]
            if self.whole:
                return None if tick < first else (tick := (a * tick + b) // d, tick, 1)
            if first < tick < last:  # at either end, the tick may be only partly in the band
                p, q = (a * p + b * q, d * q) if a else (b, d)
                return p // q, p, q
        if isinstance(model := self.model, Instance):
            profile = model.arcs.rows[u][v]
            c = profile.at(tick) if profile else None
            return None if c is None else (tick + c, tick + c, 1)
        if (leg := self._leg(u, v)[0]) is None or (exact := leg.apply(p, q)) is None:
            return None
        tick = exact[0] // exact[1]
        return (tick, tick, 1) if self.whole else (tick, *exact)

    def walk(self, stops: Sequence[int]) -> When | None:
        when: When | None = START
        for u, v in pairwise(stops):
            when = when and self.advance(u, v, when)
        return when

    def _leg(self, u: int, v: int) -> tuple[ClockedLeg | None, Rounding | None]:
        if isinstance(model := self.model, Instance):
            profile = model.arcs.rows[u][v]
            return (
                (profile.exact, profile.rounding) if isinstance(profile, Rounded) else (None, None)
            )
        leg = model.leg(u, v)
        return leg and ClockedLeg(leg, self._clock), "up" if self.whole else None

    def bands(self, u: int, v: int) -> tuple[list[int], list[Band]]:
        """Each band's last tick, and the bands, for as long as a tour can be at u."""
        if (found := self._bands.get(u * self.n + v)) is None:
            first, last = self.stays[u]
            bands = list(self._made(u, v, first, min(last, self.end), True))
            found = self._bands[u * self.n + v] = [band[1] for band in bands], bands
        return found

    def whole_bands(self, u: int, v: int) -> Iterator[Band]:
        """The same from the start to the latest return."""
        return self._made(u, v, 0, self.latest, True)

    def bare_bands(self, u: int, v: int) -> list[Band]:
        """The same with no window at either end, as far as the model tells windows apart."""
        return list(self._made(u, v, 0, self.end, False))

    def _made(self, u: int, v: int, first: int, last: int, windows: bool) -> Iterator[Band]:
        leg, rounding = self._leg(u, v)
        if first > last:
            return iter(())
        if leg:
            if not windows:
                leg = ClockedLeg(leg.leg._replace(window=None), leg.clock)
            return leg.bands(first, last, rounding)
        profile = self.model.arcs.rows[u][v] if isinstance(self.model, Instance) else None
        runs = profile.runs(last) if profile else ()
        return ((begin, end, 1, c, c, 1) for begin, end, c in runs if c is not None)

    @cached_property
    def stays(self) -> list[tuple[int, int]]:
        """For each vertex, ticks before and after which no tour starts its service."""
        stays = [(0, self.latest)] * self.n
        if isinstance(model := self.model, Timetable):
            for v, window in enumerate(model.windows):
                if window:
                    opens, closes = map(self._clock.last_step_by, window)
                    stays[v] = max(0, opens), min(closes, self.latest)
            free = model.latest_start
            stays[self.source] = 0, self._clock.last_step_by(free)
            return stays
        for v, column in enumerate(
            zip(*model.arcs.rows) if self.n <= limits.DEADLINE_VERTICES else ()
        ):
            ways = [profile for profile in column if profile]
            gated = [p for p in ways if isinstance(p, Rounded) and p.window]
            if ways and len(gated) == len(ways):
                ends = [p.exact.clock.last_step_by(t) for p in gated for t in p.window or ()]
                stays[v] = max(0, min(ends)), min(max(ends) + 1, self.latest)
        stays[self.source] = 0, 0
        return stays

    @cached_property
    def has_deadlines(self) -> bool:
        """Whether some vertex may be out of reach before the tour ends. No is always safe."""
        if self.n > limits.DEADLINE_VERTICES:
            return False
        if isinstance(model := self.model, Timetable):
            return any(model.windows)
        return any(
            p.times[-1] is None and len(p.times) > 1
            if isinstance(p, Table)
            else isinstance(p, Rounded) and p.window
            for p in model.arcs.distinct()
        )

    def least(self, u: int, v: int) -> int | None:
        """No leg from u to v takes fewer ticks. None if it is never open."""
        reach = 0 if self.whole else 1
        times = [
            (a * x + (high if self.whole else low)) // d - x
            for first, last, a, low, high, d in self.bands(u, v)[1]
            for x in (first, last + reach)
        ]
        return max(0, min(times)) if times else None

    @cached_property
    def is_fifo(self) -> bool:
        """Whether of two ways to a vertex, the later can never go on to be back sooner."""
        if isinstance(model := self.model, Instance):
            return model.with_horizon(max(0, self.end)).is_fifo()
        if model.is_fifo():
            return True
        # On a whole clock, a fall of one tick or less is none.
        return self.whole and all(
            _never_falls(self.bands(u, v)[1], self.stays[u][0]) for u, v in model.arcs
        )


def _never_falls(bands: list[Band], since: int) -> bool:
    arrival = 0
    for first, last, a, _, b, _ in bands:
        if first != since or a * first + b < arrival or (a < 0 and first < last):
            return False
        since, arrival = last + 1, a * last + b
    return True


def _fine_scale(table: Timetable) -> Time:
    """A power of two, so that borders at whole times fall on ticks."""
    rows = (table.arcs.extremes(u) for u in range(table.n))
    legs = sorted(min((d.longest for d in row if d.longest), default=0) for row in rows)
    typical = legs[len(legs) // 2] or legs[-1] or 1
    scale = Fraction(TICKS_PER_LEG) / typical
    if (span := table.latest_return - table.earliest_start) > 0:
        scale = min(scale, Fraction(MOST_TICKS) / span)
    return Fraction(2) ** (math.ceil(scale * 2**64).bit_length() - 65)
