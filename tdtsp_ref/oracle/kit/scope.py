"""What the solver under test can take: its format, its features and its assumptions."""

import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from ...errors import InputError, UnsuitableError, quoted
from ...formats.writing import FORMATS, texts
from ...inputs.numbers import as_integer
from ...instance import Instance
from ...progress import pass_on_interrupt
from ...real_time.function import ZERO, Piecewise, moment
from ...real_time.speed_zones import Drive
from ...real_time.ticks import Model
from ...real_time.timetable import Timetable
from ...result import Result
from ...solve import solve
from . import USUAL_TIME, USUAL_VERTICES

FEATURES = "windows", "service", "free-start", "period"
MOST_VERTICES, MOST_TIME = 200, 10**9


def our_answer(model: Model) -> Result:
    is_small = model.n <= (USUAL_VERTICES if isinstance(model, Instance) else 5)
    result = solve(model, "brute-force" if is_small else "auto")
    pass_on_interrupt(result.stopped)
    return result


def _tables(instance: Instance) -> list[Any]:
    return [p.table(p.steady_from or 0) for p in instance.arcs.values()]


def _pieces(drive: Piecewise) -> list[Any]:
    """Two periods, so that the turn of the period counts too."""
    return list(drive.pieces(ZERO, moment(2 * drive.period)) if drive.period else drive.pieces())


def _is_fifo(model: Model) -> bool:
    """Tested past the horizon too, for solvers that look there."""
    if isinstance(model, Instance):
        return model.with_horizon(None).is_fifo()
    return not any(any(d.falls(0, _pieces(d)[-1][0][1] + 1)) for d in model.arcs.values())


def _is_complete(model: Model) -> bool:
    if len(model.arcs) < model.n * (model.n - 1):
        return False
    if isinstance(model, Instance):
        return all(None not in times for times in _tables(model))
    return all(
        isinstance(d, Drive) or all(line for _, line in _pieces(d)) for d in model.arcs.values()
    )


def _is_metric(model: Model) -> bool:
    """In real time, a test that is enough: no drive takes longer than two of the shortest."""
    if isinstance(model, Instance):
        return model.with_horizon(None).is_metric()
    drives = list(model.arcs.values())
    return _is_complete(model) and max(d.longest for d in drives) <= 2 * min(
        d.shortest for d in drives
    )


def _is_continuous(model: Model) -> bool:
    if isinstance(model, Instance):
        steps = (pair for times in _tables(model) for pair in pairwise([times[0], *times]))
        return all(a is not None and b is not None and abs(a - b) <= 1 for a, b in steps)
    return all(
        isinstance(d, Drive)
        or all(
            d(t) is not None
            and len({x and x[0] for x in (d.limit(t, -(t > 0)), d.limit(t, 1), (d(t),))}) == 1
            for (_, t, _), _ in _pieces(d)
        )
        for d in model.arcs.values()
    )


def _is_whole(model: Model) -> bool:
    if isinstance(model, Instance):
        return True
    times = [model.latest_start, model.horizon or 0, *(w[1] for w in model.windows if w)]
    times += [start[1] for d in model.arcs.values() for start, _ in _pieces(d)]
    return model.grain() == 1 and all(time.denominator == 1 for time in times)


ASSUMPTIONS: dict[str, Callable[[Model], bool]] = {
    "fifo": _is_fifo,
    "triangle": _is_metric,
    "complete": _is_complete,
    "continuous": _is_continuous,
    "source-zero": lambda model: model.source == 0,
    "integers": _is_whole,
    "feasible": lambda model: our_answer(model).status == "optimal",
}
# What a format cannot do without, or what the programs that read it expect.
IMPLIED = {
    "speed-profile": {"fifo", "continuous", "source-zero"},
    "mamut": {"fifo", "complete", "source-zero"},
    "tsptw": {"fifo", "continuous", "complete", "source-zero"},
}


@dataclass(frozen=True)
class Scope:
    form: str
    features: frozenset[str]
    assumed: frozenset[str]
    max_vertices: int
    max_time: int

    @classmethod
    def of(cls, form: str, features: Any, assume: Any, max_vertices: Any, max_time: Any) -> "Scope":
        if form not in FORMATS:
            raise InputError(f"unknown format {quoted(form)}: choose among {', '.join(FORMATS)}")
        added, assumed = _names(features, FEATURES, "add"), _names(assume, ASSUMPTIONS, "assume")
        if form == "v1" and added:
            raise InputError(f"version 1 has no {min(added)}; choose a --format such as v2")
        if "period" in added and form != "v2":
            raise InputError("only the format v2 has a period")
        if "integers" in assumed and form == "speed-profile":
            raise InputError("speed zones give fractions of time, so integers cannot be assumed")
        vertices, time = as_integer(max_vertices) or 0, as_integer(max_time) or 0
        if not (3 <= vertices <= MOST_VERTICES and USUAL_TIME <= time <= MOST_TIME):
            raise InputError(
                f"--max-vertices must be from 3 to {MOST_VERTICES}, and --max-time from "
                f"{USUAL_TIME} to {MOST_TIME:,}"
            )
        added |= {"windows"} if form == "tsptw" else set()
        return cls(form, added, assumed | IMPLIED.get(form, set()), vertices, time)

    def has(self, *names: str) -> bool:
        """Whether any of these is a feature or an assumption."""
        return any(name in self.features or name in self.assumed for name in names)

    def allows(self, model: Model) -> bool:
        if model.n > self.max_vertices or (isinstance(model, Timetable) and not self._fits(model)):
            return False
        return all(holds(model) for name, holds in ASSUMPTIONS.items() if name in self.assumed)

    def _fits(self, table: Timetable) -> bool:
        # In the other formats a free start is the solver's objective, so it is always there.
        in_file = self.form == "v2"
        has_deadline = any(table.windows) or (self.form == "mamut" and table.horizon is not None)
        present = dict(
            zip(FEATURES, (has_deadline, any(table.service), table.has_free_start, table.period))
        )
        if any(there and name not in self.features for name, there in present.items()):
            return False
        if not in_file and (table.earliest_start or table.has_free_start != self.has("free-start")):
            return False
        try:
            files = texts(table, self.form, "case")
        except UnsuitableError:
            return False
        is_plain = not any(re.search(r"[0-9](/|e-)[0-9]", text) for text in files.values())
        return is_plain and is_exact_in_floats(table)


def is_exact_in_floats(table: Timetable) -> bool:
    """Whether every number is a short binary fraction, and every slope a power of two or 0. Then
    doubles compute a small tour's times exactly, forwards and backwards, so that a boundary falls
    the same way for a right floating-point solver as for us."""
    times = [table.earliest_start, table.latest_start, table.horizon or 0, *table.service]
    times += [time for window in table.windows if window for time in window]
    sizes = {time.denominator for time in times}
    for drive in table.arcs.distinct():
        for (_, time, _), line in _pieces(drive):
            a, _, d = line or (1, 0, 1)
            sizes |= {time.denominator, abs(a) or 1, d}
    return all(size.bit_count() == 1 and size <= 2**20 for size in sizes)


def _names(given: str | Iterable[str], known: Collection[str], verb: str) -> frozenset[str]:
    names = [name.strip() for name in (given.split(",") if isinstance(given, str) else given)]
    if unknown := [name for name in names if name and name not in known]:
        raise InputError(f"cannot {verb} {quoted(unknown[0])}: choose among {', '.join(known)}")
    return frozenset(filter(None, names))
