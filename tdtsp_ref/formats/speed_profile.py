"""Speed-profile JSON, as published by Lera-Romero, Miranda-Bront and Soulignac.

Travel times follow Ichoua, Gendreau and Potvin (2003): each arc has a length, and is driven at its
cluster's speed for the current time zone. The depot appears twice, as start and as end.
"""

from bisect import bisect_left, bisect_right
from itertools import accumulate, pairwise, permutations
from typing import Any

from ..errors import InputError
from ..instance import Arc, vertex_count
from .fields import count, field, fleet_notes, index, matrix, numbers, pairs
from .legs import EPSILON, Leg
from .timetable import Timetable


def read(data: dict[str, Any]) -> Timetable:
    digraph = field(data, "digraph")
    size = vertex_count(count(digraph, "vertex_count", '"digraph"'))
    start, end = (index(field(data, key), key, size) for key in ("start_depot", "end_depot"))
    exists = matrix(field(digraph, "arcs", '"digraph"'), "digraph.arcs", size, size)
    distances = matrix(field(data, "distances"), "distances", size, size)
    clusters = matrix(field(data, "clusters"), "clusters", size, size, signed=True)
    borders = _zone_borders(pairs(field(data, "speed_zones"), "speed_zones", None))
    speeds = matrix(field(data, "cluster_speeds"), "cluster_speeds", None, len(borders) - 1)
    odometers = [_Odometer(borders, row, f"cluster_speeds[{c}]") for c, row in enumerate(speeds)]
    opens, closes = numbers(field(data, "horizon"), "horizon", 2)

    tails = [i for i in range(size) if i != end or i == start]
    heads = [end if i == start else i for i in tails]  # the way home is the end depot's column
    legs: dict[Arc, Leg] = {}
    for u, v in permutations(range(len(tails)), 2):
        i, j = tails[u], heads[v]
        if exists[i][j] and clusters[i][j] != -1:
            cluster = index(clusters[i][j], f"clusters[{i}][{j}]", len(speeds))
            legs[u, v] = odometers[cluster].leg(distances[i][j])

    windows = points = None
    if data.get("time_windows"):
        windows = list(map(pairs(data["time_windows"], "time_windows", size).__getitem__, heads))
    if digraph.get("coordinates"):
        points = pairs(digraph["coordinates"], "digraph.coordinates", size, signed=True)
    return Timetable(
        len(tails),
        legs,
        whole=False,
        source=tails.index(start),
        start=opens,
        horizon=closes,
        windows=windows,
        service=data.get("service_times")
        and list(map(numbers(data["service_times"], "service_times", size).__getitem__, tails)),
        name=name if isinstance(name := data.get("instance_name"), str) else None,
        coordinates=points and [points[i] for i in tails],
        notes=fleet_notes(data, ("vehicle_count", "capacities", "demands")),
    )


def _zone_borders(zones: list[tuple[float, float]]) -> list[float]:
    if not zones:
        raise InputError("speed_zones is empty")
    for k, (opens, closes) in enumerate(zones):
        if closes <= opens or (k and abs(opens - zones[k - 1][1]) > EPSILON):
            raise InputError(
                f"speed_zones[{k}] is empty, or does not start where the last one ends"
            )
    return [zones[0][0], *(closes for _, closes in zones)]


class _Odometer:
    """How far one has come by each zone's start, at one cluster's speeds."""

    def __init__(self, borders: list[float], speeds: list[float], place: str) -> None:
        if min(speeds) < EPSILON:
            raise InputError(f"{place}: speeds must be positive")
        self.borders, self.speeds = borders, speeds
        lengths = ((b - a) * speed for (a, b), speed in zip(pairwise(borders), speeds))
        self.marks = list(accumulate(lengths, initial=0.0))

    def leg(self, distance: float) -> Leg:
        borders, speeds, marks, zones = self.borders, self.speeds, self.marks, len(self.speeds)

        def duration(time: float) -> float | None:
            k = max(0, bisect_right(borders, time, 0, zones) - 1)
            goal = marks[k] + (time - borders[k]) * speeds[k] + distance
            if goal > marks[-1] + EPSILON:
                return None
            last = bisect_left(marks, goal, k + 1, zones) - 1
            return max(0.0, borders[last] + (goal - marks[last]) / speeds[last] - time)

        return Leg(duration, distance / min(speeds), steady_from=borders[-1] + 1)
