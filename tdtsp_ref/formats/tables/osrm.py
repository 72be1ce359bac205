"""The reply of OSRM's table service: durations in seconds, with null for no way."""

from fractions import Fraction
from typing import Any

from ...errors import InputError, quoted
from ...inputs.numbers import exact
from ...inputs.vertices import vertex_count
from ..contents import Contents, constant_arcs
from ..fields import field, items, pairs


def read(data: dict[str, Any]) -> Contents:
    if data.get("code", "Ok") != "Ok":
        raise InputError(f"OSRM answered {quoted(data['code'])}: {quoted(data.get('message', ''))}")
    rows = items(field(data, "durations"), "durations")
    n = vertex_count(len(rows))
    durations = [
        [
            x if x is None else exact(x, f"durations[{u}][{v}]")
            for v, x in enumerate(items(row, f"durations[{u}]", n))
        ]
        for u, row in enumerate(rows)
    ]
    places, *others = [
        items(data[key], key, n) for key in ("sources", "destinations") if data.get(key)
    ] or [[]]
    points, *more = (
        [field(place, "location", "a waypoint") for place in side] for side in (places, *others)
    )
    if more and more[0] != points:
        raise InputError("its sources and destinations differ; ask OSRM for the table of all pairs")
    names = [place.get("name") for place in places]  # of the nearest street, so often not distinct
    are_names = len({name for name in names if name and isinstance(name, str)}) == n
    return Contents(
        names if are_names else n,
        constant_arcs(durations),
        minutes=Fraction(1, 60),
        coordinates=pairs(points, "location", n, signed=True) if points else None,
        notes=["times are in seconds"],
    )
