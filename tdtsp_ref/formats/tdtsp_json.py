"""Our own instance file, version 1. `docs/formats.md` defines it."""

import json
from typing import Any

from ..errors import InputError, brief
from ..instance import Arc, Instance, vertex_count
from ..profiles import Table
from .fields import field, items, only_keys, pairs

KEYS = ("format", "version", "name", "vertices", "source", "horizon", "coordinates", "arcs")


def from_json(data: dict[str, Any]) -> Instance:
    if field(data, "format") != "tdtsp":
        raise InputError(f'"format" is {brief(data["format"])}, not "tdtsp"')
    if type(version := field(data, "version")) is not int or version != 1:
        raise InputError(f"this release reads version 1, not {brief(version)}")
    only_keys(data, KEYS, "the file")
    n = vertex_count(field(data, "vertices"))
    arcs: dict[Arc, list[Any]] = {}
    for i, entry in enumerate(items(field(data, "arcs"), '"arcs"')):
        place = f"arcs[{i}]"
        arc = field(entry, "from", place), field(entry, "to", place)
        for v in arc:
            if type(v) is not int or not 0 <= v < n:
                raise InputError(f"{place}: unknown vertex {brief(v)}: use 0 to {n - 1}")
        if arc in arcs:
            raise InputError(f"{place}: arc {arc[0]}->{arc[1]} is listed twice")
        arcs[arc] = items(field(entry, "times", place), f"{place}.times")
        only_keys(entry, ("from", "to", "times"), place)
    if not isinstance(name := data.get("name"), str | None):
        raise InputError(f'"name" must be text, not {brief(name)}')
    points = data.get("coordinates")
    return Instance(
        data["vertices"],
        arcs,
        source=0 if data.get("source") is None else data["source"],
        horizon=data.get("horizon"),
        name=name,
        coordinates=None if points is None else pairs(points, "coordinates", n, signed=True),
    )


def to_json(instance: Instance) -> dict[str, Any]:
    """Tables are kept whole; computed travel times are listed for as long as a tour can last."""
    computed = {arc: p for arc, p in instance.arcs.items() if not isinstance(p, Table)}
    end = instance.latest_return
    listed = Instance(instance.n, computed).tables(end)
    tables = {
        arc: p if isinstance(p, Table) else Table(listed[arc]) for arc, p in instance.arcs.items()
    }
    data = {
        "format": "tdtsp",
        "version": 1,
        "name": instance.name,
        "vertices": instance.n if instance.names is None else list(instance.names),
        "source": instance.source,
        "horizon": instance.horizon,
        "coordinates": instance.coordinates and [list(point) for point in instance.coordinates],
        "arcs": [{"from": u, "to": v, "times": list(t.times)} for (u, v), t in tables.items()],
    }
    return {key: value for key, value in data.items() if value is not None}


def to_text(data: dict[str, Any]) -> str:
    """JSON with a line for each key, and for each entry of the last key's list."""
    *head, (last, entries) = data.items()
    lines = [f"  {json.dumps(key)}: {json.dumps(value)},\n" for key, value in head]
    rows = ",".join("\n    " + json.dumps(entry, separators=(",", ":")) for entry in entries)
    return f"{{\n{''.join(lines)}  {json.dumps(last)}: [{rows}\n  ]\n}}\n"
