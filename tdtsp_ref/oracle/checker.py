"""An independent checker for certificates: the standard library, exact numbers, and no solver.

It also runs on its own, as `python checker.py INSTANCE.json CERTIFICATE.json`, and validates both.
`docs/certificates.md` gives the formats and proves the checker sound.

Call a feasible tour *better* if it would refute the claim. The checker builds a graph in which
every better tour is a path, shrinks it in ways that keep that true, and then searches all of it.
The certificate only steers the shrinking: wrong numbers can slow a check, but not fool it.
"""

import hashlib
import json
import re
import sys
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache, cached_property
from heapq import heappop, heappush
from itertools import accumulate, pairwise
from math import ceil, floor, gcd, lcm
from operator import itemgetter
from typing import Any, NamedTuple

MOST_NODES, MOST_ARCS, MOST_LABELS, MOST_PIECES = 8_000_000, 60_000_000, 5_000_000, 400_000
MOST_VERTICES, MOST_TIME, HUGE, LEVELS = 2_000, 10**15, 2**80, 12
Number = int | Fraction
Arc = tuple[int, int]
Band = tuple[int, int, int, int, int]  # in the ticks first..last, t ↦ (a·t + b) / d


class Rejected(Exception):
    """The certificate does not prove its claim."""


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise Rejected(complaint)


