"""Smaller relatives of a timetable. The caller drops those that the solver's format cannot hold."""

from collections.abc import Iterator
from typing import Any

from ....real_time.function import Piecewise
from ....real_time.speed_zones import Drive, Odometer
from ....real_time.timetable import Timetable


def on_fewer_vertices(table: Timetable, kept: list[int], arcs: dict[Any, Any]) -> Timetable:
    return table.replace(
        vertices=len(kept),
        arcs=arcs,
        source=kept.index(table.source),
        windows=[table.windows[v] for v in kept],
        service=[table.service[v] for v in kept],
    )


def simpler(table: Timetable) -> Iterator[Timetable]:
    """Each has fewer features, fewer pieces or smaller numbers, so shrinking ends."""
    yield table.replace(horizon=None)
    yield table.replace(start=table.earliest_start)
    yield table.replace(windows=None)
    yield table.replace(service=None)
    for v in range(table.n):
        if table.windows[v]:
            yield table.replace(
                windows=[None if u == v else w for u, w in enumerate(table.windows)]
            )
        if table.service[v]:
            yield table.replace(service=[0 if u == v else s for u, s in enumerate(table.service)])
    drives = {arc: drive for arc, drive in table.arcs.items() if isinstance(drive, Drive)}
    yield from _fewer_zones(table, drives)
    yield table.replace(arcs={arc: _constant(drive) for arc, drive in table.arcs.items()})
    for arc, drive in table.arcs.items():
        others = {other: d for other, d in table.arcs.items() if other != arc}
        yield table.replace(arcs=others)
        plain = (
            [Drive(drive.odometer, 1)]
            if isinstance(drive, Drive)
            else [Piecewise.constant(1), _constant(drive)]
        )
        if drive.longest != 1:
            yield from (table.replace(arcs={**others, arc: d}) for d in plain)


def _constant(drive: Piecewise) -> Piecewise:
    return Piecewise.constant(drive.distance if isinstance(drive, Drive) else drive.shortest)


def _fewer_zones(table: Timetable, drives: dict[Any, Drive]) -> Iterator[Timetable]:
    odometers = {id(drive.odometer): drive.odometer.given for drive in drives.values()}
    for k in range(1, len(next(iter(odometers.values()))[1])) if odometers else ():
        merged = {
            key: Odometer([*b[:k], *b[k + 1 :]], [*s[:k], *s[k + 1 :]])
            for key, (b, s) in odometers.items()
        }
        yield table.replace(
            arcs={arc: Drive(merged[id(d.odometer)], d.distance) for arc, d in drives.items()}
        )
