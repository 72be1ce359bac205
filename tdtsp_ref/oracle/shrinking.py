"""Smaller relatives of an instance, for reducing a failure to its core.

Hypothesis shrinks its own draws, but takes thousands of runs to do so, and cannot shrink a fixed
case. Each run of an outside solver is a process, so these steps work on the instance itself.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from ..instance import Arc, Instance
from ..profiles import TravelTime


def shrink(instance: Instance, still_fails: Callable[[Instance], bool]) -> Instance:
    """Take simplifying steps for as long as one keeps the failure."""
    tried = {repr(instance)}
    resume = 0  # steps that failed a moment ago are tried last
    while True:
        candidates = list(enumerate(_simpler(instance)))
        for position, candidate in candidates[resume:] + candidates[:resume]:
            if repr(candidate) not in tried:
                tried.add(repr(candidate))
                if still_fails(candidate):
                    instance, resume = candidate, position if candidate.n == instance.n else 0
                    break
        else:
            return instance


def _simpler(instance: Instance) -> Iterator[Instance]:
    """Each is smaller in vertices, table length or numbers, so shrinking ends."""
    n, source, horizon = instance.n, instance.source, instance.horizon
    tables = {arc: p.table(p.steady_from or 0) for arc, p in instance.arcs.items()}

    def changed(arcs: dict[Arc, Sequence[TravelTime]], **more: Any) -> Instance:
        return Instance(
            **{"vertices": n, "source": source, "horizon": horizon, "arcs": arcs, **more}
        )

    for gone in range(n) if n > 3 else ():
        if gone != source:
            arcs = {
                (u - (u > gone), v - (v > gone)): t
                for (u, v), t in tables.items()
                if gone not in (u, v)
            }
            yield changed(arcs, vertices=n - 1, source=source - (source > gone))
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
            lower,
        ):
            yield changed({**tables, arc: simple})
    if horizon:
        yield changed(tables, horizon=horizon - 1)