def over(a: Number, b: Number) -> Number:
    """a / b, exactly. Integers are quicker than fractions."""
    return int(a // b) if type(a) is type(b) is int and not a % b else Fraction(a, b)


# Reading. Nothing is used before it is checked.


def listed(values: Any, what: str, count: int | None = None) -> list[Any]:
    require(isinstance(values, list) and count in (None, len(values)), f"bad {what}")
    return list(values)


def number(value: Any, what: str, most: int = MOST_TIME) -> Number:
    """A decimal means what is written, and a float the decimal that it prints as."""
    if type(value) is not int:
        text = str(value) if isinstance(value, float | str | Fraction) else ""
        decimal = r"(\d{1,400}\.?\d{0,400}|\.\d{1,400})([eE][-+]?\d{1,3})?"
        written = rf"\+?(\d{{1,4000}}/0*[1-9]\d{{0,4000}}|{decimal})"
        require(re.fullmatch(written, text, re.ASCII), f"bad {what}")
        value = Fraction(text)
    require(0 <= value <= most, f"bad {what}")
    return int(value) if value.denominator == 1 else Fraction(value)


def integers(values: Any, what: str, low: int, high: int, count: int | None = None) -> list[int]:
    if not set(map(type, found := listed(values, what, count))) <= {int}:  # 4.0 is 4
        require(not any(isinstance(x, str | bool) for x in found), f"bad {what}")
        found = [x if type(x) is int else number(x, what, high) for x in found]
    require(set(map(type, found)) <= {int} and low <= min(found, default=low), f"bad {what}")
    require(max(found, default=high) <= high, f"bad {what}")
    return found


class Model:
    """An instance of either version. Version 1 lists `tables`, and version 2 `points`."""

    def __init__(self, data: Any) -> None:
        require(
            isinstance(data, dict) and data.get("format") == "tdtsp",
            "the instance is no tdtsp file",
        )
        (version,) = integers([data.get("version")], "instance version", 1, 2)
        keys = "format version name vertices source horizon coordinates arcs"
        keys += " start windows service period at_jump" * (version - 1)
        require(set(data) <= set(keys.split()), "the instance has an unknown key")
        given = {key: value for key, value in data.items() if value is not None}
        if isinstance(names := given.get("vertices"), list):
            require(len({v for v in names if isinstance(v, str)}) == len(names), "bad vertices")
        self.n = n = integers(
            [len(names) if isinstance(names, list) else names], "vertices", 2, MOST_VERTICES
        )[0]
        (self.source,) = integers([given.get("source", 0)], "source", 0, n - 1)
        self.horizon: Any = number(given["horizon"], "horizon") if "horizon" in given else None
        if version == 1 and "horizon" in given:
            integers([given["horizon"]], "horizon", 0, MOST_TIME)

        starts = given.get("start", 0)
        starts = [
            number(t, "start")
            for t in (listed(starts, "start", 2) if isinstance(starts, list) else [starts])
        ]
        require(len(set(starts)) == 1, "certificates need a fixed start")
        self.start: Number = starts[0]
        self.service = [
            number(t, "service") for t in listed(given.get("service", [0] * n), "service", n)
        ]
        self.windows = [
            None if window is None else [number(t, "window") for t in listed(window, "window", 2)]
            for window in listed(given.get("windows", [None] * n), "windows", n)
        ]
        require(all(w[0] <= w[1] for w in self.windows if w), "a window closes before it opens")
        require(
            not (self.windows[self.source] or self.service[self.source]),
            "the source has a window or service",
        )
        self.period = number(given["period"], "period") if "period" in given else None
        require(
            self.period != 0 and given.get("at_jump", "first") in ("first", "second"),
            "bad period or at_jump",
        )
        self.first_holds = given.get("at_jump") == "first"

        self.tables: dict[Arc, list[Any]] = {}
        self.points: dict[Arc, list[tuple[Number, Any]]] = {}
        self.is_real, key = version == 2, "points" if version == 2 else "times"
        for entry in listed(given.get("arcs"), "arcs"):
            require(
                isinstance(entry, dict) and set(entry) == {"from", "to", key} and entry[key],
                "bad arc",
            )
            u, v = integers([entry["from"], entry["to"]], "arc", 0, n - 1)
            require(
                u != v and (u, v) not in self.points and (u, v) not in self.tables,
                "an arc is a loop, or repeated",
            )
            (self._read_points if self.is_real else self._read_table)(
                (u, v), listed(entry[key], key)
            )

    def _read_table(self, arc: Arc, times: list[Any]) -> None:
        """Cut at the horizon, and without repeats at the end."""
        open_times = iter(
            integers([c for c in times if c is not None], "travel time", 0, MOST_TIME)
        )
        times = [c if c is None else next(open_times) for c in times]
        self.tables[arc] = times = times[: None if self.horizon is None else self.horizon + 1]
        while len(times) > 1 and times[-1] == times[-2]:
            times.pop()

    def _read_points(self, arc: Arc, given: list[Any]) -> None:
        pairs = [listed(point, "point", 2) for point in given]
        points = [(number(t, "point"), None if c is None else number(c, "point")) for t, c in pairs]
        times = [t for t, _ in points]
        require(
            times == sorted(times) and all(a < b for a, b in zip(times, times[2:])),
            "bad order of points",
        )
        self.points[arc] = points

    def drive(self, arc: Arc, time: Number) -> Any:
        """The travel time on leaving then, or None."""
        return self.around(arc, time)[0] if arc in self.tables or arc in self.points else None

    def around(self, arc: Arc, time: Number) -> tuple[Any, Any, Number]:
        """The travel time at this time, the one just after it, and how fast that one grows."""
        if not self.is_real:
            c = self.tables[arc][min(floor(time), len(self.tables[arc]) - 1)]
            return c, c, 0
        points, time = self.points[arc], time % self.period if self.period else time
        i = bisect_right(points, time, key=itemgetter(0))
        (x, c), (z, d) = points[max(i - 1, 0)], points[min(i, len(points) - 1)]
        rise = 0 if c is None or d is None or c == d else over(d - c, z - x)
        after = c + rise * (time - x) if rise and time != x else c
        is_jump = self.first_holds and i > 1 and points[i - 2][0] == time
        return points[i - 2][1] if is_jump else after, after, rise

    def leg(self, u: int, v: int, time: Number) -> Any:
        """From the start of service at u to that at v, or None."""
        time += self.service[u]
        if (drive := self.drive((u, v), time)) is None:
            return None
        opens, closes = self.windows[v] or (0, self.horizon if v == self.source else None)
        return max(opens, time + drive) if closes is None or time + drive <= closes else None

    def longest_tour(self) -> Number:
        slowest = [0] * self.n
        for (u, _), times in [
            *self.tables.items(),
            *((a, [c for _, c in p]) for a, p in self.points.items()),
        ]:
            slowest[u] = max(slowest[u], *(c or 0 for c in times))
        ready = max(self.start, *(w[0] if w else 0 for w in self.windows))
        latest: Number = ready + sum(slowest) + sum(self.service)
        latest = latest if self.horizon is None else min(latest, self.horizon)
        return latest - self.start


def fingerprint(instance: Any) -> str:
    """Version 1: all the travel times."""
    model = instance if isinstance(instance, Model) else Model(instance)
    arcs = [[u, v, times] for (u, v), times in sorted(model.tables.items())]
    return _digest([model.n, model.source, model.horizon, arcs])


def sampled_fingerprint(
    head: Sequence[Any], drive: Callable[[Arc, Number], Any], span: Number
) -> str:
    """Version 2: the size, source, start, horizon, windows and service, and each arc at four
    times. That does not depend on how the points are spelled, and no proof rests on it."""
    n, _, start, *_ = head
    times = [start + max(0, span) * k // 4 for k in range(4)]
    drives = [drive((u, v), t) for u in range(n) for v in range(n) for t in times]

    def text(x: Any) -> Any:
        return (
            [text(y) for y in x] if isinstance(x, list | tuple) else None if x is None else str(x)
        )

    return _digest(text([*head, drives]))


def _digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, separators=(",", ":")).encode()).hexdigest()


