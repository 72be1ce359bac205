"""A good tour and a positive bound, before any method builds anything large."""

from contextlib import suppress

from ..instance import Instance, Tour
from ..progress import Progress, Stop
from ..real_time.ticks import START
from ..real_time.timetable import Timetable
from .beam import MOST_WORK, find_first_tour
from .estimates import last_of_interest

FIRST_BEAM, WIDEST_BEAM = 20, 1280
BEAM_VERTICES = 700  # above, the beam is no wider than the nearest neighbour
CLOSE_LOOK_VERTICES = 120  # up to here, the simple bound reads every travel time
STARTS = 4  # tried by the beam when the start is free


def open_search(progress: Progress, width: int = FIRST_BEAM) -> None:
    """The cheapest steps first, so that a stop at any moment finds something."""
    ticks = progress.ticks
    quick_tour(progress, ticks.n)
    if isinstance(model := progress.model, Timetable) and model.has_free_start:
        simple_bound(progress)
        _try_starts(progress, model, width)
        return
    if progress.tour:
        ticks.end = last_of_interest(progress)
    simple_bound(progress)
    if ticks.n <= BEAM_VERTICES or not progress.tour:
        find_first_tour(progress, width)
    while (
        not progress.tour
        and ticks.n > 8
        and width < min(WIDEST_BEAM, MOST_WORK * 8 // ticks.n**2)
        and progress.bound <= progress.cutoff
    ):
        find_first_tour(progress, width := 4 * width)


def quick_tour(progress: Progress, choices: int) -> None:
    """Needs no preparation: go to the nearest of the next `choices` vertices, or else take them
    in the order in which their windows close."""
    ticks, s = progress.ticks, progress.ticks.source
    order = sorted((v for v in range(ticks.n) if v != s), key=lambda v: ticks.stays[v][1])
    left, walk, when = order.copy(), [s], START
    while left:
        if choices == ticks.n:
            progress.check_time()
        ways = [(t, v) for v in left[:choices] if (t := ticks.advance(walk[-1], v, when))]
        if not ways:
            break
        when, v = min(ways, key=lambda way: way[0][0])
        left.remove(v)
        walk.append(v)
    if not progress.try_tour((*walk, s), "nearest neighbour"):
        progress.try_tour((s, *order, s), "order of deadlines")


def simple_bound(progress: Progress) -> None:
    """A tour leaves and enters each vertex once, and waits for the last window to open."""
    ticks = progress.ticks
    if ticks.n > CLOSE_LOOK_VERTICES:
        progress.raise_bound(rough_bound(progress))
        return
    leaving, entering = leg_bounds(progress)
    progress.raise_bound(sum(leaving) + sum(entering))
    latest_start = ticks.stays[ticks.source][1] + (not ticks.whole)
    progress.raise_bound(
        max(opens + x for (opens, _), x in zip(ticks.stays, leaving)) - latest_start
    )


def leg_bounds(progress: Progress) -> tuple[list[int], list[int]]:
    """Ticks for each vertex, such that no leg u→v takes less than leaving[u] + entering[v]."""
    ticks, never = progress.ticks, progress.ticks.latest + 1
    rows = []
    for u in range(ticks.n):
        progress.check_time()
        rows.append([never if (c := _least(progress, u, v)) is None else c for v in range(ticks.n)])
    leaving = [min(row) for row in rows]
    return leaving, [min(c - x for c, x in zip(column, leaving)) for column in zip(*rows)]


def _least(progress: Progress, u: int, v: int) -> int | None:
    if (
        isinstance(model := progress.model, Instance)
        and (profile := model.arcs.rows[u][v])
        and not profile.has_breaks
    ):
        return min(
            (c for c in set(profile.table(max(0, progress.ticks.end))) if c is not None),
            default=None,
        )
    return progress.ticks.least(u, v)


def rough_bound(progress: Progress) -> int:
    """From what each arc knows of itself, with no search."""
    ticks, model = progress.ticks, progress.model
    rows = [model.arcs.extremes(u) for u in range(ticks.n)]
    quickest = [min([way.shortest for way in row], default=None) for row in rows]
    if None in quickest:
        return ticks.latest + 1
    service = sum(model.service) if isinstance(model, Timetable) else 0
    return int((sum(filter(None, quickest)) + service) * ticks.per_unit)


def _try_starts(progress: Progress, table: Timetable, width: int) -> None:
    """A tour that is good from some fixed start is offered, and then leaves when it is quickest."""
    first, span = table.earliest_start, table.latest_start - table.earliest_start

    def from_start(start: object) -> Tour | None:
        trial = Progress(table.replace(start=start), progress.seconds_left())
        with suppress(Stop):
            open_search(trial, width)
        return trial.tour

    for k in range(1 if table.n <= 5 or (any(table.windows) and table.is_fifo()) else STARTS):
        if tour := from_start(first + span * k // STARTS):
            progress.offer(tour, "beam search")
    is_worth_it = progress.tour and table.n > 5 and not any(table.windows)
    if is_worth_it and (tour := from_start(table.best_start(progress.tour))):
        progress.offer(tour, "beam search")
