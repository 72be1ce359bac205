"""Smaller relatives of an instance, for reducing a failure to its core.

Hypothesis shrinks its own draws, but takes thousands of runs to do so, and cannot shrink a fixed
case. Each run of an outside solver is a process, so these steps work on the instance itself.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain, islice, pairwise
from typing import Any

from ...formats import to_json
from ...inputs.profiles import TravelTime
from ...instance import Arc, Instance
from ...real_time.ticks import Model
from . import USUAL_VERTICES, real_shrinking
from .scope import our_answer

MOST_ARCS = 200  # above, only whole vertices are taken out


def shrink(
    model: Model, still_fails: Callable[[Model], bool], goes_on: Callable[[], bool]
) -> Model:
    """Take simplifying steps for as long as one keeps the failure."""
    tried = {_spelled(model)}
    resume = 0  # steps that failed a moment ago are tried last
    while True:
        steps = chain(
            islice(enumerate(_steps(model)), resume, None), islice(enumerate(_steps(model)), resume)
        )
        for position, candidate in steps:
            if not goes_on():
                return model
            if (spelled := _spelled(candidate)) not in tried:
                tried.add(spelled)
                if still_fails(candidate):
                    model, resume = candidate, position if candidate.n == model.n else 0
                    break
        else:
            return model


def _spelled(model: Model) -> int:
    return hash(repr(to_json(model)))


def _steps(model: Model) -> Iterator[Model]:
    tour = our_answer(model).tour or () if model.n > USUAL_VERTICES else ()
    others = list(tour[1:-1]) or [v for v in range(model.n) if v != model.source]
    if tour:  # stretches of the best tour, the longest first; single vertices at a few places
        for length in sorted({len(others) // 2, len(others) // 8, 2, 1} - {0}, reverse=True):
            for first in range(0, len(others), max(length, len(others) // 8)):
                yield _without(model, others[first : first + length], tour)
    elif model.n > 3:
        yield from (_without(model, [v], ()) for v in others)
    if len(model.arcs) <= MOST_ARCS:
        yield from _simpler(model) if isinstance(model, Instance) else real_shrinking.simpler(model)


def _without(model: Model, gone: list[int], tour: Sequence[int]) -> Model:
    """The tour's way into a stretch that goes now leads past it, so that a tour is left."""
    kept = [v for v in range(model.n) if v not in gone]
    number, ways = {v: k for k, v in enumerate(kept)}, dict[Arc, Any](model.arcs)
    successor = dict(pairwise(tour))
    for u, v in pairwise(v for v in tour if v in number):
        ways[u, v] = ways[u, successor[u]]
    arcs = {
        (number[u], number[v]): way for (u, v), way in ways.items() if u in number and v in number
    }
    if isinstance(model, Instance):
        return Instance(len(kept), arcs, source=number[model.source], horizon=model.horizon)
    return real_shrinking.without(model, kept, arcs)


def _simpler(instance: Instance) -> Iterator[Instance]:
    """Each is smaller in table length or numbers, so shrinking ends."""
    n, source, horizon = instance.n, instance.source, instance.horizon
    tables = {arc: p.table(p.steady_from or 0) for arc, p in instance.arcs.items()}

    def changed(arcs: dict[Arc, Sequence[TravelTime]], **more: Any) -> Instance:
        return Instance(
            **{"vertices": n, "source": source, "horizon": horizon, "arcs": arcs, **more}
        )

    if horizon is not None:
        yield changed(tables, horizon=None)
    if source:
        swap = {0: source, source: 0}
        yield changed(
            {(swap.get(u, u), swap.get(v, v)): t for (u, v), t in tables.items()}, source=0
        )
    yield changed({arc: times[:1] for arc, times in tables.items()})
    for arc, times in tables.items():
        yield changed({other: t for other, t in tables.items() if other != arc})
        lower = [c and c - (c > 1) for c in times]
        for simple in (
            [1],
            times[:1],
            times[-1:],
            times[: len(times) // 2 + 1],
            times[:-1] or times,
            [c and (c + 1) // 2 for c in times] if max(c or 0 for c in times) > 20 else lower,
        ):
            yield changed({**tables, arc: simple})
    if horizon:
        yield changed(tables, horizon=horizon - 1)