def check(instance: Any, certificate: Any) -> Number | None:
    """The proved optimum, or None for proved infeasibility. Raises Rejected otherwise."""
    model = Model(instance)
    require(isinstance(certificate, dict), "it is not a JSON object")
    require(certificate.get("format") == "tdtsp-certificate", "it is not a tdtsp-certificate")
    (version,) = integers([certificate.get("version")], "version: this checker reads 1 and 2", 1, 2)
    clock = Intervals(model, certificate) if version == 2 else Steps(model, certificate)
    objective = checked_claim(model, certificate)
    graph = clock.expand(objective)
    rounds = listed(certificate.get("rounds"), "rounds")
    require(all(isinstance(step, dict) for step in rounds), "bad rounds")
    for count, step in enumerate(rounds or [{"multipliers": [0] * model.n, "cuts": []}], 1):
        bounds = Bounds(graph, step, clock)
        if count < len(rounds) and bounds.slack >= 0 and step.get("halve", False) is not False:
            require(step["halve"] is True and isinstance(clock, Intervals), "bad halve")
            bounds = Bounds(halve(bounds), step, clock)
        if bounds.slack < 0:
            break
        if count < len(rounds):
            graph = lift(bounds, step)
        else:
            search(bounds, objective)
    return objective


def checked_claim(model: Model, certificate: dict[str, Any]) -> Number | None:
    claim, objective = certificate.get("claim"), certificate.get("objective")
    require(claim in ("optimal", "infeasible"), "the claim is neither optimal nor infeasible")
    if claim == "infeasible":
        require(objective is None and certificate.get("tour") is None, "it also claims a tour")
        return None
    tour = integers(certificate.get("tour"), "tour", 0, model.n - 1, model.n + 1)
    require(
        tour[0] == tour[-1] == model.source and len(set(tour)) == model.n, "the tour is not a tour"
    )
    time = model.start
    for u, v in pairwise(tour):
        time = model.leg(u, v, time)
        require(time is not None, f"the tour is late, or takes the closed or missing arc {u, v}")
    duration: Number = time - model.start
    require(number(objective, "objective", HUGE) == duration, f"the tour returns at {duration}")
    return duration


# The first graph


class Graph(NamedTuple):
    """Node 0 is the source at the start; its other copies are sinks."""

    vertex: list[int]
    interval: list[int]
    successors: list[Sequence[int]]
    order: list[int]  # topological

    def add(self, v: int, interval: int) -> int:
        if len(self.vertex) >= MOST_NODES:
            raise Rejected("the graph outgrows the checker's limit")
        self.vertex.append(v)
        self.interval.append(interval)
        self.successors.append(())
        return len(self.vertex) - 1


class Steps:
    """Version 1: an interval is one time step, and a path pays `unit` a step when it returns."""

    cutoff: int  # the last tick in which a better tour can be back

    def __init__(self, model: Model, certificate: dict[str, Any]) -> None:
        is_mine = not model.is_real and certificate.get("instance") == fingerprint(model)
        require(is_mine, "it is for another instance")
        (self.unit,) = integers([certificate.get("unit")], "unit", 1, 2**62)
        self.model, self.free = model, [0] * model.n

    def limit(self, tick: int) -> int:
        """The most that a tour costs if it is back in this tick."""
        return self.unit * tick

    def costs(self, u: int, k: int) -> list[int]:
        return self.free

    def finish(self, k: int) -> int:
        return self.unit * k

    def returns(self, k: int, least_cost: int) -> bool:
        """Whether a better tour of at least this cost can be back in this interval."""
        return self.limit(k) >= least_cost

    def advance(self, u: int, v: int, k: int, j: int, when: Any) -> tuple[Any, int] | None:
        """From interval k: the true time and what the leg cost above the arc, if that is in j."""
        return (j, j, 1), 0

    def duration(self, when: Any) -> Number:
        return int(when[0])

    def overdue(self, u: int, tick: int) -> int:
        """Vertices, as a bit mask, that no way from u in this tick reaches in time."""
        return 0

    def is_fifo(self) -> bool:
        return all(
            later is None or (earlier is not None and earlier <= later + 1)
            for times in self.model.tables.values()
            for earlier, later in pairwise(times[: self.cutoff + 1])
        )

    def expand(self, objective: Number | None) -> Graph:
        """All timed walks up to the cutoff, except those that close a cycle in no time."""
        model, source = self.model, self.model.source
        self.cutoff = cutoff = int(model.longest_tour() if objective is None else objective - 1)
        outgoing: list[list[tuple[int, list[int | None], int]]] = [[] for _ in range(model.n)]
        for (u, v), times in sorted(model.tables.items()):
            outgoing[u].append((v, times, len(times) - 1))
        graph = Graph([source], [0], [()], [])
        numbers: dict[tuple[int, int, int], int] = {}
        queue, arcs = [(0, 0, 0)], 0  # time, the vertices just left at that time, node
        while queue:
            time, just_left, i = heappop(queue)
            graph.order.append(i)
            if (u := graph.vertex[i]) == source and i:
                continue
            graph.successors[i] = heads = []
            for v, times, last in outgoing[u]:
                c = times[time if time < last else last]
                if (
                    c is not None
                    and time + c <= cutoff
                    and (c or v == source or not just_left >> v & 1)
                ):
                    key = time + c, 0 if c else just_left | 1 << u, v
                    if (j := numbers.get(key)) is None:
                        j = numbers[key] = graph.add(v, time + c)
                        heappush(queue, (key[0], key[1], j))
                    heads.append(j)
            require(
                (arcs := arcs + len(heads)) <= MOST_ARCS, "the graph outgrows the checker's limit"
            )
        return graph


