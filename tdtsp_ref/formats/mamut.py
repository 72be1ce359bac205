"""MAMUT-routing instances: X.vrp.json, with its arrival-time functions in a file beside it."""

import os
from bisect import bisect_left
from itertools import chain, pairwise
from operator import sub
from typing import Any

from ..errors import InputError, brief, located
from ..instance import Arc, vertex_count
from .fields import count, field, fleet_notes, index, items, numbers, pairs
from .legs import Leg
from .text import decode, parse_json, read_bytes
from .timetable import Timetable, all_whole


def read(data: dict[str, Any], folder: str) -> Timetable:
    n = vertex_count(count(data, "num_customers") + 1)
    td = field(data, "td")
    if field(td, "model", '"td"') != "atf-ndcpwlf":
        raise InputError(f"td.model is {brief(td['model'])}; only 'atf-ndcpwlf' can be read")
    name = field(td, "atf_path", '"td"')
    if not isinstance(name, str) or os.path.basename(name) != name:
        raise InputError(f"td.atf_path must name a file in the same folder, not {brief(name)}")
    with located(f"its arrival functions in {name}"):
        legs, whole = _read_functions(os.path.join(folder or ".", name), td.get("atf_sha256"), n)

    service = data.get("service_times") and numbers(data["service_times"], "service_times", n)
    windows = data.get("time_windows") and pairs(data["time_windows"], "time_windows", n)
    points = data.get("coordinates") and pairs(data["coordinates"], "coordinates", n, signed=True)
    return Timetable(
        n,
        legs,
        whole and all_whole(chain(service or (), *(windows or ()))),
        source=index(data.get("depot", 0), "depot", n),
        start=numbers(field(data, "horizon"), "horizon", 2)[0],
        windows=windows or None,
        service=service or None,
        name=title if isinstance(title := data.get("instance_name"), str) else None,
        coordinates=points or None,
        notes=fleet_notes(data, ("demands", "vehicle_capacity", "num_vehicles")),
    )


def _read_functions(path: str, digest: object, n: int) -> tuple[dict[Arc, Leg], bool]:
    import hashlib

    content = read_bytes(path)
    if digest is not None and hashlib.sha256(content).hexdigest() != str(digest).lower():
        raise InputError("the content does not match td.atf_sha256; it is damaged, or another file")
    data = parse_json(decode(content)[0])
    if (field(data, "format"), field(data, "format_version")) != ("mamut-td-atf", 1):
        raise InputError("the format is not mamut-td-atf, version 1")
    legs: dict[Arc, Leg] = {}
    whole = True
    for k, entry in enumerate(items(field(data, "arcs"), "arcs")):
        place = f"arcs[{k}]"
        u, v, xs, ys = items(entry, place, 4)
        if (arc := (index(u, place, n), index(v, place, n))) in legs:
            raise InputError(f"{place}: arc {u}->{v} is listed twice")
        xs, ys = numbers(xs, f"{place}[2]"), numbers(ys, f"{place}[3]", len(xs))
        if not xs or xs != sorted(xs) or ys != sorted(ys) or min(map(sub, ys, xs)) < 0:
            raise InputError(f"{place}: times must not fall, nor an arrival precede its departure")
        legs[arc] = _piecewise_linear(xs, ys)
        slopes = ((d - c) / (b - a) for (a, b), (c, d) in zip(pairwise(xs), pairwise(ys)) if a < b)
        whole = whole and all_whole(chain(xs, ys, slopes))
    return legs, whole


def _piecewise_linear(xs: list[float], ys: list[float]) -> Leg:
    """Leaving at xs[k] arrives at ys[k]. Exactly at a jump, the lower value holds."""

    def duration(time: float) -> float | None:
        k = bisect_left(xs, time)
        if k == len(xs) or time < xs[0]:
            return None
        if xs[k] == time:
            return ys[k] - time
        return ys[k] - (xs[k] - time) * (ys[k] - ys[k - 1]) / (xs[k] - xs[k - 1]) - time

    def opening(after: float) -> list[float]:
        return [xs[0]] if after < xs[0] else []

    return Leg(duration, max(map(sub, ys, xs)), xs[-1] + 1, opening if xs[0] else None, xs[0])
