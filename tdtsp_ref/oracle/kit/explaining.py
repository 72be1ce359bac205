"""Why a solver may have failed: the two schedules, and the known slips that give its answer."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import zip_longest
from numbers import Real
from typing import Any

from ...inputs.numbers import Time
from ...real_time.function import moment
from ...real_time.slots import Slots
from ...real_time.speed_zones import Drive
from ...real_time.timetable import Timetable, as_timetable
from .answers import our_answer
from .judging import Failure, Judge

MOST_VERTICES = 10  # for hints
SLIVER = Fraction(1, 2**40)


def explained(failure: Failure, answer: Mapping[str, Any] | None, judge: Judge) -> Failure:
    if answer is None:
        return failure
    model, best = failure.instance, failure.ours.objective
    table = as_timetable(model)
    lenient = replace(judge, tolerance=max(judge.tolerance, Fraction(1, 10**9)))
    hints = [
        f"a solver that {slip} gives this answer"
        for slip, value in (_slips(table) if table.n <= MOST_VERTICES else ())
        if lenient.agree(answer["objective"], value) and not lenient.agree(value, best)
    ]
    lines = _side_by_side(table, failure.ours.tour or (), answer, lenient)
    return replace(failure, schedules=tuple(lines), hints=tuple(dict.fromkeys(hints)))


def _slips(table: Timetable) -> Iterator[tuple[str, Time | None]]:
    """Each slip that can matter here, with the optimum of a solver that makes it."""

    def best(**changes: Any) -> Time | None:
        return our_answer(table.replace(**changes)).objective

    def windows(change: Callable[[Time, Time, Time], tuple[Time, Time]]) -> Time | None:
        moved = [w and change(*w, service) for w, service in zip(table.windows, table.service)]
        return None if any(w and w[1] < w[0] for w in moved) else best(windows=moved)

    if not table.has_free_start:
        yield (
            "assumes FIFO, and keeps only the earliest arrival,",
            _labelling(table, earliest_only=True),
        )
        yield "never waits for a window to open", _labelling(table, may_wait=False)
    yield "never waits for a window to open", windows(lambda _, closes, __: (0, closes))
    exclusive = "takes the close of a window, or the horizon, as exclusive"
    sooner = [w and max(Fraction(0), w[1] - SLIVER) for w in table.windows]
    yield (
        exclusive,
        best(windows=[w and (min(w[0], t or 0), t) for w, t in zip(table.windows, sooner)]),
    )
    if table.horizon:
        yield exclusive, best(horizon=table.horizon - SLIVER)
    yield (
        "wants service to end inside the window",
        windows(lambda opens, closes, s: (opens, closes - s)),
    )
    if drives := {arc: d for arc, d in table.arcs.items() if isinstance(d, Drive)}:
        yield (
            "takes the speed at departure for the whole leg",
            best(arcs={arc: _at_departure(d) for arc, d in drives.items()}),
        )
    yield "keeps a fixed start", best(start=table.earliest_start)


def _at_departure(drive: Drive) -> Slots:
    borders, speeds = drive.odometer.given
    durations = [Fraction(drive.distance) / speed for speed in speeds]
    return Slots.of(list(map(moment, borders)), [*durations, None])


def _labelling(table: Timetable, earliest_only: bool = False, may_wait: bool = True) -> Time | None:
    s, layer = table.source, {(0, table.source): {table.earliest_start}}
    for stop in range(1, table.n + 1):
        following: dict[tuple[int, int], set[Time]] = {}
        for (visited, u), times in layer.items():
            for v in range(table.n):
                if (
                    not visited >> v & 1
                    and (v == s) == (stop == table.n)
                    and (leg := table.leg(u, v))
                ):
                    for time in [min(times)] if earliest_only else times:
                        then = leg(time)
                        if then is not None and (may_wait or then == leg.drive(time + leg.service)):
                            following.setdefault((visited | 1 << v, v), set()).add(then)
        layer = following
    return min((min(times) - table.earliest_start for times in layer.values()), default=None)


def _side_by_side(
    table: Timetable, ours: tuple[int, ...], answer: Mapping[str, Any], judge: Judge
) -> list[str]:
    """Up to the first leg on which the two differ. Their times are their own if they gave
    `arrivals`, and else what their tour really takes."""
    tour = table.walk(answer["tour"]) if isinstance(answer["tour"], list) else ()
    if not all(type(v) is int and 0 <= v < table.n for v in tour):
        tour = ()
    claimed = answer.get("arrivals")
    if not (isinstance(claimed, list) and all(isinstance(x, Real) for x in claimed)):
        claimed = [*table.arrivals(tour)] if tour else []
        if len(claimed) == len(tour) > 0 and answer["objective"] is not None:
            claimed[-1] = answer["objective"]
    if not ours and not tour:
        return []

    def cell(v: int | None, time: Any) -> str:
        if v is None:
            return "-"
        return f"{v}: late, or no way" if time is None else f"{v} at {float(time):.12g}"

    rows = [("ours", "theirs", "")]
    for a, t, b, u in zip_longest(ours, table.arrivals(ours) if ours else (), tour, claimed):
        differ = bool(tour) and (u is None or (bool(ours) and (a != b or not judge.agree(u, t))))
        rows.append((cell(a, t), cell(b, u), "<- the first difference" * differ))
        if differ:
            break
    widths = [max(len(row[i]) for row in rows) for i in (0, 1)]
    return [f"  {a:<{widths[0]}}   {b:<{widths[1]}}   {mark}".rstrip() for a, b, mark in rows]