class Intervals(Steps):
    """Version 2: time counts in ticks from the start, and a leg from t to t′ costs φ(t′) − φ(t)."""

    def __init__(self, model: Model, certificate: dict[str, Any]) -> None:
        self.model, self.scale = model, number(certificate.get("ticks"), "ticks", HUGE)
        borders, self.knots = (
            integers(certificate.get(key), key, 0, HUGE) for key in ("borders", "knots")
        )
        self.slopes = integers(certificate.get("slopes"), "slopes", 1, HUGE, len(self.knots))
        for marks in borders, self.knots:
            require(
                self.scale and marks[:1] == [0] and marks == sorted(set(marks)),
                "bad ticks, borders or knots",
            )
        require(set(self.knots) <= set(borders), "a knot is no border")
        values = accumulate(
            ((b - a) * s for (a, b), s in zip(pairwise(self.knots), self.slopes)), initial=0
        )
        self.offsets = [y - x * s for y, x, s in zip(values, self.knots, self.slopes)]
        head = model.n, model.source, model.start, model.horizon, model.windows, model.service
        digest = sampled_fingerprint(head, model.drive, Fraction(borders[-1] - 1, self.scale))
        require(certificate.get("instance") == digest, "it is for another instance")
        self.set_borders(borders)

    def set_borders(self, borders: list[int]) -> None:
        self.borders, self.survey = borders, cache(self._survey)
        self.rows: dict[Arc, list[int]] = defaultdict(lambda: [0] * self.model.n)

    def pace(self, tick: int) -> int:
        k = bisect_right(self.knots, tick, 1) - 1
        return self.offsets[k] + self.slopes[k] * tick

    def limit(self, tick: int) -> int:
        return self.pace(tick + self.reach)

    def costs(self, u: int, k: int) -> list[int]:
        return self.rows[u, k]

    def finish(self, k: int) -> int:
        return 0

    def returns(self, k: int, least_cost: int) -> bool:
        return self.limit(self.borders[k + 1] - 1) >= least_cost

    def in_ticks(self, time: Number) -> Number:
        ticks = (time - self.model.start) * self.scale
        return int(ticks) if ticks.denominator == 1 else ticks

    def duration(self, when: Any) -> Number:
        return Fraction(when[1], when[2] * self.scale)

    def stretches(self, u: int, v: int) -> Iterator[tuple[Any, ...]]:
        """Cuts u's stay where the drive may bend. In ticks: from, to (excluded unless it is the
        same), whether `from` is included, and the arrival's slope and offset, or None twice."""
        model, scale, (first, last) = self.model, self.scale, self.stays[u]
        origin = model.start + model.service[u]
        low, high = (origin + over(t, scale) for t in (first, last))
        if model.is_real:
            cuts = [t for t, _ in model.points[u, v]]
            if (period := model.period) and len({c for _, c in model.points[u, v]}) > 1:
                require(
                    ((high - low) // period + 1) * len(cuts) <= MOST_PIECES,
                    "an arc has too many pieces",
                )
                days = range(low // period, high // period + 1)
                cuts = [day * period + t for day in days for t in [0, *cuts] if t < period]
        else:
            cuts = [t for t, (a, b) in enumerate(pairwise(model.tables[u, v]), 1) if a != b]
        cuts = sorted({low, high, *(t for t in cuts if low < t < high)}) if low <= high else []
        service, ticks = model.service[u] * scale, [(x - origin) * scale for x in cuts]
        for time, x, z in zip(cuts, ticks, [*ticks[1:], None]):
            at, after, rise = model.around((u, v), time)
            line: Any = (
                (None, None) if after is None else (1 + rise, after * scale + service - rise * x)
            )
            if at == after and z is not None:
                yield x, z, True, *line
                continue
            yield x, x, True, *((None, None) if at is None else (1, at * scale + service))
            if z is not None:
                yield x, z, False, *line

    def prepare(self) -> None:
        """The drives as bands. `reach` is 0 if every time is a whole tick, and else 1."""
        model, end = self.model, self.cutoff + 1
        self.stays = [
            [max(0, self.in_ticks(w[0])), min(end, self.in_ticks(w[1]))] if w else [0, end]
            for w in model.windows
        ]
        self.gates = [
            (floor(opens), min(floor(closes), self.cutoff)) for opens, closes in self.stays
        ]
        self.stays[model.source] = [0, 0]
        drives = {arc: list(self.stretches(*arc)) for arc in sorted([*model.points, *model.tables])}
        lines = [
            row[3:]
            for drive in drives.values()
            for row in drive
            if row[0] < row[1] or not row[0] % 1
        ]
        numbers = [*(x for line in lines for x in line if x), *(opens for opens, _ in self.stays)]
        self.reach = int(any(x.denominator > 1 for x in numbers))
        self.fifo = all(self.never_falls(drive) for drive in drives.values())
        self.bands: dict[Arc, tuple[list[int], list[Band]]] = {}
        for arc, drive in drives.items():
            bands = []
            for first, last, slope, offset in self.covered(drive):
                if slope is not None:
                    d = lcm(slope.denominator, offset.denominator)
                    a, b = (x.numerator * (d // x.denominator) for x in (slope, offset))
                    bands.append((first, last, a, b, d))
            self.bands[arc] = list(accumulate((band[1] for band in bands), max)), bands

    def covered(self, drive: list[Any]) -> Iterator[Any]:
        """The stretches, from the first tick that each touches to the last."""
        for x, z, is_included, slope, offset in drive:
            first = floor(x) if self.reach else ceil(x) if is_included else floor(x) + 1
            if first <= (last := floor(z) if x == z else ceil(z) - 1):
                yield first, last, slope, offset

    def never_falls(self, drive: list[Any]) -> bool:
        spans = [(x, z, a, b) for x, z, _, a, b in drive] if self.reach else self.covered(drive)
        ends = [None if a is None else a * t + b for x, z, a, b in spans for t in (x, z)]
        return all(b is None or (a is not None and a <= b) for a, b in pairwise(ends))

    def is_fifo(self) -> bool:
        return self.fifo

    def overdue(self, u: int, tick: int) -> int:
        times, masks = self.deadlines[u]
        return masks[bisect_left(times, tick)]

    @cached_property
    def deadlines(self) -> list[tuple[list[int], list[int]]]:
        goals = (
            [v for v in range(self.model.n) if v != self.model.source]
            if self.model.n <= 200
            else []
        )
        latest = {goal: self.latest_towards(goal) for goal in goals}
        rows = [
            sorted((latest[v][u], 1 << v) for v in goals if u not in (v, self.model.source))
            for u in range(self.model.n)
        ]
        return [([t for t, _ in row], [0, *accumulate(bit for _, bit in row)]) for row in rows]

    def latest_towards(self, goal: int) -> list[int]:
        """Dijkstra's method backwards: from each vertex, no later tick reaches the goal."""
        latest, waiting = [-1] * self.model.n, set(range(self.model.n)) - {self.model.source}
        latest[goal] = self.cutoff
        while waiting:
            waiting.remove(v := max(waiting, key=latest.__getitem__))
            if (by := min(latest[v], self.gates[v][1])) < self.gates[v][0]:
                continue
            for u in [u for u in waiting if (u, v) in self.bands and latest[u] < by]:
                lasts, bands = self.bands[u, v]
                for i in reversed(
                    range(
                        bisect_right(lasts, latest[u]), bisect_right(bands, by, key=itemgetter(0))
                    )
                ):
                    first, last, a, b, d = bands[i]
                    tick = (
                        min(last, ((by + 1) * d - b - 1) // a)
                        if a > 0
                        else last
                        if (a * (last + 1) + b) // d <= by
                        else -1
                    )
                    if tick >= first:
                        latest[u] = max(latest[u], min(tick, by))
                        if not i or lasts[i - 1] <= tick:
                            break
        return latest

    def _survey(self, u: int, k: int, v: int) -> tuple[int, int, int] | None:
        """The least cost from interval k, and the first and last interval of arrival. Along a band
        the cost is linear between the knots and the window's opening. Every rounding goes down."""
        borders, knots, pace, (opens, closes) = self.borders, self.knots, self.pace, self.gates[v]
        lasts, bands = self.bands[u, v]
        costs, arrivals = [], []
        for i in range(bisect_left(lasts, borders[k]), len(bands)):
            first, last, a, b, d = bands[i]
            if first >= borders[k + 1]:
                break
            x, z = max(first, borders[k]), min(last, borders[k + 1] - 1) + self.reach
            early, late = sorted([(a * x + b) // d, (a * z + b) // d])
            if max(early, opens) <= closes:
                slope = self.slopes[bisect_right(knots, x) - 1]
                base = pace(x) - slope * x
                costs += [pace(max(opens, (a * t + b) // d)) - base - slope * t for t in (x, z)]
                bends = knots[bisect_right(knots, early) : bisect_right(knots, late)]
                for y in [*bends, opens] if early < opens <= late else bends:
                    costs.append(pace(max(opens, y)) - base + slope * (b - y * d) // a)
                arrivals += [early, (a * z + b - self.reach) // d if a > 0 else late]
        if not costs:
            return None
        self.rows[u, k][v] = cost = max(0, min(costs))
        soonest, latest = (
            bisect_right(borders, min(max(t, opens), closes)) - 1
            for t in (min(arrivals), max(arrivals))
        )
        return cost, max(k, soonest), max(k, latest)

    def advance(self, u: int, v: int, k: int, j: int, when: Any) -> tuple[Any, int] | None:
        tick, p, q = when
        lasts, bands = self.bands[u, v]
        if (i := bisect_left(lasts, tick)) == len(bands):
            return None
        first, last, a, b, d = bands[i]
        p, q, (opens, closes) = a * p + b * q, d * q, self.gates[v]
        if not (first + self.reach <= tick <= last - self.reach and opens < p // q < closes):
            time = self.model.leg(u, v, self.model.start + self.duration(when))
            if time is None:
                return None
            p, q = self.in_ticks(time).as_integer_ratio()
        if not self.borders[j] <= (later := p // q) < self.borders[j + 1] or later > self.cutoff:
            return None
        common = 1 if self.fifo else gcd(p, q)
        return (later, p // common, q // common), self.pace(later) - self.pace(tick) - self.rows[
            u, k
        ][v]

    def expand(self, objective: Number | None) -> Graph:
        """All walks up to the cutoff. A node also counts the legs made inside its interval."""
        n, source = self.model.n, self.model.source
        self.cutoff = (
            floor(self.model.longest_tour() * self.scale)
            if objective is None
            else ceil(objective * self.scale) - 1
        )
        require(self.borders[-1] > self.cutoff, "the intervals end before a better tour could")
        self.prepare()
        heads = [[v for v in range(n) if (u, v) in self.bands] for u in range(n)]
        graph, arcs = Graph([source], [0], [()], []), 0
        numbers: dict[tuple[int, int, int], int] = {}
        queue, spent = [(0, 0, 0)], {0: 0}  # interval, legs inside, node; and the least they cost
        while queue and len(self.borders) > 1:
            k, inside, i = heappop(queue)
            graph.order.append(i)
            if (u := graph.vertex[i]) == source and i:
                continue
            room = self.limit(self.borders[k + 1] - 1) - self.pace(self.borders[k]) - spent[i]
            graph.successors[i] = successors = []
            for v in heads[u]:
                cost, first, last = self.survey(u, k, v) or (0, 0, -1)
                for j in range(first, last + 1):
                    stays = j == k and v != source
                    if stays and (cost > room or inside == n - 1):
                        continue
                    key = j, n if v == source else inside + 1 if stays else 0, v
                    if (head := numbers.get(key)) is None:
                        head = numbers[key] = graph.add(v, j)
                        heappush(queue, (*key[:2], head))
                    so_far = spent[i] + cost if stays else 0
                    spent[head] = min(spent.get(head, so_far), so_far)
                    successors.append(head)
            require(
                (arcs := arcs + len(successors)) <= MOST_ARCS,
                "the graph outgrows the checker's limit",
            )
        return graph


# The rounds


class Bounds:
    """A better tour's detours, each ≥ 0, add up to at most `slack`."""

    def __init__(self, graph: Graph, step: dict[str, Any], clock: Steps) -> None:
        n = clock.model.n
        multipliers = integers(step.get("multipliers"), "multipliers", -HUGE, HUGE, n)
        total, lengths = sum(multipliers), [[-m] * n for m in multipliers]
        for cut in listed(step.get("cuts"), "cuts"):
            require(isinstance(cut, dict), "bad cut")
            inside = set(integers(cut.get("set"), "cut set", 0, n - 1))
            (price,) = integers([cut.get("multiplier")], "cut multiplier", 0, HUGE)
            require(0 < len(inside) < n, "a cut set is empty or holds every vertex")
            total += price
            for u in inside:
                lengths[u] = [x if v in inside else x - price for v, x in enumerate(lengths[u])]

        vertex, successors = graph.vertex, graph.successors
        row = cache(lambda u, k: [c + x for c, x in zip(clock.costs(u, k), lengths[u])])
        is_free = not isinstance(clock, Intervals)
        self.lengths = (
            [lengths[u] for u in vertex] if is_free else list(map(row, vertex, graph.interval))
        )
        back: list[Any] = [None] * len(vertex)  # None: no way to a sink
        for i in reversed(graph.order):
            length = self.lengths[i]
            least = clock.finish(graph.interval[i]) if i and vertex[i] == vertex[0] else None
            for j in successors[i]:
                if back[j] is not None:
                    cost = length[vertex[j]] + back[j]
                    if least is None or cost < least:
                        least = cost
            back[i] = least
        self.graph, self.clock, self.back, self.n = graph, clock, back, n
        self.least_cost: int = total + (back[0] or 0)
        self.slack = -1 if back[0] is None else clock.limit(clock.cutoff) - self.least_cost

    def detours(self, i: int, most: int) -> list[tuple[int, int]]:
        vertex, back = self.graph.vertex, self.back
        length, here = self.lengths[i], back[i]
        return sorted([
            (detour, j)
            for j in self.graph.successors[i]
            if back[j] is not None and (detour := length[vertex[j]] + back[j] - here) <= most
        ])  # fmt: skip


def halve(bounds: Bounds) -> Graph:
    """Split each interval in the middle, and each node with it."""
    old, clock, coarse = bounds.graph, bounds.clock, getattr(bounds.clock, "borders", [])
    assert isinstance(clock, Intervals)
    clock.set_borders(sorted({*coarse, *((a + b) // 2 for a, b in pairwise(coarse))}))
    halves = [bisect_left(clock.borders, border) for border in coarse]
    new, spare, arcs = Graph([old.vertex[0]], [0], [()], []), [bounds.slack], 0
    copies: dict[int, dict[int, int]] = defaultdict(dict, {0: {0: 0}})
    for i in old.order:
        here = copies.pop(i, {})
        detours = bounds.detours(i, max(map(spare.__getitem__, here.values()))) if here else []
        for k, node in here.items():
            new.order.append(node)
            new.successors[node] = heads = []
            for detour, j in detours:
                if detour <= spare[node] and (leg := clock.survey(old.vertex[i], k, old.vertex[j])):
                    within = halves[old.interval[j]], halves[old.interval[j] + 1]
                    for later in range(max(leg[1], within[0]), min(leg[2] + 1, within[1])):
                        if (head := copies[j].get(later)) is None:
                            head = copies[j][later] = new.add(old.vertex[j], later)
                            spare.append(0)
                        spare[head] = max(spare[head], spare[node] - detour)
                        heads.append(head)
            require(
                (arcs := arcs + len(heads)) <= MOST_ARCS, "the graph outgrows the checker's limit"
            )
    return new


def lift(bounds: Bounds, step: dict[str, Any]) -> Graph:
    """Split nodes by a memory of some vertices visited, and drop what no better tour can use."""
    old, n, vertex = bounds.graph, bounds.n, bounds.graph.vertex
    masks = [
        sum({1 << v for v in integers(s, "memory set", 0, n - 1)})
        for s in listed(step.get("memories"), "memories", n)
    ]
    deepest = bounds.slack - integers([step.get("depth")], "depth", -HUGE, HUGE)[0]
    worth, ahead = [0] * len(vertex), [0] * len(vertex)  # what is worth remembering at each node
    for i in reversed(old.order):
        reachable = 0
        for j in old.successors[i]:
            reachable |= ahead[j]
        worth[i] = reachable & masks[vertex[i]]
        ahead[i] = 0 if bounds.back[i] is None else worth[i] | 1 << vertex[i]

    new, spare, arcs = Graph([vertex[0]], [0], [()], []), [bounds.slack], 0
    copies: dict[int, dict[int, int]] = defaultdict(dict, {0: {0: 0}})
    for i in old.order:
        here, is_sink = copies.pop(i, None), i and vertex[i] == vertex[0]
        if not here or (is_sink and not bounds.clock.returns(old.interval[i], bounds.least_cost)):
            continue
        detours = bounds.detours(i, max(map(spare.__getitem__, here.values())))
        for memory, node in here.items():
            new.order.append(node)
            new.successors[node] = heads = []
            left, carried = spare[node], memory | 1 << vertex[i]
            for detour, j in detours:
                if detour > left:
                    break
                if not memory >> vertex[j] & 1 or vertex[j] == vertex[0]:
                    kept = carried & worth[j] if left - detour >= deepest else 0
                    if (head := copies[j].get(kept)) is None:
                        head = copies[j][kept] = new.add(vertex[j], old.interval[j])
                        spare.append(left - detour)
                    elif left - detour > spare[head]:
                        spare[head] = left - detour
                    heads.append(head)
            arcs += len(heads)
        require(arcs <= MOST_ARCS, "the graph outgrows the checker's limit")
    return new


def outlook(bounds: Bounds, step: int) -> list[int]:
    """For each node, 2n bits per level ℓ: the vertices that some way on with at most ℓ whole steps
    of detour enters, then those that some such way avoids. Entering the node itself counts."""
    graph, n = bounds.graph, bounds.n
    each_level = sum(1 << 2 * n * level for level in range(LEVELS))
    enters = [each_level << v for v in range(n)]
    avoids_others = [(1 << 2 * n * LEVELS) - 1 ^ each_level << n + v for v in range(n)]
    masks = [0] * len(graph.vertex)
    for i in reversed(graph.order):
        if bounds.back[i] is not None:
            mask = 0 if graph.successors[i] else ((1 << n) - 1 << n) * each_level
            for detour, j in bounds.detours(i, bounds.slack):
                mask |= masks[j] << detour // step * 2 * n
            masks[i] = mask & avoids_others[graph.vertex[i]] | enters[graph.vertex[i]]
    return masks


def search(bounds: Bounds, objective: Number | None) -> None:
    """Held–Karp over the whole graph, in true times. A time is a tick, and exactly p / q."""
    (vertex, interval, _, _), clock, n = bounds.graph, bounds.clock, bounds.n
    detours, fifo = cache(lambda i: bounds.detours(i, bounds.slack)), clock.is_fifo()
    masks = outlook(bounds, step := bounds.slack // LEVELS + 1)
    layer = [(0, bounds.slack, 0, (0, 0, 1))]  # node, slack left, the vertices entered, time
    for stop in range(1, n + 1):
        labels: dict[Any, Any] = {}
        for i, left, visited, when in layer:
            needed = (1 << n) - 1 ^ visited | visited << n
            for detour, j in detours(i):
                if detour > left:
                    break
                if visited >> (v := vertex[j]) & 1 or (v == vertex[0]) != (stop == n):
                    continue
                if masks[j] >> (left - detour) // step * 2 * n & needed != needed:
                    continue
                then, excess = clock.advance(vertex[i], v, interval[i], interval[j], when) or (
                    None,
                    0,
                )
                if (
                    not then
                    or (rest := left - detour - excess) < 0
                    or clock.overdue(v, then[0]) & ~visited
                ):
                    continue
                if not excess or masks[j] >> rest // step * 2 * n & needed == needed:
                    rival = labels.get(key := visited * n + v if fifo else (visited, v, then))
                    if rival is None or (then[0], then[1] * rival[3][2]) < (
                        rival[3][0],
                        rival[3][1] * then[2],
                    ):
                        labels[key] = j, rest, visited | 1 << v, then
            require(len(labels) <= MOST_LABELS, "the search outgrows the checker's limit")
        layer = list(labels.values())
    best = min((clock.duration(label[3]) for label in layer), default=None)
    require(
        best is None or (objective is not None and best >= objective), f"a tour returns at {best}"
    )


def read_file(path: str) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        require(len(dict(pairs)) == len(pairs), f"{path} repeats a key")
        return dict(pairs)

    def exact(text: str) -> Any:  # only coordinates and multipliers have a sign
        size = number(text.lstrip("-"), f"number in {path}", HUGE)
        return -size if text.startswith("-") else size

    with open(path, "rb") as file:
        return json.load(file, parse_float=exact, object_pairs_hook=without_repeats)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit("usage: python checker.py INSTANCE.json CERTIFICATE.json")
    try:
        optimum = check(read_file(sys.argv[1]), read_file(sys.argv[2]))
    except (Rejected, OSError, ValueError, RecursionError) as error:
        sys.exit(f"not accepted: {error}")
    print("accepted:", "infeasible" if optimum is None else f"optimal {optimum}")
